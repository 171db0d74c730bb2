package table

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"
)

// The library rounds a long number in a styled cell, and garbles patterns such as that of a phone number.
// So it is told to mark those numbers instead, and they are formatted here.

// digitFormats has the patterns of digits, by the number after the mark.
type digitFormats []string

const (
	patternMark = "\ue000"
	wholeFormat = 1
	textFormat  = 49
	// rawFormat is an id that the library does not know, and so leaves alone.
	rawFormat = 1 << 20
)

var (
	// digitPattern is a format of only digits and literals, such as 00000 or [<=9999999]###-####;(###) ###-####.
	digitPattern = regexp.MustCompile(`^(\[<=?\d+]([0#()+ -]|\\.|"[^";]*")+;)*([0#()+ -]|\\.|"[^";]*")+$`)
	condition    = regexp.MustCompile(`^\[<(=?)(\d+)]`)
	localePrefix = regexp.MustCompile(`^\[\$-[\w-]+]`)
	patternPart  = regexp.MustCompile(`\\.|"[^"]*"|.`)
)

func takeOverFormats(book *excelize.File) (patterns digitFormats) {
	marked := `"` + "\t" + `"@`
	style, err := book.NewStyle(&excelize.Style{CustomNumFmt: &marked}) // This also loads the styles.
	if err != nil {
		return nil
	}
	asText := book.Styles.CellXfs.Xf[style].NumFmtID
	for i := range book.Styles.CellXfs.Xf {
		switch id := &book.Styles.CellXfs.Xf[i].NumFmtID; {
		case *id == nil || **id == 0 || **id == wholeFormat:
			*id = new(rawFormat)
		case **id == textFormat:
			*id = asText
		}
	}
	for _, f := range book.Styles.NumFmts.NumFmt {
		switch f.FormatCode = localePrefix.ReplaceAllString(f.FormatCode, ""); {
		case strings.EqualFold(f.FormatCode, "General"), f.FormatCode == "0": // LibreOffice writes the built-in ones as its own.
			f.NumFmtID = -1
		case f.FormatCode == "@":
			f.FormatCode = marked
		case digitPattern.MatchString(f.FormatCode):
			patterns, f.FormatCode = append(patterns, f.FormatCode), fmt.Sprintf(`0"%s%d"`, patternMark, len(patterns))
		case strings.Contains(strings.TrimSuffix(f.FormatCode, ";@"), ";"): // Sections can hide a value, and the library picks the wrong one for 0.
			f.NumFmtID = -1
		}
	}
	return patterns
}

func (patterns digitFormats) apply(cells []string) {
	for i, cell := range cells {
		if digits, index, marked := strings.Cut(cell, patternMark); marked {
			if n, err := strconv.Atoi(index); err == nil && n >= 0 && n < len(patterns) {
				cells[i] = formatDigits(digits, patterns[n])
			}
		}
	}
}

// formatDigits fills the first section whose condition holds, from the right. The first placeholder takes all that is left.
func formatDigits(digits, pattern string) string {
	number, _ := strconv.ParseFloat(digits, 64)
	var section string
	for section = range strings.SplitSeq(pattern, ";") {
		m := condition.FindStringSubmatch(section)
		if m == nil {
			break
		}
		if limit, _ := strconv.ParseFloat(m[2], 64); number < limit || (number == limit && m[1] == "=") {
			section = section[len(m[0]):]
			break
		}
	}
	parts := patternPart.FindAllString(section, -1)
	first := slices.IndexFunc(parts, func(part string) bool { return part == "0" || part == "#" })
	for i, part := range slices.Backward(parts) {
		switch {
		case part != "0" && part != "#":
			parts[i] = strings.Trim(strings.TrimPrefix(part, `\`), `"`)
		case digits == "":
			parts[i] = strings.TrimPrefix(part, "#")
		case i == first:
			parts[i] = digits
		default:
			parts[i], digits = digits[len(digits)-1:], digits[:len(digits)-1]
		}
	}
	return strings.Join(parts, "")
}
