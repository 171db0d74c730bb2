package manifest

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"go.yaml.in/yaml/v4"
	"go.yaml.in/yaml/v4/plugin/loaderlimits"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"rolebook/internal/lib/fault"
)

// MaxFileBytes is the size of the largest file that Parse reads.
const MaxFileBytes = 8 << 20

// maxNesting is far more than the format needs.
const maxNesting = 32

var errEmpty = mistake(1, "the file is empty; to remove everything, write `resources: []` and `templates: []`")

var (
	versionDirective = regexp.MustCompile(`(?m)^%YAML 1\.2`)
	// An escaped backslash matches too, so that it is not taken for the start of a pair.
	surrogatePair = regexp.MustCompile(`\\\\|(?i:\\ud[89ab]..\\ud[c-f]..)`)
)

type scalar struct {
	text string
	line int
}

func (s scalar) String() string { return strconv.Quote(fault.Clip(s.text)) }

// parseDocument returns the syntax tree, which is read by hand so that every value keeps its line.
func parseDocument(data []byte) (*yaml.Node, error) {
	source, err := decodeText(data)
	if err != nil {
		return nil, err
	}
	loader, err := yaml.NewLoader(strings.NewReader(asYAML11(source)),
		yaml.WithPlugin(loaderlimits.New(loaderlimits.DepthFunc(checkNesting))))
	if err != nil {
		return nil, err
	}
	var root *yaml.Node
	for {
		var document yaml.Node
		err := loader.Load(&document)
		switch {
		case errors.Is(err, io.EOF) && root == nil:
			return nil, errEmpty
		case errors.Is(err, io.EOF):
			return root, nil
		case err != nil:
			return nil, syntaxMistake(err, source)
		case len(document.Content) == 0 || isNull(document.Content[0]):
		case root != nil:
			return nil, mistake(document.Content[0].Line, "a second document starts here; put everything in one")
		default:
			root = document.Content[0]
		}
	}
}

// asYAML11 respells the two things that the parser refuses in YAML 1.2 and JSON. Every line keeps its number.
func asYAML11(source string) string {
	if !json.Valid([]byte(source)) {
		return versionDirective.ReplaceAllLiteralString(source, "%YAML 1.1")
	}
	return surrogatePair.ReplaceAllStringFunc(source, func(escape string) string {
		var character string
		if escape == `\\` || json.Unmarshal([]byte(`"`+escape+`"`), &character) != nil {
			return escape
		}
		return character
	})
}

func checkNesting(depth int, _ *yaml.DepthContext) error {
	if depth > maxNesting {
		return fmt.Errorf("this is nested more than %d deep", maxNesting)
	}
	return nil
}

func syntaxMistake(err error, source string) error {
	syntax, ok := errors.AsType[*yaml.LoadError](err)
	if !ok {
		return mistake(1, "this is neither YAML nor JSON")
	}
	lines := strings.Split(strings.TrimRight(source, "\n"), "\n")
	line, problem := min(max(syntax.Mark.Line, 1), len(lines)), fault.Clip(syntax.Message)
	// An open quote or bracket is noticed far from where it was opened.
	if start := syntax.ContextMark.Line; start > 0 && start < line {
		return mistake(line, "%s, %s that starts on line %d", problem, syntax.ContextMsg, start)
	}
	// Quoting shows what an editor hides, such as a tab.
	return mistake(line, "%s: %s", problem, scalar{text: lines[line-1]})
}

// decodeText reads a file as editors save it: UTF-8 or UTF-16, with any line ends.
func decodeText(data []byte) (string, error) {
	if len(data) > MaxFileBytes {
		return "", mistake(1, "the file is larger than %d MiB", MaxFileBytes>>20)
	}
	data, _, err := transform.Bytes(unicode.BOMOverride(transform.Nop), data)
	if err != nil {
		return "", mistake(1, "the file's encoding is broken; save it as UTF-8")
	}
	data = bytes.ReplaceAll(bytes.ReplaceAll(data, []byte("\r\n"), []byte("\n")), []byte("\r"), []byte("\n"))
	number := 0
	for line := range bytes.Lines(data) {
		number++
		if !utf8.Valid(line) || bytes.ContainsRune(line, 0) || bytes.ContainsRune(line, utf8.RuneError) {
			return "", mistake(number, "this is neither UTF-8 nor UTF-16 with a byte-order mark; save the file as UTF-8")
		}
		if bytes.ContainsFunc(line, unprintable) {
			return "", mistake(number, "there is a control character in %s", scalar{text: string(line)})
		}
	}
	return string(data), nil
}

// unprintable is what YAML forbids. The parser does not say on which line it has met one.
func unprintable(r rune) bool {
	return r < ' ' && r != '\t' && r != '\n' || r >= 0x7f && r <= 0x9f || r == 0xfffe || r == 0xffff
}

func resolve(node *yaml.Node) *yaml.Node {
	if node.Kind == yaml.AliasNode {
		return node.Alias
	}
	return node
}

// isNull is also true of a node that is absent.
func isNull(node *yaml.Node) bool {
	return node == nil || node.Kind == yaml.ScalarNode && node.ShortTag() == "!!null"
}

func readMapping(node *yaml.Node, what string, keys ...string) (map[string]*yaml.Node, error) {
	if resolve(node).Kind != yaml.MappingNode {
		return nil, mistake(node.Line, "%s must be a mapping with the keys %s", what, strings.Join(keys, ", "))
	}
	fields := map[string]*yaml.Node{}
	for pair := range slices.Chunk(resolve(node).Content, 2) {
		key := scalar{resolve(pair[0]).Value, pair[0].Line}
		if !slices.Contains(keys, key.text) {
			return nil, mistake(key.line, "unknown key %s; %s has %s", key, what, strings.Join(keys, ", "))
		}
		if fields[key.text] != nil {
			return nil, mistake(key.line, "the key %s is repeated", key)
		}
		fields[key.text] = pair[1]
	}
	return fields, nil
}

// readScalar returns a value as it was typed, so that `text: 007` is not the number 7.
func readScalar(node *yaml.Node, what string) (scalar, error) {
	value := resolve(node)
	switch {
	case isNull(value):
		return scalar{}, mistake(node.Line, "%s has no value", what)
	case value.Kind != yaml.ScalarNode:
		return scalar{}, mistake(node.Line, "%s must be a single value", what)
	}
	return scalar{strings.TrimSpace(value.Value), node.Line}, nil
}

// readList reads every item of a list. A list that is absent or null is empty.
func readList[T any](node *yaml.Node, what string, most int, read func(*yaml.Node) (T, error)) ([]T, error) {
	if isNull(node) {
		return nil, nil
	}
	list := resolve(node)
	if list.Kind != yaml.SequenceNode {
		return nil, mistake(node.Line, "%s must be a list", what)
	}
	if len(list.Content) > most {
		return nil, mistake(list.Content[most].Line, "there can be at most %d %s", most, what)
	}
	items := make([]T, len(list.Content))
	for i, value := range list.Content {
		var err error
		if items[i], err = read(value); err != nil {
			return nil, err
		}
	}
	return items, nil
}
