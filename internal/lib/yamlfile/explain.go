package yamlfile

import (
	"encoding/json"
	"errors"
	"regexp"
	"strings"
)

// slips are what editors hide or other formats allow, and what to do about each.
var slips = []struct {
	pattern *regexp.Regexp
	problem string
}{
	{regexp.MustCompile(`^[ -]*\t`), "a tab indents this line; YAML takes only spaces"},
	{
		regexp.MustCompile(`(^[ -]*|^[ -]*"?\w+"?: *)[\x{a0}\x{202f}\x{2007}]`),
		"there is a no-break space, as web pages and word processors make them; type a plain space",
	},
	{regexp.MustCompile(`(^|[\s,{\[])(//|/\*)`), "there is a // or /* comment; JSON has none, and YAML's start with #"},
	{regexp.MustCompile(`(^[ -]*|: +|[,\[{] *)[“”„‘’]`), "there is a curly quote; type a straight one"},
}

var quotedOrComment = regexp.MustCompile(`"(\\.|[^"\\])*"|(^|\s)#.*`)

// WithHint replaces a Mistake with its likely cause, if its line or one next to it has a usual slip.
func WithHint(data []byte, err error) error {
	mistake, ok := errors.AsType[*Mistake](err)
	if !ok {
		return err
	}
	source, broken := decodeText(data, len(data))
	if broken != nil || json.Valid([]byte(source)) {
		return err
	}
	inJSON, number := strings.HasPrefix(strings.TrimSpace(source), "{"), 0
	for line := range strings.Lines(source) {
		if number++; number > mistake.Line+1 {
			break
		} else if number < mistake.Line-1 && !inJSON && number > 1 {
			continue
		}
		line = quotedOrComment.ReplaceAllLiteralString(line, `"a"`)
		for i, slip := range slips {
			if slip.pattern.MatchString(line) && (i > 0 || !inJSON) { // JSON may be indented with tabs.
				return At(number, "%s (%s)", slip.problem, mistake)
			}
		}
	}
	return err
}
