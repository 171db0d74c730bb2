package transfer

import (
	"errors"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/table"
	"rolebook/internal/lib/text"
)

const peopleSheet = "People"

// defaultHeader is for rows without a header, as people paste them.
var defaultHeader = []string{"email", "first name", "last name", "roles", "team"}

func isPerson(cells []string) bool {
	if len(cells) < 3 {
		return false
	}
	_, err := readEmail(cells[0])
	return err == nil
}

func readPeople(data []byte, encoding string, rows int, unpacked int64) (*File, error) {
	t, err := table.Read(data, table.Options{
		MaxRows: rows, MaxUnpacked: unpacked, Encoding: encoding, Sheet: peopleSheet,
		Score: countHeaders, IsWhole: hasEmailHeader, DefaultHeader: defaultHeader, StartsList: isPerson,
	})
	if errors.Is(err, table.ErrNoHeader) {
		return nil, fault.Input(
			"The file has no header. One of its first rows must name the columns, such as: email, first name, last name.",
		)
	} else if err != nil {
		return nil, err
	}
	f := &File{report: Report{Notes: t.Notes}}
	places, err := f.readHeader(t.Header)
	if err != nil {
		return nil, err
	}
	entries := map[[2]string]*companyEntry{}
	unnamed := map[int]bool{}
	for i, row := range t.Rows {
		for place, cell := range row.Cells {
			if cell != "" && t.Header.Cell(place) == "" && !row.Shifted && !unnamed[place] {
				unnamed[place] = true
				f.report.IgnoredColumns = append(f.report.IgnoredColumns, table.Letter(place))
			}
		}
		t.Rows[i].Cells = nil // That frees them.
		p := &person{row: row.Number}
		for at, place := range places {
			if p.values[at] = row.Cell(place); at != roles && strings.ContainsAny(p.values[at], "\n\t") { // It is only wrapped.
				p.values[at] = strings.Join(strings.Fields(p.values[at]), " ")
			}
		}
		for at := range columnCount {
			if err := checkCell(at, p.values[at]); err != nil && !row.IsText(places[at]) {
				_ = f.refuse(p, at, err) // It is a refusal.
			}
		}
		if row.Shifted {
			p.action = Refused
			_ = f.report.add(Mistake{Row: p.row}, fault.Input(
				"This row has more cells than the header. Put quotes around a value that has the separator in it, or remove the separator at the end.",
			))
		}
		f.check(p)
		if id, whole := text.Whole(p.values[companyID]); whole {
			p.values[companyID] = strconv.FormatInt(id, 10)
		}
		key := [2]string{text.Key(p.values[companyName]), p.values[companyID]}
		if entries[key] == nil {
			entries[key] = &companyEntry{line: p.row, name: p.values[companyName], id: key[1]}
			f.companies = append(f.companies, entries[key])
		}
		entries[key].people = append(entries[key].people, p)
	}
	return f, nil
}

// readHeader returns where each field is.
func (f *File) readHeader(header table.Row) (map[field]int, error) {
	places := map[field]int{}
	keys := make([]string, len(header.Cells))
	for place, name := range header.Cells {
		keys[place] = headerKey(name)
	}
	// Beside Vorname, Name is the family name.
	if name := slices.Index(keys, "name"); name >= 0 && slices.Contains(keys, "vorname") &&
		!slices.Contains(keys, "nachname") {
		keys[name] = "nachname"
	}
	for place, name := range header.Cells {
		switch at, known := fieldOfHeader[keys[place]]; {
		case name == "":
		case opposesStatus.MatchString(keys[place]):
			return nil, fault.Input(
				"Row %d: the column %q seems to say who has no access. Make it a status column of active and inactive, or remove it.",
				header.Number, fault.Clip(name),
			)
		case !known:
			f.report.IgnoredColumns = append(f.report.IgnoredColumns, fault.Clip(name))
		case f.columns[at] != "":
			return nil, fault.Input("Row %d: the columns %s and %s are both for the %s. Remove or rename one.", header.Number,
				f.columns[at], table.Letter(place), fields[at].header)
		default:
			places[at], f.columns[at] = place, table.Letter(place)
		}
	}
	var missing []string
	for _, at := range []field{email, firstname, lastname} {
		if f.columns[at] == "" {
			missing = append(missing, fields[at].header)
		}
	}
	if missing != nil {
		return nil, fault.New(fault.Invalid, fault.MissingValue,
			"Row %d is the header, and has no column for: %s. Add or rename one.", header.Number, strings.Join(missing, ", "))
	}
	return places, nil
}

var (
	rounded     = regexp.MustCompile(`^\d([.,]\d+)?[Ee]\+\d+$`)
	formulaFail = regexp.MustCompile(`^#(N/A|NV|(REF|VALUE|DIV/0|NUM|NULL|SPILL|CALC|ERROR|WERT|BEZUG|ZAHL)!|NAME\?|#{3,})$`)
)

// checkCell refuses what a spreadsheet has put in place of a value.
func checkCell(at field, cell string) error {
	switch {
	case (at == telephone || at == externalID) && rounded.MatchString(cell):
		return fault.Input(
			"A spreadsheet has rounded this number to %s. Format the column as text, and enter it again.", cell,
		)
	case strings.HasPrefix(cell, "#") && formulaFail.MatchString(cell):
		return fault.Input("This is the error %s of a formula. Put the value in its place.", cell)
	}
	return nil
}
