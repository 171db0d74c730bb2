package e2e

import (
	"path/filepath"
	"testing"

	"golang.org/x/sys/unix"

	"rolebook/internal/test/rig"
)

func TestAFullDiskRefusesChangesUntilThereIsRoom(t *testing.T) {
	t.Parallel()
	w := worldOn(t, rig.Spawn(t, filepath.Join(t.TempDir(), "full.db"), "--demo").Ready())
	limitFiles := func(bytes uint64) {
		rig.Must(t, unix.Prlimit(w.Process.Pid, unix.RLIMIT_FSIZE, &unix.Rlimit{Cur: bytes, Max: unix.RLIM_INFINITY}, nil))
	}
	var ws writers
	limitFiles(1 << 20)
	ws.start(w.office)
	defer ws.stop()
	await(t, &ws.refused, 20)
	whoAmI(w.admin).OK()
	limitFiles(unix.RLIM_INFINITY)
	await(t, &ws.acknowledged, 20)
	ws.stop()
	ws.verify(t, w, ws.versions)
}

func TestAFullDiskNeitherLiftsTheLockNorTellsWhoHasAnAccount(t *testing.T) {
	t.Parallel()
	w := worldOn(t, rig.Spawn(t, filepath.Join(t.TempDir(), "full.db"), "--demo").Ready())
	rig.Must(t, unix.Prlimit(w.Process.Pid, unix.RLIMIT_FSIZE, &unix.Rlimit{Cur: 1, Max: unix.RLIM_INFINITY}, nil))
	for _, email := range []string{buyerEmail, "nobody@example.com"} {
		w.guest.GQL(`mutation { requestPasswordResetEmail(email: %s) }`, email).Fails(503, "SERVICE_UNAVAILABLE")
		for range 10 {
			signIn(w.guest, email, "wrong").Fails(401, "SIGN_IN_FAILED")
		}
	}
	signIn(w.guest, buyerEmail, password).Fails(401, "SIGN_IN_FAILED")
	signIn(w.guest, adminEmail, password).OK()
}
