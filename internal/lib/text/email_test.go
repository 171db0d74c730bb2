package text

import "testing"

func TestEmail(t *testing.T) {
	for address, valid := range map[string]bool{
		" a+b@shop.example ": true, "käufer@müller.example": true, "o'neil@shop.example": true, "a@col·lecció.example": true,
		"a@b.c/d": false, "a@-.-": false, "a@b_c.d": false, "a@localhost": false, "a": false, "a@b@c.example": false, "A <a@shop.example>": false, "a@shop.example, b@shop.example": false,
		"a@shop.example\r\nBcc: b@shop.example": false, `"a b"@shop.example`: false, "a@shop.example(note)": false, "a\u00a0b@shop.example": false,
	} {
		if _, err := Email(address); (err == nil) != valid {
			t.Errorf("Email(%q): %v", address, err)
		}
	}
}

func TestEmailKeyIsTheSameForOneAddress(t *testing.T) {
	for _, pair := range []struct {
		a, b string
		same bool
	}{
		{"KÄUFER@Shop.example", "käufer@shop.example", true},
		{"\u212aim@shop.example", "kim@shop.example", false},
		{"k\u0130m@shop.example", "kim@shop.example", false},
		{"eva@bücher.example", "Eva@XN--BCHER-KVA.example", true},
		{"eva@BU\u0308CHER.example", "eva@bücher.example", true},
		{"eva@ｓhop.example", "eva@shop.example", true},
		{"\u200b eva\u00ad@shop.example\u202c\ufeff", "eva@shop.example", true},
		{"ka\u0308ufer@shop.example", "käufer@shop.example", true},
		{"eva@sh\u200cop.example", "eva@shop.example", true},
		{"eva@نامه\u200cای.example", "eva@xn--mgba3gch31f060k.example", true},
		{"eva@نامه\u200cای.example", "eva@نامهای.example", false},
		{"eva@bücher.example", "eva@bucher.example", false},
		{"eva@straße.example", "eva@strasse.example", false},
		{"eva@xn--shop-.example", "eva@shop.example", false},
		{"xn--bcher-kva@shop.example", "bücher@shop.example", false},
		{"straße@shop.example", "strasse@shop.example", false},
	} {
		if got := EmailKey(pair.a) == EmailKey(pair.b); got != pair.same {
			t.Errorf("%q and %q are the same: %v", pair.a, pair.b, got)
		}
	}
}
