// Package yamlfile reads YAML and JSON files that people write, and says on which line a mistake is.
package yamlfile

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v4"
	"go.yaml.in/yaml/v4/plugin/loaderlimits"

	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/text"
)

// maxNesting is far more than the format needs.
const maxNesting = 32

var (
	versionDirective = regexp.MustCompile(`(?m)^%YAML 1\.2`)
	// An escaped backslash matches too, so that it is not taken for the start of a pair.
	surrogatePair = regexp.MustCompile(`\\\\|(?i:\\ud[89ab]..\\ud[c-f]..)`)
)

// Mistake is something wrong at a line of the file.
type Mistake struct {
	Line    int
	Problem string
}

func (m *Mistake) Error() string { return fmt.Sprintf("line %d: %s", m.Line, m.Problem) }

// At makes a Mistake.
func At(line int, format string, args ...any) error {
	return &Mistake{Line: line, Problem: fmt.Sprintf(format, args...)}
}

// OnlyLine replaces a Mistake by one that quotes nothing, for a file that holds secrets.
// It returns any other error as it is.
func OnlyLine(err error, advice string) error {
	if mistake, ok := errors.AsType[*Mistake](err); ok {
		return At(mistake.Line, "%s", advice)
	}
	return err
}

// Scalar is a value as it was typed.
type Scalar struct {
	Text string
	Line int
}

func (s Scalar) String() string { return strconv.Quote(fault.Clip(s.Text)) }

// Parse returns the syntax tree, which is read by hand so that every value keeps its line. For an empty file it is nil.
func Parse(data []byte, maxBytes int) (*yaml.Node, error) {
	source, err := decodeText(data, maxBytes)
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
		case errors.Is(err, io.EOF):
			return root, nil
		case err != nil:
			return nil, syntaxMistake(err, source)
		case len(document.Content) == 0 || IsNull(document.Content[0]):
		case root != nil:
			return nil, At(document.Content[0].Line, "a second document starts here; put everything in one")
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
		return At(1, "this is neither YAML nor JSON")
	}
	lines := strings.Split(strings.TrimRight(source, "\n"), "\n")
	line, problem := min(max(syntax.Mark.Line, 1), len(lines)), fault.Clip(syntax.Message)
	// An open quote or bracket is noticed far from where it was opened.
	if start := syntax.ContextMark.Line; start > 0 && start < line {
		return At(line, "%s, %s that starts on line %d", problem, syntax.ContextMsg, start)
	}
	// Quoting shows what an editor hides, such as a tab.
	return At(line, "%s: %s", problem, Scalar{Text: lines[line-1]})
}

// decodeText reads a file as editors save it: UTF-8 or UTF-16, with any line ends.
func decodeText(data []byte, maxBytes int) (string, error) {
	if len(data) > maxBytes {
		return "", At(1, "the file is larger than %d MiB", maxBytes>>20)
	}
	source, err := text.Decode(data, "")
	if broken, ok := errors.AsType[*text.EncodingError](err); ok {
		return "", At(broken.Line, "this is neither UTF-8 nor UTF-16 with a byte-order mark; save the file as UTF-8")
	}
	number := 0
	for line := range strings.Lines(source) {
		number++
		if strings.ContainsFunc(line, unprintable) {
			return "", At(number, "there is a control character in %s", Scalar{Text: line})
		}
	}
	return source, err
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

// IsNull is also true of a node that is absent.
func IsNull(node *yaml.Node) bool {
	return node == nil || node.Kind == yaml.ScalarNode && node.ShortTag() == "!!null"
}

// Mapping returns the values of a mapping that may have only these keys. With a wrong key it still returns the others.
func Mapping(node *yaml.Node, what string, keys ...string) (fields map[string]*yaml.Node, err error) {
	if resolve(node).Kind != yaml.MappingNode {
		return nil, At(node.Line, "%s must be a mapping with the keys %s", what, strings.Join(keys, ", "))
	}
	fields = map[string]*yaml.Node{}
	for pair := range slices.Chunk(resolve(node).Content, 2) {
		switch key := (Scalar{resolve(pair[0]).Value, pair[0].Line}); {
		case fields[key.Text] == nil && slices.Contains(keys, key.Text):
			fields[key.Text] = pair[1]
		case err != nil:
		case fields[key.Text] != nil:
			err = At(key.Line, "the key %s is repeated", key)
		default:
			err = At(key.Line, "unknown key %s; %s has %s", key, what, strings.Join(keys, ", "))
		}
	}
	return fields, err
}

// Value returns a value as it was typed, so that `text: 007` is not the number 7.
func Value(node *yaml.Node, what string) (Scalar, error) {
	value := resolve(node)
	switch {
	case IsNull(value):
		return Scalar{}, At(node.Line, "%s has no value", what)
	case value.Kind != yaml.ScalarNode:
		return Scalar{}, At(node.Line, "%s must be a single value", what)
	}
	return Scalar{strings.TrimSpace(value.Value), node.Line}, nil
}

// List reads every item of a list. A list that is absent or null is empty.
func List[T any](node *yaml.Node, what string, most int, read func(*yaml.Node) (T, error)) ([]T, error) {
	if IsNull(node) {
		return nil, nil
	}
	list := resolve(node)
	if list.Kind != yaml.SequenceNode {
		return nil, At(node.Line, "%s must be a list", what)
	}
	if len(list.Content) > most {
		return nil, At(list.Content[most].Line, "there can be at most %d %s", most, what)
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

// Pairs reads a mapping of single values, whatever its keys. One that is absent or null is empty.
func Pairs(node *yaml.Node, what string, most int) (pairs [][2]Scalar, err error) {
	if IsNull(node) {
		return nil, nil
	}
	if mapping := resolve(node); mapping.Kind != yaml.MappingNode || len(mapping.Content) > 2*most {
		return nil, At(node.Line, "%s must be a mapping with at most %d keys", what, most)
	}
	for pair := range slices.Chunk(resolve(node).Content, 2) {
		key := Scalar{resolve(pair[0]).Value, pair[0].Line}
		value, err := Value(pair[1], key.String())
		if err != nil {
			return nil, err
		}
		pairs = append(pairs, [2]Scalar{key, value})
	}
	return pairs, nil
}
