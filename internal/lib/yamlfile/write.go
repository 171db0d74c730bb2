package yamlfile

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"unicode"
)

// Writer streams a mapping as YAML or JSON, where a library would build all of it in memory first.
// Fields are keys and values in turn. An empty text, false and a nil list are left out, and a *bool never is.
type Writer struct {
	out    *bufio.Writer
	asJSON bool
	open   []level
}

type level struct {
	list    bool
	entries int
}

// NewWriter opens the top mapping.
func NewWriter(w io.Writer, asJSON bool) *Writer {
	d := &Writer{out: bufio.NewWriter(w), asJSON: asJSON}
	d.begin(false)
	return d
}

func (d *Writer) write(inYAML, inJSON string) {
	if d.asJSON {
		inYAML = inJSON
	}
	_, _ = d.out.WriteString(inYAML) // Close reports it.
}

func (d *Writer) begin(list bool) {
	d.open = append(d.open, level{list: list})
	if list {
		d.write("", " [")
	} else {
		d.write("", "{")
	}
}

// entry starts the next line of what is open.
func (d *Writer) entry() {
	top, indent := &d.open[len(d.open)-1], strings.Repeat("  ", len(d.open)-1)
	if top.entries++; top.entries > 1 {
		d.write("", ",")
	}
	switch {
	case top.list:
		d.write("\n"+indent+"- ", "\n  "+indent)
	case top.entries == 1: // In YAML it shares its line with the dash.
		d.write("", "\n  "+indent)
	default:
		d.write("\n"+indent, "\n  "+indent)
	}
}

// BeginList opens a list in a mapping.
func (d *Writer) BeginList(key string) {
	d.entry()
	d.write(key+":", quote(key)+":")
	d.begin(true)
}

// BeginItem opens a mapping in a list.
func (d *Writer) BeginItem() {
	d.entry()
	d.begin(false)
}

// End closes what was opened last.
func (d *Writer) End() {
	top := d.open[len(d.open)-1]
	d.open = d.open[:len(d.open)-1]
	switch indent := "\n" + strings.Repeat("  ", len(d.open)); {
	case !top.list:
		d.write("", indent+"}")
	case top.entries == 0:
		d.write(" []", "]")
	default:
		d.write("", indent+"]")
	}
}

// Fields adds a line for each field to a mapping.
func (d *Writer) Fields(fields ...any) {
	for _, pair := range d.pairs(fields) {
		d.entry()
		d.write(pair, pair)
	}
}

// Item adds a mapping to a list, on one line.
func (d *Writer) Item(fields ...any) {
	line := "{" + strings.Join(d.pairs(fields), ", ") + "}"
	d.entry()
	d.write(line, line)
}

func (d *Writer) pairs(fields []any) (pairs []string) {
	for i := 0; i < len(fields); i += 2 {
		key, value := fmt.Sprint(fields[i]), encode(fields[i+1])
		if d.asJSON {
			key = quote(key)
		}
		if value != "" {
			pairs = append(pairs, key+": "+value)
		}
	}
	return pairs
}

func encode(value any) string {
	switch value := value.(type) {
	case string:
		if value != "" {
			return quote(value)
		}
	case bool:
		if value {
			return "true"
		}
	case []string:
		quoted := make([]string, len(value))
		for i, s := range value {
			quoted[i] = quote(s)
		}
		if value != nil {
			return "[" + strings.Join(quoted, ", ") + "]"
		}
	case map[string]string:
		var pairs []string
		for _, key := range slices.Sorted(maps.Keys(value)) {
			pairs = append(pairs, quote(key)+": "+quote(value[key]))
		}
		if pairs != nil {
			return "{" + strings.Join(pairs, ", ") + "}"
		}
	default:
		encoded, _ := json.Marshal(value) // It is a number or a *bool.
		return string(encoded)
	}
	return ""
}

// quote is right in both formats.
func quote(s string) string {
	var b strings.Builder
	for _, r := range s {
		switch {
		case r == '"' || r == '\\':
			b.WriteString(`\` + string(r))
		case r <= 0xffff && (!unicode.IsPrint(r) || r == unicode.ReplacementChar):
			fmt.Fprintf(&b, `\u%04x`, r)
		default:
			b.WriteRune(r)
		}
	}
	return `"` + b.String() + `"`
}

// Close ends all that is open.
func (d *Writer) Close() error {
	for len(d.open) > 0 {
		d.End()
	}
	d.write("\n", "\n")
	return d.out.Flush()
}
