package gateway

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"runtime/debug"
	"sync/atomic"
	"time"

	"github.com/vektah/gqlparser/v2/ast"
	"golang.org/x/sync/singleflight"

	"rolebook/internal/api/gateway/plan"
	"rolebook/internal/api/gql"
	"rolebook/internal/lib/cache"
	"rolebook/internal/lib/fault"
	"rolebook/internal/remote/magento"
)

const (
	refreshEvery = 3 * time.Minute
	// A request causes a new reading at most this often: the first with a schema at hand, the second without.
	refreshGap, retryGap = 10 * time.Second, time.Second
)

// schema is one reading of the shop's schema, merged, with what has been worked out from it.
type schema struct {
	*plan.Schema
	digest        [sha256.Size]byte
	documents     *gql.Documents
	introspection *gql.Handler
	staticPlans   *cache.Cache[*ast.OperationDefinition, *plan.Plan]
}

// schemas keeps the last schema that could be used.
type schemas struct {
	config  Config
	own     *gql.Handler
	current atomic.Pointer[schema]
	reading singleflight.Group

	// These are used inside reading only.
	lastAsked time.Time
	lastErr   error
}

func (s *schemas) watch(ctx context.Context) {
	for {
		select {
		case <-s.refresh(ctx, false):
		case <-ctx.Done():
			return
		}
		wait := refreshEvery
		if s.current.Load() == nil {
			wait = refreshGap
		}
		select {
		case <-time.After(wait):
		case <-ctx.Done():
			return
		}
	}
}

// get returns the schema, or why there is none.
func (s *schemas) get(ctx context.Context) (*schema, error) {
	if current := s.current.Load(); current != nil {
		return current, nil
	}
	err := (<-s.refresh(ctx, true)).Err
	if current := s.current.Load(); current != nil {
		return current, nil
	}
	why := err.Error()
	if f, ok := errors.AsType[*fault.Error](err); ok {
		why = f.Message
	}
	return nil, fault.New(fault.Unavailable, fault.ServiceUnavailable, "The gateway does not have the shop's schema: %s",
		why)
}

// newerThan reads the schema again, because an operation does not fit it. It returns nil unless the schema has changed.
func (s *schemas) newerThan(ctx context.Context, old *schema) *schema {
	impatience := time.After(refreshGap)
	for range 2 { // The first may join a reading that began before the change.
		select {
		case <-s.refresh(ctx, true):
		case <-impatience:
			return nil
		}
		if current := s.current.Load(); current != old {
			return current
		}
	}
	return nil
}

// refresh reads the schema once for all who wait. Asked by a request, it does nothing if one has asked shortly before.
func (s *schemas) refresh(ctx context.Context, asked bool) <-chan singleflight.Result {
	return s.reading.DoChan("", func() (any, error) {
		gap := refreshGap
		if s.current.Load() == nil {
			gap = retryGap
		}
		if asked && time.Since(s.lastAsked) < gap {
			return nil, s.lastErr
		}
		if s.lastErr = s.load(context.WithoutCancel(ctx)); s.lastErr != nil {
			s.config.Log.Error("cannot read the shop's schema", "error", s.lastErr, "keeping_the_last", s.current.Load() != nil)
		}
		if asked && (gap == refreshGap || s.lastErr != nil) {
			s.lastAsked = time.Now()
		}
		return nil, s.lastErr
	})
}

func (s *schemas) load(ctx context.Context) error {
	content, err := s.read(ctx)
	if err != nil {
		return err
	}
	digest := sha256.Sum256(content)
	if old := s.current.Load(); old != nil && old.digest == digest {
		return nil
	}
	defer debug.FreeOSMemory() // Parsing takes several times what is kept.
	shops, flaws, err := magento.ParseSchema(cmp.Or(s.config.SchemaFile, "introspection"), content)
	if err != nil {
		return err
	}
	for _, flaw := range flaws {
		s.config.Log.Warn("the shop's schema is invalid, and is served as far as it can be", "flaw", flaw)
	}
	merged, err := plan.Merge(shops, s.own.Schema(), s.config.Rules)
	if err != nil {
		return fmt.Errorf("it cannot be merged with Rolebook's: %w", err)
	}
	for _, rule := range s.config.Rules.Guards {
		if !merged.HasShopField(rule) {
			s.config.Log.Warn(
				"--gateway-guard names a field that the shop does not have, so it guards nothing", "guard", rule.String(),
			)
		}
	}
	s.config.Shop.UseSchema(shops)
	s.current.Store(&schema{
		Schema:        merged,
		digest:        digest,
		documents:     gql.NewDocuments(merged.Merged, &limits),
		introspection: s.own.Describing(merged.Merged),
		staticPlans:   cache.New[*ast.OperationDefinition, *plan.Plan](32 << 20),
	})
	s.config.Log.Info("read the shop's schema", "types", len(shops.Types))
	return nil
}

func (s *schemas) read(ctx context.Context) ([]byte, error) {
	if s.config.SchemaFile != "" {
		return os.ReadFile(s.config.SchemaFile)
	}
	return s.config.Shop.Introspect(ctx)
}

// plan returns the plan for a request.
func (s *schema) plan(params *gql.Params) (*plan.Plan, *gql.Refusal) {
	_, operation, refused := s.documents.Operation(params)
	if refused != nil {
		return nil, refused
	}
	if p, ok := s.staticPlans.Get(operation); ok {
		return p, nil
	}
	p, err := plan.New(s.Schema, operation, params.Variables)
	if err != nil {
		return nil, gql.Refuse(0, err)
	}
	if p.Static {
		s.staticPlans.Put(operation, p, gql.SyntaxTreeFactor*len(params.Query))
	}
	return p, nil
}
