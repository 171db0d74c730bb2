package e2e

import (
	"cmp"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"rolebook/internal/test/rig"
)

func manualPages(t *testing.T) []string {
	pages, err := filepath.Glob(filepath.Join(rig.Root(), "docs", "*.md"))
	rig.Must(t, err)
	return append(pages, filepath.Join(rig.Root(), "README.md"), filepath.Join(rig.Root(), "CONTRIBUTING.md"),
		filepath.Join(rig.Root(), "SECURITY.md"), filepath.Join(rig.Root(), "CHANGELOG.md"))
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

func TestTheManualsLinksLeadSomewhere(t *testing.T) { checkLinks(t, manualPages(t)) }

// checkLinks follows every relative link to its file, and to its heading if it names one.
func checkLinks(t *testing.T, pages []string) {
	t.Helper()
	punctuation := regexp.MustCompile(`[^\w -]`)
	links := 0
	for _, page := range pages {
		for _, link := range regexp.MustCompile(`\]\(([^):#]*)(?:#([^)]+))?\)`).FindAllStringSubmatch(readFile(t, page), -1) {
			links++
			target := filepath.Join(filepath.Dir(page), cmp.Or(link[1], filepath.Base(page)))
			content, err := os.ReadFile(target)
			found := link[2] == ""
			for _, heading := range regexp.MustCompile(`(?m)^#+ (.*)`).FindAllStringSubmatch(string(content), -1) {
				found = found || link[2] == strings.ReplaceAll(punctuation.ReplaceAllString(strings.ToLower(heading[1]), ""), " ", "-")
			}
			if err != nil || !found {
				t.Errorf("%s: %s leads nowhere", filepath.Base(page), link[0])
			}
		}
	}
	equal(t, links > 0, true)
}

func TestTheSecurityPageNamesRealTests(t *testing.T) {
	var sources strings.Builder
	for _, pattern := range []string{"internal/*/*_test.go", "internal/*/*/*_test.go"} {
		files, _ := filepath.Glob(filepath.Join(rig.Root(), pattern))
		for _, file := range files {
			sources.WriteString(readFile(t, file))
		}
	}
	named := regexp.MustCompile(`\bTest[A-Z]\w+`).FindAllString(readFile(t, rig.Root(), "docs/security.md"), -1)
	equal(t, slices.DeleteFunc(named, func(name string) bool { return strings.Contains(sources.String(), "func "+name+"(") }), []string{})
}

func TestEveryTypeAndFieldIsDescribed(t *testing.T) {
	for _, file := range []string{"schema.graphqls", "internal/api/bigcommerce/schema.graphqls"} {
		for name, definition := range loadSchema(t, file).Types {
			descriptions := map[string]string{"": definition.Description}
			for _, field := range definition.Fields {
				descriptions[field.Name] = field.Description
			}
			for _, value := range definition.EnumValues {
				if name != "CountryCodeEnum" && name != "CurrencyEnum" { // ISO's codes need no words.
					descriptions[value.Name] = value.Description
				}
			}
			for member, description := range descriptions {
				if description == "" && !definition.BuiltIn && !strings.HasPrefix(member, "__") {
					t.Errorf("%s: %s.%s has no description", file, name, member)
				}
			}
		}
	}
}
