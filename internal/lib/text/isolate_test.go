package text

import "testing"

func TestIsolate(t *testing.T) {
	for name, want := range map[string]string{
		"Müller & Co":   "Müller & Co",
		"a\u202eb":      "\u2068a\u202eb\u2069",
		"שלום":          "\u2068שלום\u2069",
		"\u2069\u202eb": "\u2068\u2068\u2069\u202eb\u2069",
		"\u2067a":       "\u2068\u2067a\u2069\u2069",
		"\u2029\u202eb": "\u2068 \u202eb\u2069",
	} {
		if got := Isolate(name); got != want {
			t.Errorf("Isolate(%+q) = %+q", name, got)
		}
	}
}
