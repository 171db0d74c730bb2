//go:build full

package e2e

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"rolebook/internal/test/rig"
)

// example is an sh block of the manual. A json or text block right after it is what it prints.
type example struct{ script, prints string }

var examplePattern = regexp.MustCompile("(?ms)^```sh\n(.*?)^```\n(?:\n```(?:json|text)\n(.*?)^```)?")

func examplesIn(t *testing.T, page string) (examples []example) {
	for _, match := range examplePattern.FindAllStringSubmatch(readFile(t, page), -1) {
		examples = append(examples, example{match[1], strings.TrimSpace(match[2])})
	}
	return examples
}

func shell(t *testing.T, dir, script string, env ...string) *exec.Cmd {
	cmd := rig.Command(t, "bash", "-euo", "pipefail", "-c", script)
	cmd.Dir, cmd.Env = dir, append(os.Environ(), env...)
	return cmd
}

func output(t *testing.T, cmd *exec.Cmd) string {
	t.Helper()
	var said strings.Builder
	cmd.Stderr = &said
	printed, err := cmd.Output()
	if err != nil {
		t.Fatalf("%v: %s%s", err, printed, &said)
	}
	return string(printed)
}

// runExamples runs a page's examples in one shell, changing nothing but the server's address.
func runExamples(t *testing.T, examples []example, url, dir string) {
	t.Helper()
	const usualURL, separator = "http://127.0.0.1:8080", "--next-example--"
	script := ""
	for _, e := range examples {
		script += strings.ReplaceAll(e.script, usualURL, url) + "echo " + separator + "\n"
	}
	outputs := strings.Split(strings.ReplaceAll(output(t, shell(t, dir, script)), url, usualURL), separator)
	for i, e := range examples {
		got, want := strings.TrimSpace(outputs[i]), e.prints
		if json.Valid([]byte(want)) {
			got, want = rig.JSON(json.RawMessage(got)), rig.JSON(json.RawMessage(want))
		}
		// In the manual, … stands for what differs from run to run.
		if pattern := strings.ReplaceAll(regexp.QuoteMeta(want), "…", `[^"]*`); !regexp.MustCompile("^" + pattern + "$").MatchString(got) {
			t.Errorf("%s\nprints\n%s\nand the manual says\n%s", e.script, got, want)
		}
	}
}

func TestTheManualsExamplesRunAsPrinted(t *testing.T) {
	ran := 0
	defer func() { equal(t, ran > 0, true) }()
	for _, page := range manualPages(t) {
		examples := examplesIn(t, page)
		if len(examples) == 0 || filepath.Base(filepath.Dir(page)) != "docs" {
			continue
		}
		ran++
		t.Run(filepath.Base(page), func(t *testing.T) {
			t.Parallel()
			// The examples are for the folder in which `make run` is running.
			dir := t.TempDir()
			if filepath.Base(page) == "first-order.md" {
				runAtTourShop(t, examples, dir)
				return
			}
			rig.Must(t, os.Symlink(rig.Binary(t), filepath.Join(dir, "rolebook")))
			rig.Must(t, os.Symlink(filepath.Dir(page), filepath.Join(dir, "docs")))
			runExamples(t, examples, rig.Spawn(t, filepath.Join(dir, "demo.db"), "--demo").Ready().URL, dir)
		})
	}
}

// runAtTourShop runs examples that are for the gateway of `make tour-shop`.
func runAtTourShop(t *testing.T, examples []example, dir string) {
	port, err := rig.FreePort()
	rig.Must(t, err)
	gateway := fmt.Sprint("127.0.0.1:", port)
	output(t, shell(t, rig.Root(), `go build -o "$TO" ./internal/test/tourshop`, "TO="+dir))
	serveBy(t, rig.Root(), dir+"/tourshop docs/examples/tour-shop.yaml --gateway-listen "+gateway)
	for i := range examples {
		examples[i].script = strings.ReplaceAll(examples[i].script, "127.0.0.1:8081", gateway)
	}
	runExamples(t, examples, "http://"+gateway, dir)
}
