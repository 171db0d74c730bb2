package store

// mode says what a transaction does, and so how it locks and how long it may take.
type mode int

const (
	// read and readLong see one consistent view.
	read mode = iota
	readLong
	// write serves a request. It has the store's deadline, and may share a commit with others.
	write

	// writeExclusive keeps every change waiting, and runs until it is done or its context ends.
	// So does fill, on an empty database.
	writeExclusive
	fill
)

// idleLimit is how long the database waits for the next statement,
// before it frees the locks of a process that froze or was cut off.
func (m mode) idleLimit() string {
	if m == readLong || m == fill { // These wait for another database or a file, and hold up no change.
		return "5min"
	}
	return "10s"
}
