//go:build full

package e2e

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"rolebook/internal/test/rig"
)

// clone copies the project's files as they are now, without what has been built or installed.
func clone(t *testing.T) string {
	t.Helper()
	dir := t.TempDir()
	output(t, shell(t, rig.Root(), `git ls-files -z --cached --others --exclude-standard | tar --null --ignore-failed-read -T - -c | tar -xC "$TO"`, "TO="+dir))
	return dir
}

// serveBy runs a script that serves, until the test ends, and returns a guest.
func serveBy(t *testing.T, dir, script string) rig.Client {
	t.Helper()
	port, err := rig.FreePort()
	rig.Must(t, err)
	guest := rig.NewClient(t, fmt.Sprint("http://127.0.0.1:", port))
	cmd := shell(t, dir, script, fmt.Sprint("ROLEBOOK_LISTEN=127.0.0.1:", port))
	var said rig.Buffer
	cmd.Stdout, cmd.Stderr, cmd.SysProcAttr = &said, &said, &syscall.SysProcAttr{Setpgid: true}
	rig.Must(t, cmd.Start())
	t.Cleanup(func() {
		_, _ = syscall.Kill(-cmd.Process.Pid, syscall.SIGTERM), cmd.Wait()
		t.Log(said.String())
	})
	rig.Eventually(t, script, func() bool {
		_, err := guest.Try("GET", "/readyz", "")
		return err == nil
	})
	return guest
}

func TestTheReadmeLeadsFromACloneToARole(t *testing.T) {
	dir := clone(t)
	examples := examplesIn(t, dir+"/README.md")
	output(t, shell(t, dir, "make build")) // A first build takes longer than serveBy waits.
	runExamples(t, examples[1:], serveBy(t, dir, examples[0].script).URL, dir)

	bin := t.TempDir()
	output(t, shell(t, dir, "go install .", "GOBIN="+bin))
	serveBy(t, t.TempDir(), bin+"/rolebook serve --demo").SignIn(adminEmail, password).Get("/assets/app/main.js").OK()
}

func TestTheTarballRunsAnywhere(t *testing.T) {
	dir, elsewhere := clone(t), t.TempDir()
	output(t, shell(t, dir, `make dist VERSION=v9.9.9 && tar -xzf dist/*.tar.gz --strip-components 1 -C "$TO"`, "TO="+elsewhere))
	libraries, _ := exec.Command("ldd", elsewhere+"/rolebook").CombinedOutput()
	contains(t, string(libraries), "not a dynamic executable")
	contains(t, output(t, shell(t, elsewhere, "./rolebook version")), "v9.9.9")
	demo := serveBy(t, elsewhere, examplesIn(t, elsewhere+"/README.md")[0].script)
	runExamples(t, examplesIn(t, elsewhere+"/docs/first-role.md"), demo.URL, elsewhere)

	pages, _ := filepath.Glob(elsewhere + "/docs/*.md")
	checkLinks(t, append(pages, elsewhere+"/README.md", elsewhere+"/SECURITY.md"))
	contains(t, readFile(t, elsewhere, "NOTICES.txt"), "===== github.com/99designs/gqlgen v")
}

// No Docker engine is needed for this: it runs the image's files as the Dockerfile's USER and ENV say.
func TestTheImagesBinaryServesFromAnEmptyRoot(t *testing.T) {
	if os.Geteuid() != 0 {
		t.Skip("chroot needs root")
	}
	dir := clone(t)
	line := func(instruction string) string {
		return regexp.MustCompile(`(?m)^` + instruction + ` (.*)`).FindStringSubmatch(readFile(t, dir, "Dockerfile"))[1]
	}
	// buildah runs the last stage, from files that were built here.
	stage := regexp.MustCompile(`(?s)FROM scratch.*`).FindString(readFile(t, dir, "Dockerfile"))
	rig.Must(t, os.WriteFile(dir+"/Last", []byte(strings.NewReplacer("--from=build ", "", "/src/dist/", "").Replace(stage)), 0o600))
	output(t, shell(t, dir, `make image-root && b="buildah --storage-driver vfs --root $PWD/images --runroot $PWD/run" &&
		$b build --isolation chroot --ignorefile /dev/null -f Last -t rolebook dist && cp -a "$($b mount "$($b from rolebook)")" image`))
	guest := serveBy(t, dir, "exec env "+line("ENV")+" ROLEBOOK_LISTEN=$ROLEBOOK_LISTEN chroot --userspec "+line("USER")+" image /rolebook --demo")
	createUser(guest.SignIn(adminEmail, password), "new@example.com", defaultRole).OK()
	equal(t, output(t, shell(t, dir, "stat -c %u:%g image/data/rolebook.db image/data/mail/*.eml")), strings.Repeat(line("USER")+"\n", 2))
}

func TestABuildWithoutCgoSaysThatSQLiteNeedsIt(t *testing.T) {
	dir := t.TempDir()
	output(t, shell(t, rig.Root(), `go build -o "$TO" .`, "CGO_ENABLED=0", "TO="+dir))
	said, err := shell(t, dir, "./rolebook serve --listen 127.0.0.1:0").CombinedOutput()
	equal(t, err != nil, true)
	contains(t, string(said), "cgo")
}
