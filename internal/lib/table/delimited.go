package table

import (
	"encoding/csv"
	"errors"
	"io"
	"regexp"
	"slices"
	"strings"

	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/text"
)

// separatorLine is Excel's way to name the separator. It takes up no row.
var separatorLine = regexp.MustCompile(`^"?(?i:sep)=([,;:|~^\t])"?[,;\t]*\n`)

func readDelimited(data []byte, o Options) (*Table, error) {
	content, err := text.Decode(data, o.Encoding)
	if broken, ok := errors.AsType[*text.EncodingError](err); ok {
		return nil, fault.New(fault.Invalid, fault.UnknownEncoding,
			`Line %d is not %s. Save the file as "CSV UTF-8" or .xlsx, or name its encoding.`, broken.Line, broken.Encoding)
	}
	if err != nil {
		return nil, err
	}
	separators := ",;\t|"
	if m := separatorLine.FindStringSubmatch(content); m != nil {
		content, separators = content[len(m[0]):], m[1]
	}
	var chosen rune
	var header Row
	best := 0
	for _, separator := range separators {
		if row, score := findHeader(split(content, separator), o); score > best {
			chosen, header, best = separator, row, score
		}
	}
	if best == 0 {
		return nil, ErrNoHeader
	}
	t, err := collect(split(content, chosen), header, o)
	if err != nil {
		return nil, err
	}
	t.markShifted()
	return t, nil
}

// split takes a quote inside a cell for text, as in Bob "the Buyer". In that mode
// encoding/csv lets an open quote swallow the rest of the file, so split checks each quoted cell.
func split(content string, separator rune) rows {
	return func(yield func(Row, error) bool) {
		reader, lines := csv.NewReader(strings.NewReader(content)), strings.Split(content, "\n")
		reader.Comma, reader.FieldsPerRecord, reader.LazyQuotes = separator, -1, true
		reader.TrimLeadingSpace = separator != '\t'
		breaksInCells := 0
		for {
			start := reader.InputOffset()
			cells, err := reader.Read()
			if errors.Is(err, io.EOF) {
				return
			}
			if err != nil {
				yield(Row{}, err)
				return
			}
			source := content[start:reader.InputOffset()]
			firstLine, _ := reader.FieldPos(0)
			number := firstLine - breaksInCells
			for i, cell := range cells[:min(len(cells), maxColumns)] {
				line, column := reader.FieldPos(i)
				isQuoted := strings.HasPrefix(lines[line-1][min(column-1, len(lines[line-1])):], `"`)
				if isQuoted && !strings.Contains(source, quote(cell)) {
					yield(Row{}, fault.Input("Row %d, column %s: a quote is opened and not closed at the cell's end. "+
						"Inside quotes, write a quote twice.", number, Letter(i)))
					return
				}
				breaksInCells += strings.Count(cell, "\n")
				cells[i] = unwrap(cell)
			}
			isMarked := func(column int) bool { return strings.HasPrefix(cells[column], "\t") }
			if row, err := newRow(number, cells, isMarked); !yield(row, err) || err != nil {
				return
			}
		}
	}
}

func quote(cell string) string { return `"` + strings.ReplaceAll(cell, `"`, `""`) + `"` }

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
