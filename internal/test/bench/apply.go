package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"
)

// apply gives 10,000 companies a template while a server answers checks.
func (b *bench) apply(engine string, database func(string) string) error {
	location := database("apply")
	server, members, err := b.serve(location, 10_000)
	if err != nil {
		return err
	}
	defer server.stop()
	file := filepath.Join(b.dir, "templates.yaml")
	if err := os.WriteFile(file, []byte(`templates: [{name: Junior Buyer, permissions: ["Magento_Sales::place_order"]}]`), 0o600); err != nil {
		return err
	}

	m, err := command(server, members, "apply", file, "--db", location)
	if err != nil {
		return err
	} else if !strings.Contains(m.out, "10000 role(s) created") {
		return fmt.Errorf("apply said: %s", m.out)
	}
	fmt.Printf("\n%s, one template to 10000 companies: %v and %.0f MB (targets: 30s, 200 MB)\n", engine, m.took, m.megabytes)
	fmt.Printf("checks meanwhile: %.0f req/s, p99 %v, slowest %v, none failed\n",
		m.checks.perSecond, m.checks.p99.Round(10*time.Microsecond), m.checks.worst.Round(time.Millisecond))
	return nil
}
