// Package table reads and writes lists as spreadsheets save them: CSV, TSV and XLSX.
package table

import (
	"bytes"
	"iter"
	"slices"
	"strings"

	"rolebook/internal/lib/fault"
)

const (
	// headerRows is how far down the header may be.
	headerRows = 50
	maxColumns = 1000
)

// Options say what list is expected.
type Options struct {
	MaxRows int
	// MaxUnpacked bounds the bytes that a workbook unpacks to.
	MaxUnpacked int64
	// Sheet is the name of the sheet to take if several have a header.
	Sheet string
	// Score counts the known names of columns in a row. The header has at least two.
	Score func(cells []string) int
}

// Row has its cells without the spaces around them. Its Number is the one that a spreadsheet shows.
type Row struct {
	Number int
	Cells  []string
	// Shifted marks a row of a text file that seems to have a stray separator.
	Shifted bool
	// width also counts the empty cells at the end.
	width int
}

// Cell returns "" past the row's end.
func (r Row) Cell(column int) string {
	if column >= len(r.Cells) {
		return ""
	}
	return r.Cells[column]
}

func (r Row) empty() bool {
	return !slices.ContainsFunc(r.Cells, func(cell string) bool { return cell != "" })
}

// Table is a header with the rows below it, leaving out the empty ones.
type Table struct {
	Header Row
	Rows   []Row
	// Notes say what was assumed about the file.
	Notes []string
}

// rows can be read more than once.
type rows = iter.Seq2[Row, error]

// Read tells the format by the content, since names and endings often lie.
func Read(data []byte, o Options) (*Table, error) {
	switch {
	case bytes.HasPrefix(data, []byte("PK\x03\x04")):
		return readWorkbook(data, o)
	case bytes.HasPrefix(data, []byte("\xd0\xcf\x11\xe0")):
		return nil, fault.Input("This is an .xls file, or a workbook with a password. Save it as .xlsx or CSV, without a password.")
	}
	return readDelimited(data, o)
}

// findHeader returns the first row near the top that looks most like a header, with its score.
func findHeader(all rows, o Options) (header Row, best int) {
	for row, err := range all {
		if err != nil || row.Number > headerRows {
			break
		}
		if score := o.Score(row.Cells); score > max(best, 1) {
			header, best = row, score
		}
	}
	return header, best
}

// ErrNoHeader refuses a file in which no row scores.
var ErrNoHeader = fault.Input("The file has no header: one of its first %d rows must name the columns.", headerRows)

func errTooManyRows(most int) error {
	return fault.New(fault.Invalid, fault.LimitExceeded, "The file has more than %d rows. Split it.", most)
}

func collect(all rows, header Row, o Options) (*Table, error) {
	t := &Table{Header: header}
	for row, err := range all {
		switch {
		case err != nil:
			return nil, err
		case row.Number <= header.Number || row.empty() || slices.Equal(row.Cells, header.Cells): // Joined files repeat the header.
		case len(t.Rows) == o.MaxRows:
			return nil, errTooManyRows(o.MaxRows)
		default:
			t.Rows = append(t.Rows, row)
		}
	}
	return t, nil
}

// newRow tidies the cells, and keeps no empty ones at the end.
func newRow(number int, cells []string) (Row, error) {
	width := len(cells)
	for i, cell := range cells {
		cells[i] = strings.TrimSpace(strings.TrimPrefix(cell, "\ufeff"))
	}
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	if len(cells) > maxColumns {
		return Row{}, errTooManyColumns(number)
	}
	return Row{Number: number, Cells: slices.Clone(cells), width: width}, nil
}

func errTooManyColumns(row int) error {
	return fault.New(fault.Invalid, fault.LimitExceeded, "Row %d has more than %d columns.", row, maxColumns)
}

// Letter names a column, counted from 0, as a spreadsheet does.
func Letter(column int) string {
	if column < 0 {
		return ""
	}
	return Letter(column/26-1) + string(rune('A'+column%26))
}
