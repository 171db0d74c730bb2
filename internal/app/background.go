package app

import (
	"context"
	"errors"
	"sync"
	"time"
)

const sweepInterval = 10 * time.Minute

// RunBackground sends mail and removes what has expired, until ctx ends. It needs a Mailer.
func (s *Services) RunBackground(ctx context.Context) {
	var work sync.WaitGroup
	defer work.Wait()
	work.Go(func() { s.Jobs.Run(ctx) })
	for {
		if err := s.sweep(ctx, time.Now()); err != nil && ctx.Err() == nil {
			s.config.Log.Warn("expired rows not removed", "error", err)
		}
		select {
		case <-ctx.Done():
			return
		case <-time.After(sweepInterval):
		}
	}
}

func (s *Services) sweep(ctx context.Context, now time.Time) error {
	err := errors.Join(s.Store.Sweep(ctx, now), s.Jobs.Sweep(ctx, now), s.Purchases.Sweep(ctx))
	if s.config.KeepEvents > 0 {
		err = errors.Join(err, s.Events.Prune(ctx, now.Add(-s.config.KeepEvents)))
	}
	return err
}
