package rig

import (
	"encoding/json"
	"fmt"
	"net/http"
	"strconv"
	"strings"

	"github.com/google/go-cmp/cmp"
)

// Reply is an HTTP reply. Its assertions end the test when they fail.
type Reply struct {
	Status int
	Header http.Header
	Body   string

	t     TB
	asked string
}

func (r Reply) failf(format string, args ...any) {
	r.t.Helper()
	r.t.Fatalf("%s\n  got %d %.1500s\n  %s", r.asked, r.Status, r.Body, fmt.Sprintf(format, args...))
}

// At returns the JSON value at a path such as data.items.0.id, or nil. A * maps over an array.
func (r Reply) At(path string) any {
	var value any
	if json.Unmarshal([]byte(r.Body), &value) != nil {
		return nil
	}
	return descend(value, strings.FieldsFunc(path, func(r rune) bool { return r == '.' }))
}

func descend(value any, path []string) any {
	if len(path) == 0 {
		return value
	}
	list, isList := value.([]any)
	if isList && path[0] == "*" {
		mapped := make([]any, len(list))
		for i, item := range list {
			mapped[i] = descend(item, path[1:])
		}
		return mapped
	}
	if i, err := strconv.Atoi(path[0]); err == nil && i < len(list) {
		return descend(list[i], path[1:])
	}
	object, _ := value.(map[string]any)
	return descend(object[path[0]], path[1:])
}

// Text returns the string at a path.
func (r Reply) Text(path string) string {
	r.t.Helper()
	text, ok := r.At(path).(string)
	if !ok {
		r.failf("want a string at %s", path)
	}
	return text
}

// Int returns the number at a path.
func (r Reply) Int(path string) int64 {
	r.t.Helper()
	number, ok := r.At(path).(float64)
	if !ok {
		r.failf("want a number at %s", path)
	}
	return int64(number)
}

// Texts returns the strings of the array at a path.
func (r Reply) Texts(path string) []string {
	r.t.Helper()
	texts := []string{}
	if r.At(path) == nil || json.Unmarshal([]byte(JSON(r.At(path))), &texts) != nil {
		r.failf("want strings at %s", path)
	}
	return texts
}

// Has asserts the whole value at a path. Each %s in want takes an argument as JSON.
func (r Reply) Has(path, want string, args ...any) Reply {
	r.t.Helper()
	var wanted any
	Must(r.t, json.Unmarshal([]byte(Fill(want, args...)), &wanted))
	if diff := cmp.Diff(wanted, r.At(path)); diff != "" {
		r.failf("at %q (-want +got):\n%s", path, diff)
	}
	return r
}

// HasStatus asserts the status.
func (r Reply) HasStatus(status int) Reply {
	r.t.Helper()
	if r.Status != status {
		r.failf("want status %d", status)
	}
	return r
}

// Is asserts the status and the whole body.
func (r Reply) Is(status int, want string, args ...any) Reply {
	r.t.Helper()
	return r.HasStatus(status).Has("", want, args...)
}

// OK asserts success, on any API.
func (r Reply) OK() Reply {
	r.t.Helper()
	if !r.Succeeded() {
		r.failf("want success")
	}
	return r
}

// Succeeded reports whether the status is 2xx and there are no errors.
func (r Reply) Succeeded() bool {
	return r.Status/100 == 2 && (!strings.Contains(r.Body, `"errors"`) || r.At("errors") == nil)
}

// Data asserts a GraphQL reply with exactly this data and no errors.
func (r Reply) Data(want string, args ...any) Reply {
	r.t.Helper()
	return r.Is(http.StatusOK, `{"data":`+want+`}`, args...)
}

// Code returns the code of a GraphQL reply's first error, or "".
func (r Reply) Code() string {
	code, _ := r.At("errors.0.extensions.code").(string)
	return code
}

// Fails asserts a GraphQL reply with one error of this code.
func (r Reply) Fails(status int, code string) Reply {
	r.t.Helper()
	return r.HasStatus(status).Has("errors.*.extensions.code", `[%s]`, code)
}

// Says asserts the message of a GraphQL or REST error.
func (r Reply) Says(message string) Reply {
	r.t.Helper()
	if r.At("errors") != nil {
		return r.Has("errors.0.message", `%s`, message)
	}
	return r.Has("message", `%s`, message)
}

// Asked describes the request.
func (r Reply) Asked() string { return r.asked }
