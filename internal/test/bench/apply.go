package main

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"
)

// apply gives 10,000 companies a template while a server answers checks.
func (b *bench) apply(engine, location string) error {
	server, members, err := b.serve(location, 10_000)
	if err != nil {
		return err
	}
	defer server.stop()
	file := filepath.Join(b.dir, "templates.yaml")
	if err := os.WriteFile(file, []byte(`templates: [{name: Junior Buyer, permissions: ["Magento_Sales::place_order"]}]`), 0o600); err != nil {
		return err
	}

	var out strings.Builder
	apply := &process{cmd: exec.Command(*binary, "apply", file, "--db", location)}
	apply.cmd.Stdout, apply.cmd.Stderr = &out, &out
	began := time.Now()
	if err := apply.cmd.Start(); err != nil {
		return err
	}
	ctx, finished := context.WithCancel(context.Background())
	var group errgroup.Group
	var reads result
	var peak float64
	group.Go(func() (err error) {
		reads, err = load(ctx, server.url+"/graphql", members, checkWorkload, true)
		return err
	})
	group.Go(func() error {
		for ; ctx.Err() == nil; time.Sleep(10 * time.Millisecond) {
			peak = max(peak, apply.megabytes("VmHWM"))
		}
		return nil
	})
	err = apply.cmd.Wait()
	took := time.Since(began)
	finished()
	if err := group.Wait(); err != nil {
		return err
	}
	if err != nil || !strings.Contains(out.String(), "10000 role(s) created") {
		return fmt.Errorf("apply said: %s", &out)
	}
	fmt.Printf("\n%s, one template to 10000 companies: %v and %.0f MB (targets: 30s, 200 MB)\n", engine, took.Round(100*time.Millisecond), peak)
	fmt.Printf("checks meanwhile: %.0f req/s, p99 %v, slowest %v, none failed\n",
		reads.perSecond, reads.p99.Round(10*time.Microsecond), reads.worst.Round(time.Millisecond))
	return nil
}
