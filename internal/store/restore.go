package store

import (
	"bufio"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"gorm.io/driver/sqlite"
)

// sideFiles are the endings of the files that SQLite keeps beside a database.
var sideFiles = []string{"-wal", "-shm", "-journal"}

// Restore replaces the SQLite database at path with a copy of a backup, which stays as it is. It migrates the copy
// and lets prepare change it before it takes its place.
// It returns the name under which the former database is kept, or "".
func Restore(ctx context.Context, backup, path string, prepare func(*Store) error) (kept string, err error) {
	if !isPath(path) {
		return "", errors.New("restore PostgreSQL with pg_restore, and then run `rolebook key rotate --all`")
	}
	if _, err := os.Stat(backup); err != nil {
		return "", fmt.Errorf("cannot read the backup: %w", err)
	}
	if err := requireUnused(ctx, path); err != nil {
		return "", err
	}
	folder, err := os.MkdirTemp(filepath.Dir(path), filepath.Base(path)+".restoring-*")
	if err != nil {
		return "", fmt.Errorf("cannot write beside the database: %w", err)
	}
	defer os.RemoveAll(folder)
	staged := filepath.Join(folder, "staged.db")
	if err := stage(ctx, backup, staged, prepare); err != nil {
		return "", fmt.Errorf("cannot restore %s: %s", backup, strings.ReplaceAll(err.Error(), staged, "it"))
	}
	if err := requireUnused(ctx, path); err != nil { // Staging may have taken a while.
		return "", err
	}
	if err := ownLike(staged, path); err != nil {
		return "", err
	}
	// The side files go first: SQLite would replay a stale one into the restored database.
	name := path + time.Now().UTC().Format(".before-restore-20060102-150405.000")
	for _, ending := range append(slices.Clone(sideFiles), "") {
		if err := os.Rename(path+ending, name+ending); err == nil && ending == "" {
			kept = name
		} else if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return "", err
		}
	}
	if err := os.Rename(staged, path); err != nil {
		return kept, err
	}
	return kept, syncFolder(filepath.Dir(path))
}

// requireUnused refuses a database that another process has open.
// A missing or damaged one passes: those are what a restore is for.
func requireUnused(ctx context.Context, path string) error {
	name, err := sqliteName(path)
	if err != nil {
		return err
	}
	db, err := sql.Open(sqlite.DriverName, name+"&_locking_mode=EXCLUSIVE&_busy_timeout=500")
	if err != nil {
		return err
	}
	defer db.Close()
	if _, err := db.ExecContext(ctx, "BEGIN EXCLUSIVE; COMMIT"); sqliteBusy(err) {
		return fmt.Errorf("%s is in use: stop the server first", path)
	}
	return nil
}

func stage(ctx context.Context, backup, staged string, prepare func(*Store) error) error {
	header, err := copyFile(backup, staged)
	if err != nil {
		return err
	}
	// A copy of a live database has its last changes in its log.
	// What `backup` writes has no log, so one beside it is another's.
	const modeOffset, walMode = 18, 2
	if len(header) > modeOffset && header[modeOffset] == walMode {
		if _, err := copyFile(backup+"-wal", staged+"-wal"); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	s, err := OpenExisting(ctx, staged)
	if err != nil {
		return err
	}
	var verdict string
	if err = s.reader.sql.QueryRowContext(ctx, "PRAGMA quick_check(1)").Scan(&verdict); err == nil && verdict != "ok" {
		err = fmt.Errorf("it is damaged: %s", verdict)
	}
	if err == nil {
		err = prepare(s)
	}
	// Closing the last connection moves the log into the file.
	return errors.Join(err, s.Close())
}

// copyFile writes a private copy to disk, and returns its first bytes.
func copyFile(from, to string) (header []byte, err error) {
	source, err := os.Open(filepath.Clean(from))
	if err != nil {
		return nil, err
	}
	defer source.Close()
	target, err := os.OpenFile(filepath.Clean(to), os.O_CREATE|os.O_EXCL|os.O_WRONLY, 0o600)
	if err != nil {
		return nil, err
	}
	buffered := bufio.NewReader(source)
	peeked, _ := buffered.Peek(100) // A shorter file is no database, and opening it says so.
	header = slices.Clone(peeked)
	_, err = buffered.WriteTo(target)
	return header, errors.Join(err, target.Sync(), target.Close())
}
