package e2e

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"rolebook/internal/cli"
	"rolebook/internal/test/rig"
)

func manualPages(t *testing.T) []string {
	pages, err := filepath.Glob(filepath.Join(rig.Root(), "docs", "*.md"))
	rig.Must(t, err)
	return append(pages, filepath.Join(rig.Root(), "README.md"))
}

func TestTheManualHasEveryCommandFlagAndDefault(t *testing.T) {
	page := readFile(t, rig.Root(), "docs/settings.md")
	root := cli.Parser().Model.Node
	for _, command := range append(root.Leaves(true), root) {
		contains(t, page, "`"+command.FullPath())
		for _, f := range command.Flags {
			switch isSetting := command == root || command.Name == "serve"; {
			case f.Name == "help":
			case isSetting && f.Default != "":
				contains(t, page, "| `--"+f.Name+"` | `"+f.Default+"` |")
			default:
				contains(t, page, "--"+f.Name)
			}
		}
	}
}

func TestTheManualHasEveryErrorCode(t *testing.T) {
	page := readFile(t, rig.Root(), "docs/graphql.md")
	for _, code := range errorCodes(t) {
		// These arise on the other APIs and the command line only.
		if code = strings.TrimSuffix(code, `"`); !slices.Contains([]string{"CUSTOMER_NOT_FOUND", "COMPANY_NOT_FOUND", "TOKEN_NOT_FOUND", "REFRESH_FAILED"}, code) {
			contains(t, page, "`"+code+"`")
		}
	}
}

func TestTheManualsLinksLeadSomewhere(t *testing.T) {
	for _, page := range manualPages(t) {
		for _, link := range regexp.MustCompile(`\]\(([^):#]+)[)#]`).FindAllStringSubmatch(readFile(t, page), -1) {
			if _, err := os.Stat(filepath.Join(filepath.Dir(page), link[1])); err != nil {
				t.Errorf("%s: %v", filepath.Base(page), err)
			}
		}
	}
}

func TestEveryTypeAndFieldIsDescribed(t *testing.T) {
	for _, file := range []string{"schema.graphqls", "internal/api/bigcommerce/schema.graphqls"} {
		for name, definition := range loadSchema(t, file).Types {
			descriptions := map[string]string{"": definition.Description}
			for _, field := range definition.Fields {
				descriptions[field.Name] = field.Description
			}
			for _, value := range definition.EnumValues {
				descriptions[value.Name] = value.Description
			}
			for member, description := range descriptions {
				if description == "" && !definition.BuiltIn && !strings.HasPrefix(member, "__") {
					t.Errorf("%s: %s.%s has no description", file, name, member)
				}
			}
		}
	}
}
