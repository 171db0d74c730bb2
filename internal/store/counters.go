package store

import (
	"database/sql"
	"time"
)

// counters returns the last id that each table has given out.
func (tx *Tx) counters() (map[string]int64, error) {
	counters := map[string]int64{}
	err := tx.Query(tx.Context(), tx.store.engine.countersQuery(), nil, func(rows *sql.Rows) error {
		var table string
		var last int64
		err := rows.Scan(&table, &last)
		counters[table] = last
		return err
	})
	delete(counters, versionTable)
	return counters, err
}

// SkipIDs moves every table's ids past those that may have been given out since a backup, which other systems may have
// stored. The counters also follow the clock, so that restoring one backup twice does not give the same ids twice.
func (tx *Tx) SkipIDs() error {
	const gap = 1_000_000
	// Counting from then keeps ids within the 32 bits of GraphQL's Int for decades.
	byClock := int64(tx.Now().Sub(time.Date(2026, time.January, 1, 0, 0, 0, 0, time.UTC)).Seconds())
	counters, err := tx.counters()
	if err != nil {
		return err
	}
	for table, last := range counters {
		if err := tx.store.engine.setCounter(tx, table, max(last+gap, byClock)); err != nil {
			return err
		}
	}
	return nil
}
