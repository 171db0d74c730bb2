package table

import (
	"regexp"
	"slices"
	"strings"

	"rolebook/internal/lib/fault"
)

// separatorLine is Excel's way to name the separator. It takes up no row.
var separatorLine = regexp.MustCompile(`^"?(?i:sep)=([[:punct:]\t])"?[,;\t]*\n`)

var lineEnds = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n")

func readDelimited(data []byte, o Options) (*Table, error) {
	text, notes, err := decode(data)
	if err != nil {
		return nil, err
	}
	if strings.Contains(text, "\r") {
		text = lineEnds.Replace(text)
	}
	separators := ",;\t|"
	if m := separatorLine.FindStringSubmatch(text[:min(len(text), 200)]); m != nil && m[1] != `"` {
		text, separators = text[len(m[0]):], m[1]
	}
	var chosen byte
	var header Row
	best := 0
	for _, separator := range []byte(separators) {
		if row, score := findHeader(split(text, separator), o); score > best {
			chosen, header, best = separator, row, score
		}
	}
	if best == 0 {
		return nil, ErrNoHeader
	}
	t, err := collect(split(text, chosen), header, o)
	if err == nil {
		t.Notes = notes
		t.markShifted()
	}
	return t, err
}

// split is not encoding/csv, which either refuses `Bob "the Buyer"` or lets an open quote swallow the rest of the file.
func split(text string, separator byte) rows {
	return func(yield func(Row, error) bool) {
		s := splitter{rest: text, ends: string([]byte{separator, '\n'})}
		var cells []string
		for number := 1; s.rest != ""; number++ {
			cells = cells[:0]
			for last := false; !last; {
				cell, ok := s.cell()
				switch {
				case !ok:
					yield(Row{}, fault.Input("Row %d, column %s: a quote is opened and not closed. Inside quotes, write a quote twice.", number, Letter(len(cells))))
					return
				case len(cells) <= maxColumns:
					cells = append(cells, unwrap(cell))
				case cell != "":
					yield(Row{}, errTooManyColumns(number))
					return
				}
				last = s.rest == "" || s.rest[0] == '\n'
				s.rest = s.rest[min(1, len(s.rest)):]
			}
			if row, err := newRow(number, cells); !yield(row, err) || err != nil {
				return
			}
		}
	}
}

type splitter struct {
	rest string
	// ends holds the separator and the line break.
	ends string
}

// cell reads up to the next separator or line break.
func (s *splitter) cell() (cell string, ok bool) {
	if quoted, isQuoted := strings.CutPrefix(strings.TrimLeft(s.rest, " "), `"`); isQuoted {
		end := closingQuote(quoted)
		if end < 0 {
			return "", false
		}
		inside, after := quoted[:end], strings.TrimLeft(quoted[end+1:], " ")
		if after == "" || strings.IndexByte(s.ends, after[0]) >= 0 {
			s.rest = after
			return strings.ReplaceAll(inside, `""`, `"`), true
		}
		if strings.ContainsAny(inside, s.ends) { // Otherwise the quotes are part of the text, as in "Doc" Brown.
			return "", false
		}
	}
	end := strings.IndexAny(s.rest, s.ends)
	if end < 0 {
		end = len(s.rest)
	}
	cell, s.rest = s.rest[:end], s.rest[end:]
	return cell, true
}

func closingQuote(s string) int {
	for at := 0; ; at += 2 {
		next := strings.IndexByte(s[at:], '"')
		if next < 0 {
			return -1
		}
		if at += next; !strings.HasPrefix(s[at:], `""`) {
			return at
		}
	}
}

// unwrap undoes how other programs keep a value from being read as a number or a formula: ="007" and '+49.
func unwrap(cell string) string {
	switch {
	case len(cell) > 2 && strings.HasPrefix(cell, `="`) && strings.HasSuffix(cell, `"`):
		return strings.ReplaceAll(cell[2:len(cell)-1], `""`, `"`)
	case len(cell) > 1 && cell[0] == '\'' && strings.IndexByte("=+-@0", cell[1]) >= 0:
		return cell[1:]
	}
	return cell
}

// markShifted finds the rows that are longer than the header. An empty last cell does not count if every row has one.
func (t *Table) markShifted() {
	width := t.Header.width
	allLonger := !slices.ContainsFunc(t.Rows, func(r Row) bool { return r.width != width+1 })
	for i, r := range t.Rows {
		t.Rows[i].Shifted = len(r.Cells) > width || (r.width > width && (!allLonger || len(t.Rows) == 1))
	}
}
