package cli

import (
	"context"
	"os"
	"runtime/debug"
	"runtime/metrics"
	"time"
)

const (
	// headroom is the least that the heap may grow by between collections. With Go's
	// default, a small heap under load is collected so often that it costs a tenth of the time.
	headroom = 56 << 20
	// A second with less allocation than this is an idle one.
	idleBytes = 256 << 10
	// Less free memory than this is not worth handing back.
	spareBytes = 8 << 20
)

// paceMemory trades memory for speed under load, and hands
// it back when the process goes idle. Setting GOGC turns it off.
func paceMemory(ctx context.Context) {
	if os.Getenv("GOGC") != "" {
		return
	}
	samples := []metrics.Sample{{Name: "/gc/heap/live:bytes"}, {Name: "/gc/heap/allocs:bytes"}}
	var percent int
	var allocated, allocatedAtRelease uint64
	for ticks := time.Tick(time.Second); ; {
		select {
		case <-ctx.Done():
			return
		case <-ticks:
		}
		metrics.Read(samples)
		live, before := samples[0].Value.Uint64(), allocated
		allocated = samples[1].Value.Uint64()
		if want := int(min(max(100*headroom/(live+1), 75), 600)); want != percent { //nolint:gosec // It is at most 600.
			percent = want
			debug.SetGCPercent(percent)
		}
		if allocated-before < idleBytes && allocated-allocatedAtRelease > spareBytes {
			allocatedAtRelease = allocated
			debug.FreeOSMemory()
		}
	}
}
