//go:build unix

package store

import (
	"os"
	"path/filepath"
	"syscall"
)

// ownLike lets root restore a database for a service that runs as someone else.
// The file gets the owner of the one that it replaces, or else of that one's folder.
func ownLike(file, replaced string) error {
	if os.Geteuid() != 0 {
		return nil
	}
	info, err := os.Stat(replaced)
	if err != nil {
		if info, err = os.Stat(filepath.Dir(replaced)); err != nil {
			return err
		}
	}
	owner := info.Sys().(*syscall.Stat_t)
	return os.Chown(file, int(owner.Uid), int(owner.Gid))
}
