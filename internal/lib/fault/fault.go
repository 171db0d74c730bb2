// Package fault holds the one error type that crosses from the rules to the APIs.
package fault

import (
	"errors"
	"fmt"
	"maps"
	"runtime/debug"
)

// Kind is the class of a fault. Each API turns it into a status in one switch.
type Kind int

// The kinds. Throttled and Unavailable mean "try again"; the others do not.
const (
	Internal Kind = iota
	Invalid
	NotFound
	Conflict
	Unauthenticated
	Forbidden
	Throttled
	Unavailable
)

// Error is a refusal whose message and details are fit to show to the caller.
type Error struct {
	Kind    Kind
	Code    Code
	Message string
	Details map[string]any
	// Cause goes to the log and never to the caller.
	Cause error
	// Reason goes to the log too. It explains a refusal whose message may not say why.
	Reason string
}

func (e *Error) Error() string {
	if e.Cause != nil {
		return fmt.Sprintf("%s (%v)", e.Message, e.Cause)
	}
	return e.Message
}

func (e *Error) Unwrap() error { return e.Cause }

// With returns a copy of e that carries one more detail.
func (e *Error) With(key string, value any) *Error {
	details := map[string]any{key: value}
	maps.Copy(details, e.Details)
	changed := *e
	changed.Details = details
	return &changed
}

// Because returns a copy of e with a Reason.
func (e *Error) Because(format string, args ...any) *Error {
	changed := *e
	changed.Reason = fmt.Sprintf(format, args...)
	return &changed
}

// New makes a fault with a formatted message.
func New(kind Kind, code Code, format string, args ...any) *Error {
	return &Error{Kind: kind, Code: code, Message: fmt.Sprintf(format, args...)}
}

// Input refuses a value for which no more exact code exists.
func Input(format string, args ...any) *Error {
	return New(Invalid, InvalidInput, format, args...)
}

// Required refuses a blank or absent value.
func Required(field string) *Error {
	return New(Invalid, MissingValue, "Required parameters are missing: %s", field)
}

// Missing says that no entity has this value. An entity of another company gets the same answer.
func Missing(code Code, field string, value any) *Error {
	return New(NotFound, code, "No such entity with %s = %v", field, value).
		With("fieldName", field).With("fieldValue", value)
}

// Denied refuses an action, naming the resources that the caller lacks when there are any.
func Denied(resources ...string) *Error {
	e := New(Forbidden, PermissionDenied, "You do not have authorization to perform this action.")
	if len(resources) == 0 {
		return e
	}
	return e.With("resources", resources)
}

// Down says that something Rolebook depends on does not answer.
func Down(what string, cause error) *Error {
	e := New(Unavailable, ServiceUnavailable, "%s is unavailable. Try again shortly.", what)
	e.Cause = cause
	return e
}

// From returns the fault in err. Any other error is masked as an internal one.
func From(err error) *Error {
	if e, ok := errors.AsType[*Error](err); ok {
		return e
	}
	return &Error{Kind: Internal, Code: InternalError, Message: "Internal server error", Cause: err}
}

// Panicked describes what recover has returned. Call it in the deferred function, where the stack is still there.
func Panicked(value any) *Error { return From(fmt.Errorf("panic: %v\n%s", value, debug.Stack())) }

// Is reports whether err is a fault with this code.
func Is(err error, code Code) bool {
	e, ok := errors.AsType[*Error](err)
	return ok && e.Code == code
}

// Clip shortens a caller's text for use in a message, so that a huge input is not sent back.
func Clip(s string) string {
	const most = 120
	count := 0
	for i := range s {
		count++
		if count > most {
			return s[:i] + "…"
		}
	}
	return s
}

// MayHaveRun reports whether err is about a call whose reply was lost.
func MayHaveRun(err error) bool { return err != nil && From(err).Details["may_have_run"] == true }
