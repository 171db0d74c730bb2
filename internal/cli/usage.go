package cli

import (
	"fmt"
	"log/slog"
	"reflect"
	"regexp"
	"strconv"
	"strings"
	"time"

	"rolebook/internal/lib/text"

	"github.com/alecthomas/kong"
)

// valueReaders replace Go's own, whose errors speak of Go.
var valueReaders = []kong.Option{
	readsAs(parseDuration, "a duration such as 90s, 30m, 12h or 7d"),
	readsAs(parseLevel, "debug, info, warn or error"),
	readsAs(parseID, "an id, which is a number that the list command shows"),
}

func readsAs[T any](parse func(string) (T, error), want string) kong.Option {
	return kong.TypeMapper(
		reflect.TypeFor[T](),
		kong.MapperFunc(func(ctx *kong.DecodeContext, target reflect.Value) error {
			var given string
			if err := ctx.Scan.PopValueInto("value", &given); err != nil {
				return err
			}
			value, err := parse(strings.TrimSpace(given))
			if err != nil {
				return fmt.Errorf("must be %s, not %q", want, given)
			}
			target.Set(reflect.ValueOf(value))
			return nil
		}),
	)
}

// parseID refuses 0, which a command would take for all companies, as a script's unset variable may give.
func parseID(s string) (int64, error) {
	id, err := strconv.ParseInt(s, 10, 64)
	if err == nil && id < 1 {
		return 0, strconv.ErrRange
	}
	return id, err
}

var days = regexp.MustCompile(`^(\d{1,5})d(.*)`)

// parseDuration adds days to Go's units.
func parseDuration(s string) (time.Duration, error) {
	if m := days.FindStringSubmatch(s); m != nil {
		count, _ := strconv.Atoi(m[1])
		s = fmt.Sprint(24*count, "h", m[2])
	}
	return time.ParseDuration(s)
}

func parseLevel(s string) (level slog.Level, err error) {
	if strings.EqualFold(s, "warning") {
		return slog.LevelWarn, nil
	}
	err = level.UnmarshalText([]byte(s))
	return level, err
}

var unknownWord = regexp.MustCompile(`^(?:unknown flag|unexpected argument) ([^\s,]+)`)

// explainUsage adds what was probably meant to an error of the parser.
func explainUsage(app *kong.Application, err error) string {
	m := unknownWord.FindStringSubmatch(err.Error())
	if m != nil && !strings.Contains(err.Error(), "did you mean") {
		// The parser takes a first word that it does not know for an argument of serve.
		nearest, edits := text.Nearest(strings.ToLower(m[1]), app.Children, func(command *kong.Node) string {
			return command.Name
		})
		if edits <= len(nearest.Name)/2 && nearest.Name != m[1] {
			return fmt.Sprintf("unknown command %s, did you mean %q?", m[1], nearest.Name)
		}
	}
	return oneLine(err)
}
