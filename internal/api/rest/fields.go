package rest

import (
	"strings"

	"rolebook/internal/api/httpx"
	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/text"
)

const maxFieldsDepth = 10

// selection is a parsed `fields` parameter: the keys to keep, each with what to keep of it. Nil keeps everything.
type selection map[string]selection

// parseFields reads a list such as items[id,role_name],total_count.
func parseFields(s string) (selection, error) {
	if strings.TrimSpace(s) == "" {
		return nil, nil
	}
	fields, rest, ok := parseSelection(s, 1)
	if !ok || rest != "" {
		return nil, fault.Input(
			"The fields parameter is malformed at character %d. Write it like items[id,role_name],total_count, "+
				"at most %d deep.",
			len(s)-len(rest)+1,
			maxFieldsDepth,
		)
	}
	return fields, nil
}

func parseSelection(s string, depth int) (fields selection, rest string, ok bool) {
	fields = selection{}
	for more := true; more; s, more = strings.CutPrefix(strings.TrimSpace(s), ",") {
		end := strings.IndexAny(s, ",[]")
		if end < 0 {
			end = len(s)
		}
		name := text.SnakeCase(strings.TrimSpace(s[:end]))
		if name == "" || depth > maxFieldsDepth {
			return nil, s, false
		}
		var inner selection
		var nested bool
		if s, nested = strings.CutPrefix(s[end:], "["); nested {
			if inner, s, ok = parseSelection(s, depth+1); ok {
				s, ok = strings.CutPrefix(s, "]")
			}
			if !ok {
				return nil, s, false
			}
		}
		fields.add(name, inner)
	}
	return fields, s, true
}

// add keeps the union when a key is named twice.
func (s selection) add(name string, inner selection) {
	known, repeated := s[name]
	if !repeated || inner == nil {
		s[name] = inner
		return
	}
	for key, deeper := range inner {
		if known != nil {
			known.add(key, deeper)
		}
	}
}

// of reports whether a key is kept, and what of it.
func (s selection) of(key string) (inner selection, kept bool) {
	inner, kept = s[key]
	return inner, kept || s == nil
}

// encode returns the selected part of a reply.
func (s selection) encode(reply any) []byte { return httpx.Marshal(s.apply(reply)) }

func (s selection) apply(reply any) any {
	var value any
	if s == nil || httpx.DecodeJSON("reply", httpx.Marshal(reply), &value) != nil {
		return reply
	}
	s.trim(value)
	return value
}

func (s selection) trim(value any) {
	switch value := value.(type) {
	case []any:
		for _, item := range value {
			s.trim(item)
		}
	case map[string]any:
		for key, field := range value {
			if inner, kept := s.of(text.SnakeCase(key)); kept {
				inner.trim(field)
			} else {
				delete(value, key)
			}
		}
	}
}
