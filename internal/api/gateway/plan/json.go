package plan

import "encoding/json"

// objectWriter writes a JSON object with its keys in the order given. A GraphQL name needs no escaping.
type objectWriter struct{ text []byte }

func (w *objectWriter) add(key string, value json.RawMessage) {
	if isNull(value) {
		value = null
	}
	w.text = append(append(w.text, `,"`+key+`":`...), value...)
}

func (w *objectWriter) close() json.RawMessage {
	if w.text == nil {
		return json.RawMessage("{}")
	}
	w.text[0] = '{'
	return append(w.text, '}')
}

func quote(s string) json.RawMessage {
	quoted, _ := json.Marshal(s) // A string always encodes.
	return quoted
}

// unquote returns "" for anything but a string.
func unquote(raw json.RawMessage) (s string) {
	_ = json.Unmarshal(raw, &s)
	return s
}
