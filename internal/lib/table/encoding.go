package table

import (
	"bytes"
	"strings"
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
	case otherCodePage(data) != 0:
		return "", nil, fault.Input("Line %d is neither UTF-8 nor Windows-1252, and may be from DOS or an old Mac. Save the file as UTF-8.", otherCodePage(data))
	default:
		from, notes = charmap.Windows1252, []string{"The file is not UTF-8, and was read as Windows-1252. If names look wrong, save it as UTF-8."}
	}
	if from != nil {
		const lost = "\ufffd"
		if data, err = from.NewDecoder().Bytes(data); err != nil || bytes.Contains(data, []byte(lost)) {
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

// otherCodePage returns the first line with a byte that Windows-1252 lacks, or has for a sign or capital that does not belong inside a word.
// CP850 and Mac OS Roman have their letters with accents there. It is 0 if there is none.
func otherCodePage(data []byte) int {
	const undefined, signs, capitals = "\x81\x8d\x8f\x90\x9d", "\x80\x82\x83\x84\x86\x87\x88\x89\x8b\x93\x94\x98\x99\x9b", "\x8a\x8c\x8e"
	letter := func(i int) bool { return i >= 0 && i < len(data) && data[i]|0x20 >= 'a' && data[i]|0x20 <= 'z' }
	for i, b := range data {
		is := func(set string) bool { return b >= 0x80 && strings.IndexByte(set, b) >= 0 }
		if is(undefined+"\x9f") || (is(signs+capitals) && letter(i-1) && letter(i+1) && (is(signs) || data[i+1] >= 'a')) {
			return 1 + bytes.Count(data[:i], []byte("\n"))
		}
	}
	return 0
}
