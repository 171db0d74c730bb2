package yamlfile

import (
	"encoding/json"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"
)

// ParseInParts is Parse for a file with a long list under one key, whose syntax tree would take twenty times the file's size.
// It gives the list's items to visit one by one, and returns the tree without them. It returns nil for a file that it
// cannot take apart, such as one with an anchor or bad syntax. The caller then forgets the items, and uses Parse.
func ParseInParts(data []byte, maxBytes int, key string, visit func(item *yaml.Node)) *yaml.Node {
	source, err := decodeText(data, maxBytes)
	if err != nil || strings.Contains(source, "\u2028") || strings.Contains(source, "\u2029") { // The parser ends a line at these too.
		return nil
	}
	find, asList, style := findInYAML, "%s", yaml.Style(0)
	if json.Valid([]byte(source)) {
		find, asList, style = findInJSON, "[%s]", yaml.FlowStyle
	}
	keyAt, items := find(source, key)
	if len(items) == 0 {
		return nil
	}
	lines := func(from, to int) int { return strings.Count(source[from:to], "\n") }
	above, counted := 0, 0
	for _, item := range items {
		above, counted = above+lines(counted, item.from), item.from
		list, _ := parse(fmt.Sprintf(asList, source[item.from:item.to]))
		if list == nil || len(list.Content) != 1 || !moveDown(list, above) {
			return nil
		}
		visit(list.Content[0])
	}
	from, to := items[0].from, items[len(items)-1].to
	root, _ := parse(source[:from] + strings.Repeat("\n", lines(from, to)) + source[to:])
	if root == nil || root.Kind != yaml.MappingNode || root.Style != style {
		return nil
	}
	// What looked like the key may have been inside a quoted text.
	for pair := range slices.Chunk(root.Content, 2) {
		if pair[0].Value == key && pair[0].Line == lines(0, keyAt)+1 && (IsNull(pair[1]) || pair[1].Kind == yaml.SequenceNode) && len(pair[1].Content) == 0 {
			return root
		}
	}
	return nil
}

// span is a part of the source, in bytes.
type span struct{ from, to int }

// findInYAML finds a list that is written with dashes. An item is its whole lines.
func findInYAML(source, key string) (keyAt int, items []span) {
	head := regexp.MustCompile(`(?m)^` + regexp.QuoteMeta(key) + `:( +#.*| *)\n`).FindStringIndex(source)
	if head == nil {
		return 0, nil
	}
	at, dash := head[1], -1
	for line := range strings.Lines(source[at:]) {
		content := strings.TrimLeft(line, " ")
		indent, isItem := len(line)-len(content), strings.HasPrefix(content, "- ") || content == "-\n"
		switch {
		case isItem && (dash < 0 || indent == dash):
			items, dash = append(items, span{from: at}), indent
		case content == "" || content[0] == '\n' || content[0] == '#', dash >= 0 && indent > dash:
		case indent == 0 && dash >= 0:
			return head[0], items
		default:
			return 0, nil
		}
		at += len(line)
		if dash >= 0 {
			items[len(items)-1].to = at
		}
	}
	return head[0], items
}

// findInJSON takes valid JSON, and so meets no error.
func findInJSON(source, key string) (keyAt int, items []span) {
	d := json.NewDecoder(strings.NewReader(source))
	next := func() json.Token { token, _ := d.Token(); return token }
	var value json.RawMessage
	for isObject := next() == json.Delim('{'); isObject && d.More(); _ = d.Decode(&value) {
		if next() != key {
			continue
		}
		keyAt = int(d.InputOffset())
		for isList := next() == json.Delim('['); isList && d.More() && d.Decode(&value) == nil; {
			end := int(d.InputOffset())
			items = append(items, span{end - len(value), end})
		}
		break
	}
	return keyAt, items
}

// moveDown gives nodes their lines in the whole file. It is false if one has an anchor, which another part could refer to.
func moveDown(node *yaml.Node, lines int) bool {
	node.Line += lines
	return node.Anchor == "" && !slices.ContainsFunc(node.Content, func(inner *yaml.Node) bool { return !moveDown(inner, lines) })
}
