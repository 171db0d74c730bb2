package cli

import (
	"context"
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"time"
)

const (
	// headroom is what a small heap may grow by between collections. A large one may grow by three quarters.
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
	keepHeadroom(100)
	var allocated, allocatedAtRelease uint64
	for ticks := time.Tick(time.Second); ; {
		select {
		case <-ctx.Done():
			return
		case <-ticks:
		}
		before := allocated
		if allocated = heapBytes("allocs"); allocated-before < idleBytes && allocated-allocatedAtRelease > spareBytes {
			allocatedAtRelease = allocated
			debug.FreeOSMemory()
		}
	}
}

// keepHeadroom sets the pace now and after every collection, so that a heap which has just grown is not let grow sevenfold.
func keepHeadroom(percent int) {
	if want := int(min(max(100*headroom/(heapBytes("live")+1), 75), 600)); want != percent {
		percent = want
		debug.SetGCPercent(percent)
	}
	runtime.AddCleanup(new(*byte), keepHeadroom, percent)
}

func heapBytes(kind string) uint64 {
	samples := []metrics.Sample{{Name: "/gc/heap/" + kind + ":bytes"}}
	metrics.Read(samples)
	return samples[0].Value.Uint64()
}

// keepSmall collects sooner when the heap is large. Writing a workbook holds big buffers, and leaves as much garbage.
func keepSmall() {
	if os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(140 << 20)
	}
}
