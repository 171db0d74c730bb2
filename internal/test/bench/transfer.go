package main

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"time"
)

// transfer imports companies of six people with a team each, and exports them.
func (b *bench) transfer(engine string, database func(string) string) error {
	fmt.Printf("\n%s, import and export (targets: 100000 rows in 60s and 400 MB, and in 12 times the time of 10000; export in 200 MB)\n", engine)
	return cmp.Or(b.transferRows(10_000, database("few"), ""), b.transferRows(100_000, database("many"), database("copy")))
}

func (b *bench) transferRows(rows int, location, empty string) error {
	var people strings.Builder
	people.WriteString("company,email,first name,last name,roles,administrator,job title,telephone,team\n")
	for i := range rows {
		fmt.Fprintf(&people, "Imported %d,person%d@example.com,Käthe,Müller %[2]d,", i/6, i)
		people.WriteString([]string{",yes,Owner,+49 30 5550100,\n", "Default User,,Buyer,030 5550101,Purchasing\n"}[min(i%6, 1)])
	}
	file := filepath.Join(b.dir, "people.csv")
	if err := os.WriteFile(file, []byte(people.String()), 0o600); err != nil {
		return err
	}
	server, members, err := b.serve(location, 100)
	if err != nil {
		return err
	}
	defer server.stop()
	m, err := command(server, members, "import", file, "--db", location)
	if err != nil {
		return err
	}
	fmt.Printf("import %6d rows  %6v %4.0f MB, beside %.0f checks/s, the slowest %v, none failed\n", rows, m.took, m.megabytes, m.checks.perSecond, m.checks.worst.Round(time.Millisecond))
	if rows < 100_000 {
		return nil
	}
	for _, ending := range []string{".csv", ".xlsx", ".yaml"} {
		if m, err = command(server, nil, "export", filepath.Join(b.dir, "export"+ending), "--db", location); err != nil {
			return err
		}
		fmt.Printf("export %-11s  %6v %4.0f MB\n", ending, m.took, m.megabytes)
	}
	// The same file, one that changes every member, and the export as YAML.
	changed := filepath.Join(b.dir, "changed.csv")
	if err := os.WriteFile(changed, []byte(strings.NewReplacer(",Buyer,", ",Senior Buyer,", ",Owner,", ",Founder,").Replace(people.String())), 0o600); err != nil {
		return err
	}
	for _, again := range [][3]string{{"the same", file, location}, {"all changed", changed, location}, {"YAML", filepath.Join(b.dir, "export.yaml"), empty}} {
		if m, err = command(server, nil, "import", again[1], "--db", again[2]); err != nil {
			return err
		}
		fmt.Printf("import %-11s  %6v %4.0f MB\n", again[0], m.took, m.megabytes)
	}
	return webhookDelay(server, members[0], location)
}

// webhookDelay times changes from their start until the receiver has them.
func webhookDelay(server *process, m member, location string) error {
	arrived := make(chan struct{}, 1)
	receiver := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { arrived <- struct{}{} }))
	defer receiver.Close()
	if _, err := command(server, nil, "webhook", "add", "--url", receiver.URL, "--db", location); err != nil {
		return err
	}
	var slowest time.Duration
	for i := range 5 {
		time.Sleep(time.Duration(i+1) * 20 * time.Millisecond) // The sender has just finished a round.
		began := time.Now()
		if err := server.accepts(m.authorization, updateWorkload.call(m).body); err != nil {
			return err
		}
		select {
		case <-arrived:
		case <-time.After(time.Minute):
			return errors.New("no webhook came")
		}
		slowest = max(slowest, time.Since(began))
	}
	fmt.Printf("webhook, the slowest of 5: %v (target: 2s)\n", slowest.Round(10*time.Millisecond))
	return nil
}
