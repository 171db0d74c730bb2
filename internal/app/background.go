package app

import (
	"context"
	"errors"
	"sync"
	"time"
)

// RunBackground runs jobs, follows the shop's orders and removes what has expired, until ctx ends. It needs a Mailer.
func (s *Services) RunBackground(ctx context.Context) {
	var work sync.WaitGroup
	work.Go(func() { s.Jobs.Run(ctx) })
	work.Go(func() { s.repeat(ctx, time.Minute, "orders' statuses not read", s.Purchases.FollowOrders) })
	work.Go(func() { s.repeat(ctx, 2*time.Second, "new approvers not asked", s.Purchases.AskNewApprovers) })
	work.Go(func() { s.repeat(ctx, 2*time.Second, "ledger entries not mailed", s.Credits.MailEntries) })
	work.Go(func() { s.repeat(ctx, time.Minute, "change log not trimmed", s.Store.TrimChanges) })
	s.repeat(ctx, 10*time.Minute, "expired rows not removed", func(ctx context.Context) error {
		return s.sweep(ctx, time.Now())
	})
	work.Wait()
}

func (s *Services) repeat(ctx context.Context, interval time.Duration, failure string, fn func(context.Context) error) {
	for ctx.Err() == nil {
		if err := fn(ctx); err != nil && ctx.Err() == nil {
			s.config.Log.Warn(failure, "error", err)
		}
		select {
		case <-ctx.Done():
		case <-time.After(interval):
		}
	}
}

func (s *Services) sweep(ctx context.Context, now time.Time) error {
	err := errors.Join(s.Store.Sweep(ctx, now), s.Jobs.Sweep(ctx, now), s.Purchases.Sweep(ctx), s.Credits.MailOverdue(ctx))
	if s.config.KeepEvents > 0 {
		err = errors.Join(err, s.Events.Prune(ctx, now.Add(-s.config.KeepEvents)))
	}
	return err
}
