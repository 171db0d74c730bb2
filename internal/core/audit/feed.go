package audit

import (
	"context"
	"strconv"
	"time"

	"rolebook/internal/core/authn"
	"rolebook/internal/core/authz"
	"rolebook/internal/core/event"
	"rolebook/internal/lib/fault"
	"rolebook/internal/store"
)

// Ids are given out before a commit, so a reader who went by them could pass one that is still to come. The feed
// goes by positions instead, which one change at a time gives to the events that are committed.

// MaxFeedPage is the most events that one call returns.
const MaxFeedPage = 1000

const positionSetting = "feed_position"

// Feed returns the events after a position, oldest first, and the position to go on from.
// The caller must be an integration.
func (s *Service) Feed(
	ctx context.Context, caller *authn.Caller, after int64, limit int,
) (found []*event.Entry, next int64, err error) {
	if err := caller.RequireIntegration(); err != nil {
		return nil, 0, err
	}
	// A database that takes no changes just now still has a feed to read.
	if err := s.assignPositions(ctx); err != nil && !fault.Is(err, fault.ServiceUnavailable) {
		return nil, 0, err
	}
	read := func(tx *store.Tx, access *authz.Access) (err error) {
		query := tx.Model(&store.Event{})
		if access != nil {
			if query, err = visible(tx, access, Filter{}); err != nil {
				return err
			}
		}
		var rows []store.Event
		query = query.Where("position > ? AND position > 0", after)
		if err := query.Order("position").Limit(limit).Find(&rows).Error; err != nil {
			return err
		}
		next = after
		if len(rows) > 0 {
			next = rows[len(rows)-1].Position
		}
		found, err = entries(tx, access, rows)
		return err
	}
	if caller.Global() {
		err = s.store.Read(ctx, func(tx *store.Tx) error { return read(tx, nil) })
	} else {
		err = s.authz.Read(ctx, caller, authz.AnyMember, read)
	}
	return found, next, err
}

// assignPositions works for a few seconds at most. A long backlog is left to the next calls.
func (s *Service) assignPositions(ctx context.Context) error {
	for began := time.Now(); time.Since(began) < 3*time.Second; {
		waiting, err := store.Get(ctx, s.store, func(tx *store.Tx) (bool, error) {
			return store.Exists(tx.Model(&store.Event{}).Where("position = 0"))
		})
		if !waiting {
			return err
		}
		var given int64
		err = s.store.WriteTx(ctx, store.Lock{}, func(tx *store.Tx) (err error) { given, err = assignBatch(tx); return err })
		if err != nil {
			return err
		}
		if given < 2*MaxFeedPage {
			return nil
		}
	}
	return nil
}

func assignBatch(tx *store.Tx) (given int64, err error) {
	stored, err := tx.LockSetting(positionSetting)
	if err != nil {
		return 0, err
	}
	// Positions follow the clock, so that a cursor is not ahead of the feed after a restore.
	last, _ := strconv.ParseInt(stored, 10, 64)
	last = max(last, time.Now().UnixMicro())
	batch := store.SkipLocked(tx.Model(&store.Event{}).Select("id").Where("position = 0").Order("id").Limit(2 * MaxFeedPage))
	update := tx.Exec(`UPDATE events SET position = ? + numbered.place
		FROM (SELECT id, ROW_NUMBER() OVER (ORDER BY id) AS place FROM (?) AS batch) AS numbered WHERE events.id = numbered.id`, last, batch)
	if err := update.Error; err != nil {
		return update.RowsAffected, err
	}
	return update.RowsAffected, tx.SetSetting(positionSetting, strconv.FormatInt(last+update.RowsAffected, 10))
}
