//go:build !cgo

package store

const haveSQLite = false

func sqliteUnavailable(error) bool { return false }

func sqliteBusy(error) bool { return false }

const writerDriver = "sqlite3"
