package text

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"rolebook/internal/lib/fault"
)

// EncodingError names the first line of a file that is not text in the expected encoding.
type EncodingError struct {
	Line     int
	Encoding string
}

func (e *EncodingError) Error() string { return fmt.Sprintf("line %d is not %s", e.Line, e.Encoding) }

var lineEnds = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n")

// Decode returns a file's text, with \n for every line end. A byte-order mark says that it is UTF-8 or UTF-16.
// Without one it is in the encoding with this WHATWG label, or for "" in UTF-8.
func Decode(data []byte, label string) (string, error) {
	label = cmp.Or(label, "UTF-8")
	encoding, err := htmlindex.Get(label)
	if err != nil {
		return "", fault.Input("The encoding must be a name such as windows-1250 or shift_jis, not %q.", fault.Clip(label))
	}
	decoded, _, err := transform.Bytes(unicode.BOMOverride(encoding.NewDecoder()), data)
	if err != nil {
		return "", errors.Join(&EncodingError{1, label}, err)
	}
	// A decoder writes U+FFFD for bytes that it cannot read. A valid UTF-8 file may have that character itself.
	invalid := "\x00\ufffd"
	if utf8.Valid(data) && bytes.HasSuffix(data, decoded) {
		invalid = "\x00"
	}
	content := lineEnds.Replace(string(decoded))
	if i := strings.IndexAny(content, invalid); i >= 0 {
		return "", &EncodingError{1 + strings.Count(content[:i], "\n"), label}
	}
	return content, nil
}
