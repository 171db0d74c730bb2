package table

import (
	"bufio"
	"io"
	"regexp"
	"strings"
)

// Writer takes a table's rows. It keeps its first error for the end.
type Writer interface {
	Write(cells []string)
}

// Delimited writes CSV or TSV in which text stays text. encoding/csv would quote only its own separator.
type Delimited struct {
	out       *bufio.Writer
	separator string
}

// NewDelimited starts with a byte-order mark, without which Excel misreads UTF-8.
func NewDelimited(w io.Writer, separator rune) *Delimited {
	d := &Delimited{bufio.NewWriter(w), string(separator)}
	_, _ = d.out.WriteString("\ufeff") // Close reports it.
	return d
}

// convertible is what a spreadsheet may take for a formula, a number, a date or a truth value.
var convertible = regexp.MustCompile(`^([^\pL\d]|\d[^@]*$|\pL+[ ./-]+[\d ,./-]+$|(?i:true|false|wahr|falsch)$)`)

// Write puts a tab before a convertible cell. Spreadsheets then leave it alone, and Read takes the tab off.
func (d *Delimited) Write(cells []string) {
	quoted := make([]string, len(cells))
	for i, cell := range cells {
		if convertible.MatchString(cell) {
			cell = "\t" + cell
		}
		if strings.ContainsAny(cell, "\",;|\t\r\n") { // A spreadsheet may split at any of them.
			cell = quote(cell)
		}
		quoted[i] = cell
	}
	_, _ = d.out.WriteString(strings.Join(quoted, d.separator) + "\r\n") // Close reports it.
}

// Close writes what is left.
func (d *Delimited) Close() error { return d.out.Flush() }
