package catalog

import (
	"bytes"
	"errors"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/goccy/go-yaml"
	"github.com/goccy/go-yaml/ast"
	"github.com/goccy/go-yaml/lexer"
	"github.com/goccy/go-yaml/parser"
	"github.com/goccy/go-yaml/token"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"rolebook/internal/fault"
)

// MaxFileBytes is the size of the largest file that Parse reads.
const MaxFileBytes = 8 << 20

// maxNesting is far more than the format needs. The parser's time grows with its square.
const maxNesting = 32

var errEmpty = mistake(1, "the file is empty; to remove everything, write `resources: []` and `templates: []`")

// document is a YAML syntax tree, read by hand so that every value keeps its line.
type document struct {
	root    ast.Node
	anchors map[string]ast.Node
}

type scalar struct {
	text string
	line int
}

func (s scalar) String() string { return strconv.Quote(fault.Clip(s.text)) }

func parseDocument(data []byte) (*document, error) {
	source, err := decodeText(data)
	if err != nil {
		return nil, err
	}
	tokens := lexer.Tokenize(source)
	if err := checkNesting(tokens); err != nil {
		return nil, err
	}
	file, err := parser.Parse(tokens, 0)
	if syntax, ok := errors.AsType[yaml.Error](err); ok && syntax.GetToken() != nil {
		return nil, mistake(syntax.GetToken().Position.Line, "%s", fault.Clip(syntax.GetMessage()))
	} else if err != nil {
		return nil, mistake(1, "this is neither YAML nor JSON")
	}
	d := &document{anchors: map[string]ast.Node{}}
	for _, doc := range file.Docs {
		if _, directive := doc.Body.(*ast.DirectiveNode); doc.Body == nil || directive {
			continue
		}
		if d.root != nil {
			return nil, mistake(lineOf(doc.Body), "a second document starts here; put everything in one")
		}
		d.root = doc.Body
	}
	if d.root == nil {
		return nil, errEmpty
	}
	for _, node := range ast.Filter(ast.AnchorType, d.root) {
		if anchor, ok := node.(*ast.AnchorNode); ok {
			d.anchors[anchor.Name.GetToken().Value] = anchor.Value
		}
	}
	return d, nil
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
		if number++; !utf8.Valid(line) || bytes.ContainsRune(line, 0) || bytes.ContainsRune(line, utf8.RuneError) {
			return "", mistake(number, "this is neither UTF-8 nor UTF-16 with a byte-order mark; save the file as UTF-8")
		}
	}
	return string(data), nil
}

func checkNesting(tokens token.Tokens) error {
	brackets, dashes, line := 0, 0, 0
	for _, t := range tokens {
		if t.Position.Line != line {
			dashes, line = 0, t.Position.Line
		}
		switch t.Type { //nolint:exhaustive // The other tokens do not nest.
		case token.SequenceStartType, token.MappingStartType:
			brackets++
		case token.SequenceEndType, token.MappingEndType:
			brackets--
		case token.SequenceEntryType, token.MappingKeyType:
			dashes++
		}
		if brackets+dashes > maxNesting {
			return mistake(line, "this is nested more than %d deep", maxNesting)
		}
	}
	return nil
}

func lineOf(node ast.Node) int {
	if t := node.GetToken(); t != nil {
		return max(t.Position.Line, 1)
	}
	return 1
}

// resolve follows an anchor or an alias to its value.
func (d *document) resolve(node ast.Node) ast.Node {
	switch n := node.(type) {
	case *ast.AnchorNode:
		return n.Value
	case *ast.AliasNode:
		if target := d.anchors[n.Value.GetToken().Value]; target != nil {
			return target
		}
	}
	return node
}

func (d *document) mapping(node ast.Node, what string, keys ...string) (map[string]ast.Node, error) {
	m, ok := d.resolve(node).(*ast.MappingNode)
	if !ok {
		return nil, mistake(lineOf(node), "%s must be a mapping with the keys %s", what, strings.Join(keys, ", "))
	}
	fields := map[string]ast.Node{}
	for _, pair := range m.Values {
		key := scalar{pair.Key.GetToken().Value, lineOf(pair.Key)}
		if !slices.Contains(keys, key.text) {
			return nil, mistake(key.line, "unknown key %s; %s has %s", key, what, strings.Join(keys, ", "))
		}
		if fields[key.text] != nil {
			return nil, mistake(key.line, "the key %s is repeated", key)
		}
		fields[key.text] = pair.Value
	}
	return fields, nil
}

// scalar returns a value as it was typed, so that `text: 007` is not the number 7.
func (d *document) scalar(node ast.Node, what string) (scalar, error) {
	switch n := d.resolve(node).(type) {
	case *ast.StringNode:
		return scalar{n.Value, lineOf(node)}, nil
	case *ast.LiteralNode:
		return scalar{strings.TrimSpace(n.Value.Value), lineOf(node)}, nil
	case *ast.IntegerNode, *ast.FloatNode, *ast.BoolNode:
		return scalar{n.GetToken().Value, lineOf(node)}, nil
	}
	return scalar{}, mistake(lineOf(node), "%s must be a single value", what)
}

// each reads every item of a list. A list that is absent or null is empty.
func each[T any](d *document, node ast.Node, what string, most int, read func(ast.Node) (T, error)) ([]T, error) {
	if _, null := node.(*ast.NullNode); node == nil || null {
		return nil, nil
	}
	list, ok := d.resolve(node).(*ast.SequenceNode)
	if !ok {
		return nil, mistake(lineOf(node), "%s must be a list", what)
	}
	if len(list.Values) > most {
		return nil, mistake(lineOf(list.Values[most]), "there can be at most %d %s", most, what)
	}
	items := make([]T, len(list.Values))
	for i, value := range list.Values {
		var err error
		if items[i], err = read(value); err != nil {
			return nil, err
		}
	}
	return items, nil
}
