package table

import (
	"bytes"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"rolebook/internal/lib/fault"
)

// decode returns a file's text, with a note if the encoding had to be assumed.
func decode(data []byte) (text string, notes []string, err error) {
	starts := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }
	var from encoding.Encoding
	switch {
	case starts("\xff\xfe\x00\x00"), starts("\x00\x00\xfe\xff"):
		from = utf32.UTF32(utf32.LittleEndian, utf32.ExpectBOM)
	case starts("\xff\xfe"), starts("\xfe\xff"), len(data) > 1 && data[0] != 0 && data[1] == 0:
		from = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case len(data) > 1 && data[0] == 0 && data[1] != 0:
		from = unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	case utf8.Valid(data):
	case bytes.IndexByte(data, 0) >= 0:
		return "", nil, errNotText
	case mostlyUTF8(data):
		return "", nil, fault.Input("Line %d is not UTF-8, but other lines are. Save the whole file as UTF-8.", firstBrokenLine(data))
	default:
		from, notes = charmap.Windows1252, []string{"The file is not UTF-8, and was read as Windows-1252. If names look wrong, save it as UTF-8."}
	}
	if from != nil {
		if data, err = from.NewDecoder().Bytes(data); err != nil {
			return "", nil, errNotText
		}
	}
	if bytes.IndexByte(data, 0) >= 0 {
		return "", nil, errNotText
	}
	return string(bytes.TrimPrefix(data, []byte("\ufeff"))), notes, nil
}

var errNotText = fault.Input("This is neither text nor an .xlsx workbook. Save it as CSV or .xlsx.")

// mostlyUTF8 tells a file that mixes encodings from one in Windows-1252, where a valid sequence is a rare accident.
func mostlyUTF8(data []byte) bool {
	valid, broken := 0, 0
	for _, r := range string(data) {
		if r == utf8.RuneError {
			broken++
		} else if r >= utf8.RuneSelf {
			valid++
		}
	}
	return valid*20 > broken
}

func firstBrokenLine(data []byte) (number int) {
	for line := range bytes.Lines(data) {
		number++
		if !utf8.Valid(line) {
			break
		}
	}
	return number
}
