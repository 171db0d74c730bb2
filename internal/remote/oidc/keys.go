package oidc

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/MicahParks/keyfunc/v3"

	"rolebook/internal/remote"
)

// keySet is the outcome of the last fetch that worked, and the time of the last that was tried.
type keySet struct {
	keyfunc        keyfunc.Keyfunc
	fetched, tried time.Time
}

// refresh fetches the keys, once for all who are waiting. Within the pause it waits
// and does not refuse, so that junk cannot sign out the holder of a new key's token.
func (o *Provider) refresh(ctx context.Context) (*keySet, error) {
	_, err, _ := o.fetches.Do("", func() (any, error) {
		keys := *o.keys.Load()
		time.Sleep(fetchPause - time.Since(keys.tried))
		fresh, err := o.fetch(ctx)
		keys.tried = time.Now()
		if err == nil {
			keys.keyfunc, keys.fetched = fresh, keys.tried
		}
		o.keys.Store(&keys)
		return nil, err
	})
	return o.keys.Load(), err
}

func (o *Provider) fetch(ctx context.Context) (keyfunc.Keyfunc, error) {
	status, body, err := remote.Get(ctx, o.config.KeysURL)
	if err != nil {
		return nil, err
	}
	if status != http.StatusOK {
		return nil, fmt.Errorf("--jwks-url answered with status %d", status)
	}
	return usableKeys(body)
}

// usableKeys skips keys of kinds that the library does not know, as RFC 7517 asks. A set without any is an outage.
func usableKeys(body []byte) (keyfunc.Keyfunc, error) {
	var set struct {
		Keys []map[string]json.RawMessage `json:"keys"`
	}
	err := json.Unmarshal(body, &set)
	set.Keys = slices.DeleteFunc(set.Keys, func(key map[string]json.RawMessage) bool {
		// Verifying needs only the key itself, and providers get its certificate's fields wrong: Auth0's x5t is a hex digest.
		maps.DeleteFunc(key, func(name string, _ json.RawMessage) bool { return strings.HasPrefix(name, "x5") })
		encoded, _ := json.Marshal(key) // It has just been decoded.
		_, err := keyfunc.NewJWKJSON(encoded)
		return err != nil
	})
	if err != nil || len(set.Keys) == 0 {
		return nil, errors.New("--jwks-url answered with no usable key: it must be the provider's jwks_uri")
	}
	if body, err = json.Marshal(set); err != nil {
		return nil, err
	}
	return keyfunc.NewJWKSetJSON(body)
}
