package cli

import (
	"errors"
	"os"
	"path/filepath"
	"slices"

	"github.com/alecthomas/kong"
)

// moveToTemporary puts the database and the mail in a new folder, and returns what removes it.
func (c *serveCmd) moveToTemporary(e *env, command *kong.Context) (remove func(), err error) {
	given := func(flag string) bool {
		return slices.ContainsFunc(command.Path, func(p *kong.Path) bool { return p.Flag != nil && p.Flag.Name == flag })
	}
	switch {
	case c.Seed == "" && c.SeedOrders != "":
		return nil, errors.New("--seed-orders goes with --seed")
	case !c.Temporary && c.Seed != "":
		return nil, errors.New("--seed goes with --temporary; to fill a database that stays, use `rolebook import`")
	case !c.Temporary:
		return func() {}, nil
	case given("db"):
		return nil, errors.New("--temporary makes its own database: leave out --db")
	}
	folder, err := os.MkdirTemp("", "rolebook-")
	e.db = filepath.Join(folder, "temporary.db")
	if !given("mail-dir") && os.Getenv("ROLEBOOK_MAIL_DIR") == "" {
		c.MailDir = filepath.Join(folder, "mail")
	}
	return func() { _ = os.RemoveAll(folder) }, err
}
