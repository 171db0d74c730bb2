package cli

import (
	"bufio"
	"io"
	"sync"
	"time"
)

// logPause is the longest that a line waits.
const logPause = 20 * time.Millisecond

// logBuffer writes a line at once after a quiet moment, and gathers those that follow closely. A write for each request would cost a tenth of it.
type logBuffer struct {
	mu  sync.Mutex
	out *bufio.Writer
	// pause is nil while it is quiet.
	pause *time.Timer
}

func newLogBuffer(w io.Writer) *logBuffer { return &logBuffer{out: bufio.NewWriterSize(w, 64<<10)} }

func (b *logBuffer) Write(line []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if len(line) > b.out.Available() { // Whoever reads the log gets whole lines.
		_ = b.out.Flush() // The next write reports it.
	}
	n, err := b.out.Write(line)
	if b.pause == nil {
		b.pause = time.AfterFunc(logPause, b.flush)
		if err == nil {
			err = b.out.Flush()
		}
	}
	return n, err
}

func (b *logBuffer) flush() {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.pause != nil {
		b.pause.Stop()
	}
	b.pause, _ = nil, b.out.Flush() // There is nowhere else to report it.
}
