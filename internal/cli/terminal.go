package cli

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"text/tabwriter"
	"time"

	"golang.org/x/term"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"rolebook/internal/lib/text"
	"rolebook/internal/store"
)

// terminal returns the descriptor of a stream that a person is watching.
func terminal(stream any) (fd int, ok bool) {
	file, ok := stream.(*os.File)
	if !ok {
		return 0, false
	}
	fd = int(file.Fd())
	return fd, term.IsTerminal(fd)
}

// readPassword reads one line from standard input, as any editor or shell may have written it.
func (e *env) readPassword() (string, error) {
	if fd, ok := terminal(e.In); ok {
		return e.askPassword(fd)
	}
	given, err := io.ReadAll(transform.NewReader(io.LimitReader(e.In, 8<<10), unicode.BOMOverride(transform.Nop)))
	if err != nil {
		return "", fmt.Errorf("cannot read the password: %w", err)
	}
	password := strings.TrimRight(string(given), "\r\n")
	if password == "" || !text.Plain(password) {
		return "", errors.New("standard input must hold the password alone, on one line of UTF-8")
	}
	return password, nil
}

// askPassword reads in raw mode, where Ctrl-C is a key, so that the terminal is always put back as it was.
func (e *env) askPassword(fd int) (string, error) {
	before, err := term.MakeRaw(fd)
	if err != nil {
		return "", err
	}
	typed, err := term.NewTerminal(struct {
		io.Reader
		io.Writer
	}{e.In, e.Err}, "").ReadPassword("Password: ")
	if errors.Is(err, io.EOF) {
		err = errors.New("no password was given")
	}
	return typed, errors.Join(err, term.Restore(fd, before))
}

// progress shows how far a job is, if someone is watching. Call done before printing anything else.
func (e *env) progress(label string) (report store.Progress, done func()) {
	if _, ok := terminal(e.Err); !ok {
		return func(int64, int64) {}, func() {}
	}
	const clearLine = "\r\x1b[K"
	var shown time.Time
	return func(done, total int64) {
		if time.Since(shown) > 100*time.Millisecond {
			shown = time.Now()
			fmt.Fprintf(e.Err, "%s%s %d%%", clearLine, label, 100*done/max(total, 1))
		}
	}, func() { fmt.Fprint(e.Err, clearLine) }
}

// listing is the flag that every list command has.
type listing struct {
	JSON bool `help:"Print JSON, for scripts."`
}

// printList writes items as JSON, or as a table with the given tab-separated header.
func printList[T any](w io.Writer, l listing, items []T, header string, row func(T) string) error {
	if l.JSON {
		encoder := json.NewEncoder(w)
		encoder.SetEscapeHTML(false)
		encoder.SetIndent("", "  ")
		return encoder.Encode(append([]T{}, items...))
	}
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, header)
	for _, item := range items {
		cells := strings.Split(row(item), "\t")
		for i := range cells {
			cells[i] = text.Isolate(cells[i])
		}
		fmt.Fprintln(table, strings.Join(cells, "\t"))
	}
	return table.Flush()
}
