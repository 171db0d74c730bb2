package yamlfile

import (
	"fmt"
	"slices"
	"testing"

	"go.yaml.in/yaml/v4"
)

// files says of each whether it can be taken apart.
var files = map[string]bool{
	"a: 1\nlist: # all\n\n  - b: [1,\n      2]\n# between\n  -\n    c: |\n      - no item\nz: 2\n": true,
	"list:\r\n- a\r\n- {b: c}": true,
	"{\"a\": [1],\n\t\"list\": [\n\t\t{\"b\": \"\\ud83d\\ude00\"},\n\t\t2], \"z\": null}": true,

	"list:\n- \"a\n- b\"\n":              false,
	"list:\n- &a b\n- *a\n":              false,
	"a: \"\nlist:\n- b\n\"\nlist: []\n":  false,
	"list:\n  - a\n b: 1\n":              false,
	"list:\n- a\n---\nb: 1\n":            false,
	"{\nlist:\n- a\n}\n":                 false,
	"list: [a]\n":                        false,
	"{\"a\": {\"list\": [1]}, \"b\": 2}": false,
}

func TestWhichFilesAreTakenApart(t *testing.T) {
	for file, want := range files {
		if got := ParseInParts([]byte(file), 1000, "list", func(*yaml.Node) {}) != nil; got != want {
			t.Errorf("%q: got %v", file, got)
		}
	}
}

func FuzzPartsMakeTheWhole(f *testing.F) {
	for file := range files {
		f.Add([]byte(file))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		var items []*yaml.Node
		rest := ParseInParts(data, 1<<20, "list", func(item *yaml.Node) { items = append(items, item) })
		if rest == nil {
			return
		}
		whole, err := Parse(data, 1<<20)
		if err != nil {
			t.Fatal(err)
		}
		var got, want []string
		for _, n := range slices.Concat(rest.Content, items) {
			got = describe(got, n)
		}
		for _, n := range whole.Content {
			want = describe(want, n)
		}
		if slices.Sort(got); !slices.Equal(got, slices.Sorted(slices.Values(want))) {
			t.Fatalf("got %q, want %q", got, want)
		}
	})
}

// describe lists the values that are not null, with their lines.
func describe(list []string, n *yaml.Node) []string {
	if n.Kind == yaml.ScalarNode && !IsNull(n) {
		list = append(list, fmt.Sprint(n.Line, ": ", n.Value))
	}
	for _, inner := range n.Content {
		list = describe(list, inner)
	}
	return list
}
