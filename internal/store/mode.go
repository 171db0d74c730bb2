package store

import "database/sql"

// mode says what a transaction does, and so how it locks and how long it may take.
type mode int

const (
	// read and readLong see one consistent view.
	read mode = iota
	readLong
	// change serves a request. It has the store's deadline, and may share a commit with others.
	change
	// changeAside is a change that does not depend on the tree, such as one of a password.
	changeAside
	// changeTree keeps every change waiting, and runs until it is done or its context ends. So does fill, on an empty database.
	changeTree
	fill
)

func (m mode) options() *sql.TxOptions {
	if m <= readLong {
		return &sql.TxOptions{ReadOnly: true, Isolation: sql.LevelRepeatableRead}
	}
	// A change locks, and must then see what it has waited for, whatever the database's default is.
	return &sql.TxOptions{Isolation: sql.LevelReadCommitted}
}

// idleLimit is how long the database waits for the next statement, before it frees the locks of a process that froze or was cut off.
func (m mode) idleLimit() string {
	if m == readLong || m == fill { // These wait for another database or a file, and hold up no change.
		return "5min"
	}
	return "10s"
}
