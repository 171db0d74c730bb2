package uid

import (
	"testing"

	"rolebook/internal/lib/fault"
)

func FuzzDecode(f *testing.F) {
	for _, seed := range []string{"Mg==", "Mg", "Mh==", "MDI=", "LTE=", "KzE=", "Mg==\n", "", "OTIyMzM3MjAzNjg1NDc3NTgwOA=="} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, s string) {
		id, err := Decode(s)
		if err == nil && (id < 0 || Encode(id) != s) || err != nil && !fault.Is(err, fault.MalformedID) {
			t.Errorf("Decode(%q) = %d, %v", s, id, err)
		}
	})
}

func TestDecode(t *testing.T) {
	for encoded, want := range map[string]int64{"MA==": 0, "Mg==": 2, "MTIz": 123, "OTIyMzM3MjAzNjg1NDc3NTgwNw==": 1<<63 - 1} {
		if got, err := Decode(encoded); got != want || err != nil {
			t.Errorf("Decode(%q) = %d, %v", encoded, got, err)
		}
	}
}
