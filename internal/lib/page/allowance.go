package page

import (
	"context"
	"sync/atomic"

	"rolebook/internal/lib/fault"
)

// allowance bounds what one request reads of rows that can be large.
// A page's size does not, nor does a limit on the reply.
type allowance struct {
	bytes int64
	spent atomic.Int64
}

type allowanceKey struct{}

// WithAllowance lets a request Spend so many bytes.
func WithAllowance(ctx context.Context, bytes int) context.Context {
	return context.WithValue(ctx, allowanceKey{}, &allowance{bytes: int64(bytes)})
}

// Spend counts bytes that have been read, and refuses a request that has used its allowance up.
func Spend(ctx context.Context, bytes int) error {
	if a, ok := ctx.Value(allowanceKey{}).(*allowance); ok && a.spent.Add(int64(bytes)) > a.bytes {
		return fault.New(fault.Invalid, fault.LimitExceeded,
			"Max data read for a request should be %d MiB. Ask for fewer items at once.", a.bytes>>20)
	}
	return nil
}
