package gql

import (
	"context"
	"errors"
	"maps"
	"net/http"

	"github.com/vektah/gqlparser/v2/gqlerror"

	"rolebook/internal/api/httpx"
	"rolebook/internal/lib/fault"
)

// maxMessageRunes cuts short the library's messages, which can quote a whole request.
const maxMessageRunes = 600

// Present gives an error the form that Adobe's have, and returns the status for a reply that holds nothing else.
func (h *Handler) Present(ctx context.Context, err *gqlerror.Error) (*gqlerror.Error, int) {
	f, ours := errors.AsType[*fault.Error](err)
	if !ours {
		// gqlgen and gqlparser complain only about the request: its syntax, or a value's type.
		f = fault.Input("%.*s", maxMessageRunes, err.Message)
		if code, ok := err.Extensions["code"].(string); ok {
			f.Code = fault.Code(code)
		}
	}
	if f = httpx.PublicFault(ctx, f); f.Code == fault.CustomerNotFound {
		f = fault.Denied()
	}
	category, status := classify(f)
	extensions := map[string]any{"category": category, "code": h.config.Code(f)}
	if f.Kind != fault.NotFound {
		maps.Copy(extensions, f.Details)
	}
	return &gqlerror.Error{Message: f.Message, Locations: err.Locations, Path: err.Path, Extensions: extensions}, status
}

func classify(f *fault.Error) (category string, status int) {
	switch f.Kind {
	case fault.Invalid, fault.Conflict:
		return "graphql-input", http.StatusOK
	case fault.NotFound:
		return "graphql-no-such-entity", http.StatusOK
	case fault.Unauthenticated:
		if f.Code == fault.TokenMissing {
			return "graphql-authorization", http.StatusUnauthorized
		}
		return "graphql-authentication", http.StatusUnauthorized
	case fault.Forbidden:
		return "graphql-authorization", http.StatusForbidden
	case fault.Throttled:
		return "graphql-input", http.StatusTooManyRequests
	case fault.Unavailable, fault.Internal:
	}
	return "internal", httpx.Status(f)
}
