package text

import "testing"

func TestWhole(t *testing.T) {
	for s, want := range map[string]int64{"5": 5, "5.0": 5, "-5.00": -5, "1.5e1": 15, "010.0": 10, "9007199254740993.0": 9007199254740993} {
		if got, ok := Whole(s); !ok || got != want {
			t.Errorf("Whole(%q) = %d, %v", s, got, ok)
		}
	}
	for _, s := range []string{"", "5.5", "5.00000000000000000001", "1e19", "1e999999", "10/2", "0x10", "NaN", "5 "} {
		if got, ok := Whole(s); ok {
			t.Errorf("Whole(%q) = %d", s, got)
		}
	}
}
