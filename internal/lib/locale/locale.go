// Package locale holds one catalogue per language, for the pages, mail and the built-in resources.
// A message's key is its English text, and a resource's is its id.
package locale

import (
	"cmp"
	"context"
	"embed"
	"encoding/json"
	"io/fs"
	"path"
	"regexp"
	"strings"

	"golang.org/x/text/language"
	"golang.org/x/text/message"
	"golang.org/x/text/number"
)

// Files has a file such as catalogues/de.json for each language.
//
//go:embed catalogues/*.json
var Files embed.FS

var catalogues = func() map[Tag]map[string]any {
	all := map[Tag]map[string]any{}
	names, _ := fs.Glob(Files, "catalogues/*.json")
	for _, name := range names {
		var messages map[string]any
		data, _ := Files.ReadFile(name)
		if err := json.Unmarshal(data, &messages); err != nil {
			panic(name + ": " + err.Error()) // The files are part of the binary.
		}
		all[Tag(strings.TrimSuffix(path.Base(name), ".json"))] = messages
	}
	return all
}()

// Languages returns each language that has a catalogue, with its name for itself.
func Languages() map[Tag]string {
	names := map[Tag]string{}
	for tag := range catalogues {
		names[tag] = tag.Lookup("language")
	}
	return names
}

// Tag is a language in lower case, such as de or de-ch. The empty one is the default, English.
type Tag string

var tagShape = regexp.MustCompile(`^[a-z]{2,3}(-[a-z0-9]{2,8}){0,3}$`)

// Parse also takes Magento's de_DE. It returns "" for what is no tag.
func Parse(s string) Tag {
	if s = strings.ToLower(strings.ReplaceAll(strings.TrimSpace(s), "_", "-")); s != "" && tagShape.MatchString(s) {
		return Tag(s)
	}
	return ""
}

// Parent is de for de-ch, and "" for de.
func (t Tag) Parent() Tag { return t[:max(strings.LastIndexByte(string(t), '-'), 0)] }

// Lookup returns what the language's catalogue has for a key, or "".
func (t Tag) Lookup(key string) string {
	for ; t != ""; t = t.Parent() {
		if text, ok := catalogues[t][key].(string); ok {
			return text
		}
	}
	return ""
}

// Text translates a message, and fills in placeholders such as {name} from names and values in turn.
func (t Tag) Text(message string, values ...string) string {
	if translated := t.Lookup(message); translated != "" {
		message = translated
	}
	pairs := make([]string, len(values))
	for i := 0; i < len(values); i += 2 {
		pairs[i], pairs[i+1] = "{"+values[i]+"}", values[i+1]
	}
	return strings.NewReplacer(pairs...).Replace(message)
}

// Number writes a quantity as the language does, such as 1,000.5.
func (t Tag) Number(value float64) string {
	return t.Printer().Sprint(number.Decimal(value, number.MaxFractionDigits(4)))
}

// Printer formats numbers for the language.
func (t Tag) Printer() *message.Printer {
	return message.NewPrinter(language.Make(cmp.Or(string(t), "en")))
}

type contextKey struct{}

// With notes the language of a request.
func With(ctx context.Context, t Tag) context.Context {
	if t == "" {
		return ctx
	}
	return context.WithValue(ctx, contextKey{}, t)
}

// Of returns what With has noted.
func Of(ctx context.Context) Tag {
	t, _ := ctx.Value(contextKey{}).(Tag)
	return t
}
