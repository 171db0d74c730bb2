// Bench measures a rolebook binary over real HTTP on loopback, beside
// the floor: net/http answering the same number of fixed bytes.
package main

import (
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"rolebook/internal/test/rig"
)

var (
	binary     = flag.String("binary", "./rolebook", "the server to measure")
	against    = flag.String("against", "", "an earlier release to measure by turns, in place of the floor")
	clients    = flag.Int("connections", 16, "how many send requests at once")
	parts      = flag.String("run", "sqlite,scale,postgres,wide,apply,upgrade,gateway,structure,transfer,growth,purchases", "what to run, of those and limits and soak")
	only       = flag.String("only", "", "a regular expression for the names of the workloads or requests to measure")
	engines    = flag.String("engines", "SQLite,PostgreSQL", "where to run the parts that suit both engines")
	duration   = flag.Duration("time", time.Second, "the length of one round")
	rounds     = flag.Int("rounds", 9, "rounds of each workload; the one with the median share is shown")
	soakTime   = flag.Duration("soak", 10*time.Minute, "the length of the soak")
	floor      = flag.Bool("floor", false, "be the floor's server")
	proxyTo    = flag.String("proxy", "", "be a bare reverse proxy to this URL")
	schemaFile = flag.String("schema", "", "a real shop's schema for the gateway, in place of the stand-in's")
)

func main() {
	log.SetFlags(0)
	if flag.Parse(); *floor {
		log.Fatal(serveFloor())
	} else if *proxyTo != "" {
		log.Fatal(serveProxy())
	}
	if err := run(); err != nil {
		log.Fatal(err)
	}
}

func run() error {
	dir, err := os.MkdirTemp("", "rolebook-bench-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	b := &bench{dir: dir}
	steps := []struct {
		name string
		run  func() error
	}{
		{"sqlite", func() error { return b.workloads("SQLite", b.file) }},
		{"scale", b.scale},
		{"postgres", func() error { return onPostgres(b.workloads) }},
		{"wide", func() error { return b.onBothEngines(b.wide) }},
		{"apply", func() error { return b.onBothEngines(b.apply) }},
		{"upgrade", b.upgrades},
		{"gateway", b.gateway},
		{"structure", b.structures},
		{"transfer", func() error { return b.onBothEngines(b.transfer) }},
		{"growth", func() error { return b.onBothEngines(b.growth) }},
		{"purchases", func() error { return b.onBothEngines(b.purchases) }},
		{"limits", b.limits},
		{"soak", b.soak},
	}
	for _, step := range steps {
		if slices.Contains(strings.Split(*parts, ","), step.name) {
			if err := step.run(); err != nil {
				return fmt.Errorf("%s: %w", step.name, err)
			}
		}
	}
	return nil
}

type bench struct {
	dir string
}

func (b *bench) file(name string) string { return filepath.Join(b.dir, name+".db") }

func withPostgres(fn func(url string) error) error {
	postgres, err := rig.StartPostgres()
	if err != nil {
		fmt.Printf("\nPostgreSQL is not measured: %v\n", err)
		return nil
	}
	return errors.Join(fn(postgres.URL), postgres.Remove())
}

// part measures on one engine. It is given a way to make empty databases.
type part func(engine string, database func(name string) string) error

func (b *bench) onBothEngines(run part) error {
	if strings.Contains(*engines, "SQLite") {
		if err := run("SQLite", b.file); err != nil {
			return err
		}
	}
	if !strings.Contains(*engines, "PostgreSQL") {
		return nil
	}
	return onPostgres(run)
}

func isChosen(name string) bool { return regexp.MustCompile(*only).MatchString(name) }

func onPostgres(run part) error {
	return withPostgres(func(url string) error {
		return run("PostgreSQL", func(string) string {
			location, _, _ := rig.CreateDatabase(url) // Opening it says what is wrong.
			return location
		})
	})
}
