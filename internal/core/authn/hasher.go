package authn

import (
	"cmp"
	"context"
	"crypto/rand"
	"crypto/subtle"
	"encoding/base64"
	"fmt"
	"runtime"
	"strings"
	"time"

	"golang.org/x/crypto/argon2"
	"golang.org/x/text/unicode/norm"

	"rolebook/internal/lib/fault"
)

const (
	saltBytes = 16
	keyBytes  = 32
	// hashWait is how long a password waits for a free hasher.
	hashWait = 10 * time.Second
)

// HashCost is an Argon2id setting. Each hash records its own, so the setting can be raised.
type HashCost struct {
	MemoryKiB, Passes uint32
	Lanes             uint8
}

// defaultCost is the first setting that OWASP recommends.
var defaultCost = HashCost{MemoryKiB: 19 << 10, Passes: 2, Lanes: 1}

const costFormat = "m=%d,t=%d,p=%d"

var errHashersBusy = fault.New(fault.Throttled, fault.TooManyRequests,
	"Too many passwords are being checked. Try again shortly.")

// hasher runs few hashes at once, so that a burst of sign-ins leaves cores and memory for reads.
type hasher struct {
	cost  HashCost
	slots chan struct{}
}

func newHasher(cost HashCost) *hasher {
	return &hasher{cost: cmp.Or(cost, defaultCost), slots: make(chan struct{}, min(max(runtime.GOMAXPROCS(0)/2, 1), 4))}
}

func (h *hasher) derive(ctx context.Context, password string, salt []byte, c HashCost) ([]byte, error) {
	select {
	case h.slots <- struct{}{}:
		defer func() { <-h.slots }()
		// Keyboards and systems spell the same letter in different ways.
		return argon2.IDKey([]byte(norm.NFKC.String(password)), salt, c.Passes, c.MemoryKiB, c.Lanes, keyBytes), nil
	case <-ctx.Done():
	case <-time.After(hashWait):
	}
	return nil, errHashersBusy
}

// hash returns a password's hash in PHC string format.
func (h *hasher) hash(ctx context.Context, password string) (string, error) {
	salt, c := make([]byte, saltBytes), h.cost
	rand.Read(salt)
	key, err := h.derive(ctx, password, salt, c)
	encode := base64.RawStdEncoding.EncodeToString
	return fmt.Sprintf(
		"$argon2id$v=%d$"+costFormat+"$%s$%s", argon2.Version, c.MemoryKiB, c.Passes, c.Lanes, encode(salt), encode(key),
	), err
}

// matches takes as long for an empty hash as for a real one, so that timing does not reveal who has an account.
func (h *hasher) matches(ctx context.Context, password, hash string) (bool, error) {
	c, salt, want := h.cost, make([]byte, saltBytes), []byte(nil)
	if parts := strings.Split(hash, "$"); len(parts) == 6 {
		if _, err := fmt.Sscanf(parts[3], costFormat, &c.MemoryKiB, &c.Passes, &c.Lanes); err != nil {
			return false, fmt.Errorf("reading a password hash: %w", err)
		}
		// A part that does not decode matches nothing.
		salt, _ = base64.RawStdEncoding.DecodeString(parts[4])
		want, _ = base64.RawStdEncoding.DecodeString(parts[5])
	}
	key, err := h.derive(ctx, password, salt, c)
	return err == nil && subtle.ConstantTimeCompare(key, want) == 1, err
}
