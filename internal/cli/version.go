package cli

import (
	"fmt"
	"runtime"
	"runtime/debug"
)

// version is set by `make dist`.
var version string

type versionCmd struct{}

func (*versionCmd) Run(e *env) error {
	_, err := fmt.Fprintf(
		e.Out, "rolebook %s (%s, %s/%s)\n", currentVersion(), runtime.Version(), runtime.GOOS, runtime.GOARCH,
	)
	return err
}

func currentVersion() string {
	if info, ok := debug.ReadBuildInfo(); ok && version == "" {
		return info.Main.Version
	}
	return version
}
