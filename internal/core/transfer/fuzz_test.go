package transfer

import (
	"errors"
	"slices"
	"testing"

	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/text"
	"rolebook/internal/lib/yamlfile"
)

// Any file is read or refused with a message. It never is a failure of the server.
func FuzzParse(f *testing.F) {
	f.Add(".csv", []byte("Firma;Name;Vorname;E-Mail;Team;Admin\nA;B;C;a@b.example;x/y;ja\n"))
	f.Add(".yaml", []byte("resources: [{id: a, parent: Magento_Company::index, text: b, labels: {de: c}}]\ncompanies:\n"+
		"- {name: A, extra: '{}', roles: [&r {name: B, permissions: [a]}, *r], teams: [x], members: [{email: a@b.example, roles: B}]}"))
	f.Fuzz(func(t *testing.T, ending string, data []byte) {
		_, err := Parse("file"+ending, data, "")
		if _, located := errors.AsType[*yamlfile.Mistake](err); err != nil && !located && fault.From(err).Kind != fault.Invalid {
			t.Fatal(err)
		}
	})
}

func FuzzPath(f *testing.F) {
	f.Add(`North/South`, `x\2`, uint8(1))
	f.Fuzz(func(t *testing.T, upper, lower string, twin uint8) {
		upper, badUpper := text.Required("name", upper)
		lower, badLower := text.Required("name", lower)
		if badUpper != nil || badLower != nil {
			return
		}
		want := []step{{upper, int(twin)}, {lower, 0}}
		if got := readPath(want[0].String() + "/" + want[1].String()); !slices.Equal(got, want) {
			t.Fatalf("%q, want %q", got, want)
		}
	})
}
