package outbox

import (
	"cmp"
	"context"
	"fmt"
	"strings"
	"sync"
	"time"

	"rolebook/internal/lib/fault"
	"rolebook/internal/remote/webhook"
	"rolebook/internal/store"
)

const (
	// A batch is leased together. No further one of it is begun after batchTime, so that all end within the lease.
	deliveryBatch = 50
	batchTime     = 3 * time.Second
	deliveryLease = batchTime + webhook.Timeout + 2*time.Second
	lastRedeliver = 4 * time.Hour
)

// runWebhooks gives each webhook a sender of its own, so that one which hangs delays no other.
func (q *Queue) runWebhooks(ctx context.Context) {
	var senders sync.WaitGroup
	defer senders.Wait()
	var busy sync.Map
	for ticks := time.Tick(pollInterval); ; {
		var due []store.Webhook
		err := q.store.Read(ctx, func(tx *store.Tx) error {
			return tx.Where("EXISTS (SELECT 1 FROM deliveries WHERE webhook_id = webhooks.id AND status = 'QUEUED' AND due_at <= ?)", time.Now().Unix()).Find(&due).Error
		})
		if err != nil {
			q.log.Debug("webhook queue not read", "error", err)
		}
		for _, w := range due {
			if _, has := busy.LoadOrStore(w.ID, true); !has {
				senders.Go(func() {
					defer busy.Delete(w.ID)
					for more := true; more && ctx.Err() == nil; {
						more = q.deliverBatch(ctx, w)
					}
				})
			}
		}
		select {
		case <-ctx.Done():
			return
		case <-ticks:
		}
	}
}

// deliverBatch sends the oldest deliveries that are due, one after the other. It reports whether the receiver took any.
func (q *Queue) deliverBatch(ctx context.Context, w store.Webhook) bool {
	batch, err := q.leaseDeliveries(ctx, w.ID)
	if err != nil {
		q.log.Warn("deliveries not taken from the queue", "webhook_id", w.ID, "error", err)
	}
	if err != nil || len(batch) == 0 {
		return false
	}
	var taken []int64
	var left []store.Delivery
	began := time.Now()
	for _, d := range batch {
		if time.Since(began) < batchTime && q.attempt(ctx, w, &d) {
			taken = append(taken, d.ID)
		} else {
			left = append(left, d)
		}
	}
	err = q.store.WriteTxUnlocked(ctx, func(tx *store.Tx) error {
		err := tx.Where("id IN ?", taken).Delete(&store.Delivery{}).Error
		for _, d := range left {
			err = cmp.Or(err, tx.Select("status", "attempts", "last_error", "due_at").Updates(&d).Error)
		}
		return err
	})
	if err != nil {
		q.log.Warn("outcome of deliveries not stored, so they will be sent again", "webhook_id", w.ID, "error", err)
	}
	return len(taken) > 0
}

func (q *Queue) leaseDeliveries(ctx context.Context, webhook int64) (batch []store.Delivery, err error) {
	err = q.store.WriteTxUnlocked(ctx, func(tx *store.Tx) error {
		now := time.Now()
		due := deliveriesOf(tx, webhook).Where("status = 'QUEUED' AND due_at <= ?", now.Unix()).Order("due_at, id").Limit(deliveryBatch)
		if err := store.SkipLocked(due).Find(&batch).Error; err != nil {
			return err
		}
		ids := make([]int64, len(batch))
		for i, d := range batch {
			ids[i] = d.ID
		}
		return tx.Model(&store.Delivery{}).Where("id IN ?", ids).Update("due_at", now.Add(deliveryLease).Unix()).Error
	})
	return batch, err
}

// attempt reports success, or else notes in d when to try again. An attempt that the server's stop cuts short does not count.
func (q *Queue) attempt(ctx context.Context, w store.Webhook, d *store.Delivery) bool {
	// After a restore an event's id is given out again, but not in the same second.
	err := webhook.Send(ctx, w.URL, w.Secret, fmt.Sprintf("evt_%d_%d", d.EventID, d.CreatedAt), d.Body)
	if err == nil || ctx.Err() != nil {
		return err == nil
	}
	d.Attempts++
	wait := backoff(d.Attempts, lastRedeliver)
	d.LastError, d.DueAt = fault.Clip(strings.ToValidUTF8(err.Error(), "")), time.Now().Add(wait).Unix()
	if time.Now().Unix() >= d.ExpiresAt {
		d.Status = string(Failed)
		q.log.Error("webhook not delivered", "webhook_id", w.ID, "event_id", d.EventID, "error", err)
	} else {
		q.log.Warn("webhook deferred", "webhook_id", w.ID, "event_id", d.EventID, "retry_in", wait.String(), "error", err)
	}
	return false
}
