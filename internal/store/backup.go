package store

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

// Progress is told how much of a long job is done.
type Progress func(done, total int64)

// Backup writes a consistent copy of a SQLite database to a new file, while others go on using it.
// It migrates nothing, so that the copy can undo an upgrade.
func Backup(ctx context.Context, location, path string, progress Progress) error {
	s, err := connect(location, false)
	if err != nil {
		return err
	}
	return errors.Join(s.copyTo(ctx, path, progress), s.Close())
}

func (s *Store) copyTo(ctx context.Context, path string, progress Progress) error {
	if _, ok := s.engine.(sqliteEngine); !ok {
		return errors.New("back up PostgreSQL with pg_dump, or make a SQLite file of it with `rolebook copy --to FILE`")
	}
	if version, err := s.formatVersion(ctx); err != nil || version == 0 {
		return fmt.Errorf("cannot open %s: %w", s, cmp.Or(err, errEmpty))
	}
	if slices.Contains(sideFiles, path[max(strings.LastIndex(path, "-"), 0):]) {
		return fmt.Errorf("SQLite would take %s for a database's journal and delete it: choose another name", path)
	}
	exists := func(name string) error {
		return fmt.Errorf("%s exists, and a backup never overwrites: choose another name", name)
	}
	// A journal left by another database would be replayed into the copy.
	for _, taken := range []string{path, path + "-wal"} {
		if _, err := os.Lstat(taken); err == nil {
			return exists(taken)
		}
	}
	// The copy gets its name only when it is whole.
	partial, err := os.CreateTemp(filepath.Dir(path), filepath.Base(path)+".partial-*")
	if err != nil {
		return fmt.Errorf("cannot write the backup: %w", err)
	}
	defer os.Remove(partial.Name())
	defer partial.Close()
	if err := s.vacuumInto(ctx, partial, progress); err != nil {
		return fmt.Errorf("cannot write the backup: %w", err)
	}
	if err := os.Link(partial.Name(), path); errors.Is(err, fs.ErrExist) {
		return exists(path)
	} else if err != nil { // Some file systems have no links.
		return os.Rename(partial.Name(), path)
	}
	return syncFolder(filepath.Dir(path))
}

func (s *Store) vacuumInto(ctx context.Context, file *os.File, progress Progress) error {
	var total int64
	const size = "SELECT (page_count - freelist_count) * page_size FROM pragma_page_count, pragma_freelist_count, pragma_page_size"
	if err := s.reader.sql.QueryRowContext(ctx, size).Scan(&total); err != nil {
		return err
	}
	name, err := filepath.Abs(file.Name())
	if err != nil {
		return err
	}
	finished := make(chan error, 1)
	go func() {
		// This takes no write lock, but the readers are query-only and would refuse it.
		_, err := s.writer.sql.ExecContext(ctx, "VACUUM INTO ?", name)
		finished <- err
	}()
	for {
		select {
		case err := <-finished:
			if err != nil {
				return err
			}
			progress(total, total)
			return file.Sync()
		case <-time.After(100 * time.Millisecond):
			if info, err := file.Stat(); err == nil {
				progress(min(info.Size(), total), total)
			}
		}
	}
}

func syncFolder(path string) error {
	folder, err := os.Open(filepath.Clean(path))
	if err != nil {
		return err
	}
	return errors.Join(folder.Sync(), folder.Close())
}
