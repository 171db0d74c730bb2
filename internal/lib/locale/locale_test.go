package locale_test

import (
	"encoding/json"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"rolebook/internal/core/acl"
	"rolebook/internal/lib/locale"
)

// messagesInUse finds the texts that the pages and mail translate.
func messagesInUse(t *testing.T) map[string]bool {
	call, used := regexp.MustCompile(`\b(?:t|rich|(?:t|Locale)\.Text)\(\s*("(?:[^"\\]|\\.)*")`), map[string]bool{}
	for _, folder := range []string{"../../web/assets", "../../core/mail"} {
		err := filepath.WalkDir(folder, func(name string, _ fs.DirEntry, err error) error {
			source, _ := os.ReadFile(name)
			for _, match := range call.FindAllSubmatch(source, -1) {
				message, _ := strconv.Unquote(string(match[1]))
				used[message] = true
			}
			return err
		})
		if err != nil || len(used) < 100 {
			t.Fatal(len(used), err)
		}
	}
	return used
}

func placeholders(text any) string {
	names := regexp.MustCompile(`\{\w+\}`).FindAllString(fmt.Sprint(text), -1)
	return strings.Join(slices.Compact(slices.Sorted(slices.Values(names))), "")
}

func TestEveryLanguageHasEveryMessageAndNoOther(t *testing.T) {
	used := messagesInUse(t)
	for language := range locale.Languages() {
		var catalogue map[string]any
		data, _ := locale.Files.ReadFile("catalogues/" + string(language) + ".json")
		if err := json.Unmarshal(data, &catalogue); err != nil {
			t.Fatal(err)
		}
		wanted := slices.Concat(slices.Collect(maps.Keys(used)), acl.NewTree(nil).All().IDs(), []string{"language"})
		for _, key := range wanted {
			forms, _ := catalogue[key].(map[string]any)
			switch counts := strings.Contains(key, "{count}"); {
			case counts && forms["other"] == nil:
				t.Errorf("%s lacks the plural forms of %q", language, key)
			case catalogue[key] == nil && language != "en": // A key is its English text.
				t.Errorf("%s lacks %q", language, key)
			case catalogue[key] != nil && placeholders(catalogue[key]) != placeholders(key):
				t.Errorf("%s has other placeholders in %q", language, key)
			}
			delete(catalogue, key)
		}
		for key := range catalogue {
			t.Errorf("%s has %q, which nothing uses", language, key)
		}
	}
}

func TestAValueIsNeverAPlaceholder(t *testing.T) {
	if got := locale.Parse("xx").Text("{a} and {b}", "a", "{b}", "b", "c"); got != "{b} and c" {
		t.Fatal(got)
	}
}
