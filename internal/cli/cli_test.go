package cli

import (
	"context"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestASignalHidesNoOtherError(t *testing.T) {
	dir := t.TempDir()
	db, file := filepath.Join(dir, "test.db"), filepath.Join(dir, "file.yaml")
	if err := os.WriteFile(file, []byte("templates: []"), 0o600); err != nil {
		t.Fatal(err)
	}
	if code := Run(t.Context(), []string{"apply", file, "--db", db}, Host{Out: io.Discard, Err: io.Discard}); code != 0 {
		t.Fatalf("apply ended with %d", code)
	}
	signalled, cancel := context.WithCancel(t.Context())
	cancel()
	for path, want := range map[string]string{file: "interrupted; nothing was left half done", file + ".missing": "no such file"} {
		var said strings.Builder
		if code := Run(signalled, []string{"apply", path, "--db", db}, Host{Out: io.Discard, Err: &said}); code != 1 || !strings.Contains(said.String(), want) {
			t.Errorf("apply %s ended with %d and %q, want %q", path, code, &said, want)
		}
	}
}
