// Withpostgres runs a command with a throwaway PostgreSQL in its environment, and then removes it.
package main

import (
	"errors"
	"log"
	"os"
	"os/exec"
	"os/signal"
	"syscall"

	"rolebook/internal/test/rig"
)

func main() {
	if len(os.Args) < 2 {
		log.Fatal("usage: withpostgres COMMAND [ARGUMENT...]")
	}
	// An interrupt reaches the command too; this process stays to clean up.
	signal.Notify(make(chan os.Signal, 1), os.Interrupt, syscall.SIGTERM)
	postgres, err := rig.StartPostgres()
	if err != nil {
		log.Fatal(err)
	}
	cmd := exec.Command(os.Args[1], os.Args[2:]...)
	cmd.Env = append(os.Environ(), rig.PostgresVariable+"="+postgres.URL)
	cmd.Stdout, cmd.Stderr = os.Stdout, os.Stderr
	if err := errors.Join(cmd.Run(), postgres.Remove()); err != nil {
		log.Fatal(err)
	}
}
