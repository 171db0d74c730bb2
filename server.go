// Rolebook is a server for B2B company roles and permissions.
package main

import (
	"os"

	"rolebook/internal/cli"
)

func main() {
	os.Exit(cli.Main(os.Args[1:]))
}
