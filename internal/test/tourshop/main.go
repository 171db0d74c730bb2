// Tourshop serves the gateway in front of the stand-in shop, for `make tour-shop`. Its arguments are a file to import, and flags for serve.
package main

import (
	"fmt"
	"log"
	"os"
	"path/filepath"
	"slices"

	"rolebook/internal/cli"
	"rolebook/internal/test/shop"
)

func main() { os.Exit(run()) }

func run() int {
	dir, err := os.MkdirTemp("", "rolebook-tour-")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(dir)
	secrets := filepath.Join(dir, "integration.yaml")
	if err := os.WriteFile(secrets, []byte(shop.Secrets), 0o600); err != nil {
		log.Print(err)
		return 1
	}
	standIn := shop.New(shop.V249)
	defer standIn.Close()
	standIn.With(func(s *shop.State) {
		s.Price, s.City, s.EndsCarts = 100, "Leeds", true
		for _, name := range []string{"ada", "kim", "ian"} {
			s.AddCustomer(name+"@acme.example", "default")
		}
	})

	// These are the two commands that an operator runs.
	common := []string{"--db", filepath.Join(dir, "tour.db"), "--magento-url", standIn.URL, "--magento-integration", secrets}
	if code := cli.Main(slices.Concat([]string{"import", os.Args[1], "--link"}, common)); code != 0 {
		return code
	}
	fmt.Printf("\nThe shop at %s sells bolts at 100 USD. Everyone's password is %s.\nMail, the database and the integration's secrets are in %s.\n"+
		"docs/first-order.md leads through a checkout. Ctrl-C ends the tour and keeps nothing.\n\n", standIn.URL, shop.Password, dir)
	return cli.Main(slices.Concat([]string{"serve", "--gateway-listen", "127.0.0.1:8081", "--mail-dir", dir}, common, os.Args[2:]))
}
