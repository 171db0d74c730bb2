package text

import "testing"

func TestSearchKeyIgnoresCaseAndAccentsInAnyScript(t *testing.T) {
	for name, typed := range map[string]string{
		"Müller": "muller", "İpek": "ipek", "Işık": "isik", "Łódź": "lodz", "Søren": "SOREN", "Straße": "strasse", "Nguyễn Đức": "nguyen duc",
		"Ελένης": "ελενησ", "Пётр": "петр", "مُحَمَّد": "محمد", "שָׁלוֹם": "שלום", "ＡＢＣ": "abc",
	} {
		if SearchKey(name) != SearchKey(typed) {
			t.Errorf("%q is %q, and is not found by %q", name, SearchKey(name), typed)
		}
	}
	if SearchKey("김") == SearchKey("기") || Key("Müller") == Key("Muller") {
		t.Error("different names have one key")
	}
}
