package table

import (
	"errors"
	"fmt"
	"io"

	"github.com/xuri/excelize/v2"
)

// Column is a sheet's column.
type Column struct {
	Name  string
	Width float64
	// Mark makes a narrow column for ticks, whose name is written upright.
	Mark bool
}

// Workbook writes sheets of text. Large ones wait in temporary files until Close.
type Workbook struct {
	out    io.Writer
	file   *excelize.File
	sheets []*excelize.StreamWriter
	// These are styles.
	text, tick, heading, upright int
	err                          error
}

// NewWorkbook returns a workbook without sheets.
func NewWorkbook(w io.Writer) *Workbook {
	b := &Workbook{out: w, file: excelize.NewFile()}
	style := func(s excelize.Style) int {
		s.NumFmt = 49 // Text, so that a cell stays text when it is edited.
		id, err := b.file.NewStyle(&s)
		b.note(err)
		return id
	}
	bold := &excelize.Font{Bold: true, Family: "Calibri", Size: 10}
	grey := excelize.Fill{Type: "pattern", Pattern: 1, Color: []string{"E8ECF1"}}
	b.text = style(excelize.Style{Alignment: &excelize.Alignment{Vertical: "top", WrapText: true}})
	b.tick = style(excelize.Style{Alignment: &excelize.Alignment{Horizontal: "center"}})
	b.heading = style(excelize.Style{Font: bold, Fill: grey})
	b.upright = style(excelize.Style{
		Font:      bold,
		Fill:      grey,
		Alignment: &excelize.Alignment{Horizontal: "center", TextRotation: 90, WrapText: true},
	})
	return b
}

func (b *Workbook) note(err error) {
	if b.err == nil {
		b.err = err
	}
}

// Sheet adds a sheet whose header and first two columns stay in view. Rows that do not fit go on in further sheets.
func (b *Workbook) Sheet(name string, columns []Column) Writer {
	s := &sheet{book: b, name: name, columns: columns}
	s.begin(name)
	return s
}

type sheet struct {
	book       *Workbook
	name       string
	columns    []Column
	stream     *excelize.StreamWriter
	row, parts int
}

func (s *sheet) begin(name string) {
	b := s.book
	var err error
	if len(b.sheets) == 0 {
		err = b.file.SetSheetName("Sheet1", name)
	} else {
		_, err = b.file.NewSheet(name)
	}
	b.note(err)
	b.note(b.file.SetSheetProps(name, &excelize.SheetPropsOptions{FitToPage: new(true)}))
	b.note(b.file.SetPageLayout(
		name, &excelize.PageLayoutOptions{Orientation: new("landscape"), FitToWidth: new(1), FitToHeight: new(0)},
	))
	s.stream, err = b.file.NewStreamWriter(name)
	b.note(err)
	if b.err != nil {
		return
	}
	b.sheets, s.row, s.parts = append(b.sheets, s.stream), 1, s.parts+1
	header, height := make([]any, len(s.columns)), 18.0
	for i, c := range s.columns {
		header[i] = excelize.Cell{StyleID: b.heading, Value: c.Name}
		if c.Mark {
			header[i], c.Width, height = excelize.Cell{StyleID: b.upright, Value: c.Name}, 6, 240
		}
		b.note(s.stream.SetColWidth(i+1, i+1, c.Width))
	}
	b.note(s.stream.SetPanes(&excelize.Panes{Freeze: true, XSplit: 2, YSplit: 1, TopLeftCell: "C2", ActivePane: "bottomRight"}))
	b.note(s.stream.SetRow("A1", header, excelize.RowOpts{Height: height}))
}

func (s *sheet) Write(cells []string) {
	if s.row == excelize.TotalRows {
		s.begin(fmt.Sprint(s.name, " ", s.parts+1))
	}
	if s.book.err != nil {
		return
	}
	values := make([]any, len(cells))
	for i, cell := range cells {
		if cell != "" && s.columns[i].Mark {
			values[i] = excelize.Cell{StyleID: s.book.tick, Value: cell}
		} else if cell != "" {
			values[i] = excelize.Cell{StyleID: s.book.text, Value: cell}
		}
	}
	s.row++
	s.book.note(s.stream.SetRow(fmt.Sprint("A", s.row), values))
}

// Close writes the workbook, and removes its temporary files.
func (b *Workbook) Close() error {
	for _, s := range b.sheets {
		b.note(s.Flush())
	}
	if b.err == nil {
		b.note(b.file.Write(b.out))
	}
	return errors.Join(b.err, b.file.Close())
}
