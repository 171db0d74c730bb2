package manifest

import (
	"errors"
	"os"
	"testing"

	"rolebook/internal/core/acl"
	"rolebook/internal/lib/yamlfile"
)

func FuzzParse(f *testing.F) {
	example, err := os.ReadFile("../../../docs/examples/rolebook.yaml")
	if err != nil {
		f.Fatal(err)
	}
	for _, seed := range []string{
		string(example), "\xff\xfe{\x00}\x00", "? a\n: b", "templates: &a [*a]", "resources: !!seq []", "a: |\n b",
		"{\n\t\"resources\": [{\"id\": \"a\", \"parent\": \"Magento_Sales::all\", \"text\": \"\\u00e9\"}]\n}",
		"templates:\n- {name: a, permissions: &p [Magento_Sales::all]}\n- {name: 007, permissions: *p}",
	} {
		f.Add([]byte(seed))
	}
	builtin := len(acl.NewTree(nil).Nodes())
	f.Fuzz(func(t *testing.T, data []byte) {
		file, err := Parse(data)
		if err == nil {
			if nodes := file.tree(nil).Nodes(); len(nodes) != builtin+len(file.resources) {
				t.Errorf("%d resources make a tree of %d", len(file.resources), len(nodes))
			}
		} else if m, ok := errors.AsType[*yamlfile.Mistake](err); !ok || m.Line < 1 {
			t.Errorf("no line in %v", err)
		}
	})
}
