// Package cli is the rolebook command.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"os/signal"
	"slices"
	"strings"
	"syscall"

	"github.com/alecthomas/kong"

	"rolebook/internal/core/authn"
	"rolebook/internal/core/member"
	"rolebook/internal/lib/fault"
)

type commands struct {
	DB string `help:"A SQLite file, or a postgres:// URL." default:"rolebook.db"`

	Serve    serveCmd    `cmd:"" default:"withargs" help:"Migrate the database and serve. This is the default."`
	Doctor   doctorCmd   `cmd:"" help:"Say what is wrong with the settings of serve, and how to mend it. It changes nothing."`
	Company  companyCmd  `cmd:"" help:"Manage companies."`
	Customer customerCmd `cmd:"" help:"Manage customers."`
	Token    tokenCmd    `cmd:"" help:"Manage integration tokens."`
	Webhook  webhookCmd  `cmd:"" help:"Manage the URLs that are told of events."`
	Key      keyCmd      `cmd:"" help:"Manage the key that signs customer tokens."`
	Apply    applyCmd    `cmd:"" help:"Make own resources and role templates match a file."`
	Import   importCmd   `cmd:"" help:"Add and update people from a spreadsheet, or companies from YAML or JSON."`
	Export   exportCmd   `cmd:"" help:"Write the people, an access review, or whole companies to a file."`
	Backup   backupCmd   `cmd:"" help:"Write a consistent copy of a live SQLite database."`
	Restore  restoreCmd  `cmd:"" help:"Replace a SQLite database with a backup, and end all customer and refresh tokens."`
	Copy     copyCmd     `cmd:"" help:"Copy everything to an empty database of either engine."`
	Version  versionCmd  `cmd:"" help:"Print the version."`
}

// Host is what a command gets from the program that runs it.
type Host struct {
	// Results go to Out, and logs and progress to Err.
	In       io.Reader
	Out, Err io.Writer
	HashCost authn.HashCost
}

// env is what every command is given.
type env struct {
	Host
	db string
	// log is nil unless the command is a server.
	log *slog.Logger
	// isScratch marks a database that is removed when the command ends.
	isScratch bool
}

// warn tells the operator something that is no failure.
func (e *env) warn(message string) {
	if e.log != nil {
		e.log.Warn(message)
	} else {
		fmt.Fprintln(e.Err, message)
	}
}

// Main runs the command until it ends or a signal stops it, and returns its exit code.
func Main(args []string) int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	// A second signal ends the process at once.
	context.AfterFunc(ctx, stop)
	dropEmptyVariables()
	return run(ctx, args, &env{Host: Host{In: os.Stdin, Out: os.Stdout, Err: os.Stderr}})
}

// dropEmptyVariables lets NAME= mean "not set", as it does in compose files.
func dropEmptyVariables() {
	for _, variable := range os.Environ() {
		if name, value, _ := strings.Cut(variable, "="); value == "" && strings.HasPrefix(name, "ROLEBOOK_") {
			_ = os.Unsetenv(name) // It fails only for a malformed name.
		}
	}
}

// Parser describes the commands and flags. Each flag is also a ROLEBOOK_* variable.
func Parser(options ...kong.Option) *kong.Kong {
	return newParser(&commands{}, options...)
}

func newParser(c *commands, options ...kong.Option) *kong.Kong {
	return kong.Must(c, append(
		slices.Concat(options, valueReaders), kong.Name("rolebook"),
		kong.Description("A server for B2B company roles and permissions."),
		kong.Vars{"unknown_firstname": member.UnknownFirstname, "unknown_lastname": member.UnknownLastname},
		kong.DefaultEnvars("ROLEBOOK"), kong.ConfigureHelp(kong.HelpOptions{Compact: true}),
	)...)
}

// Run is Main with the caller's context and Host.
func Run(ctx context.Context, args []string, host Host) int {
	return run(ctx, args, &env{Host: host})
}

func run(ctx context.Context, args []string, e *env) int {
	var c commands
	helped := false
	parser := newParser(&c, kong.Writers(e.Out, e.Err), kong.Exit(func(int) { helped = true }),
		kong.BindTo(ctx, (*context.Context)(nil)))
	if len(args) == 1 && usualSpellings[args[0]] != "" {
		args = []string{usualSpellings[args[0]]}
	}
	command, err := parser.Parse(args)
	switch {
	case helped:
		return 0
	case err != nil:
		fmt.Fprintf(e.Err, "rolebook: %s; see rolebook --help\n", explainUsage(parser.Model, err))
		return 2
	}
	e.db = c.DB
	if err := command.Run(e); err != nil {
		if ctx.Err() != nil && errors.Is(err, context.Canceled) {
			err = errors.New("interrupted; nothing was left half done")
		}
		fmt.Fprintf(e.Err, "rolebook: %s%s\n", oneLine(err), advice[fault.From(err).Code])
		return 1
	}
	return 0
}

var usualSpellings = map[string]string{"help": "--help", "--version": "version"}

// advice says what to do about the faults whose own text, written for an API, does not.
var advice = map[fault.Code]string{
	fault.CompanyNotFound:  "; see `rolebook company list`",
	fault.UnknownEncoding:  " For example: --encoding windows-1252",
	fault.TokenNotFound:    "; see `rolebook token list`",
	fault.CustomerNotFound: "; check the spelling, or create the customer first",
}

func oneLine(err error) string {
	return strings.Join(strings.Fields(strings.NewReplacer(":\n", ": ", "\n", "; ").Replace(err.Error())), " ")
}
