package authzen

import (
	"reflect"
	"testing"

	"rolebook/internal/api/httpx"
)

// The quick way of reading a question must give what the tidying one gives.
func FuzzIsPlain(f *testing.F) {
	f.Add([]byte(`{"subject": {"type": "customer", "id": "2"}, "action": {"name": "a"}, "resource": {"type": "company", "id": "1", "properties": {"owner": "3"}}}`))
	f.Add([]byte(`{"subject": {"id": "2", "ID": "1"}}`))
	f.Add([]byte(`{"subject": {"id": "2"}, "subject": {"type": "a"}}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		var body any
		var quick, tidied question
		if !isPlain(data) || httpx.DecodeJSON("body", data, &body) != nil || httpx.DecodeJSON("body", data, &quick) != nil {
			return
		}
		if err := httpx.DecodeJSON("body", httpx.Marshal(tidy(body)), &tidied); err != nil || !reflect.DeepEqual(quick, tidied) {
			t.Fatalf("%s, %v; want %s", httpx.Marshal(quick), err, httpx.Marshal(tidied))
		}
	})
}
