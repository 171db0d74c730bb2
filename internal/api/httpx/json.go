package httpx

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"net/url"
	"reflect"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"unicode/utf8"

	"github.com/klauspost/compress/gzhttp"

	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/text"
)

// MaxBodyBytes is the size of the largest request body on a role API.
const MaxBodyBytes = 1 << 20

// JSON is the usual content type of a reply.
const JSON = "application/json; charset=utf-8"

// ReadJSON decodes a request's body into v.
func ReadJSON(r *http.Request, v any) error { return ReadJSONUpTo(r, MaxBodyBytes, v) }

// ReadJSONUpTo is ReadJSON with another limit, in bytes.
func ReadJSONUpTo(r *http.Request, limit int, v any) error {
	body, err := ReadBody(r, limit)
	if err != nil {
		return err
	}
	return DecodeJSON("request body", body, v)
}

// ReadBody returns a request's body without a byte-order mark.
func ReadBody(r *http.Request, limit int) ([]byte, error) {
	if r.ContentLength > int64(limit) {
		return nil, bodyTooLarge(limit)
	}
	// The buffer grows with what arrives, not with what the header promises.
	body, err := io.ReadAll(io.LimitReader(r.Body, int64(limit)+1))
	switch {
	case err != nil:
		return nil, fault.Input("The request body did not arrive whole and in time.")
	case len(body) > limit:
		return nil, bodyTooLarge(limit)
	}
	return bytes.TrimPrefix(body, []byte("\uFEFF")), nil
}

func bodyTooLarge(limit int) error {
	return fault.New(fault.Invalid, fault.BodyTooLarge, "Max request body should be %d MiB.", limit>>20)
}

var lonePercent = regexp.MustCompile(`%([[:xdigit:]]{2})?`)

// ReadQuery parses a URL's query string.
// As in PHP, a semicolon and a % that starts no escape are text, where Go would refuse them.
func ReadQuery(rawQuery string) (url.Values, error) {
	rawQuery = strings.ReplaceAll(rawQuery, ";", "%3B")
	values, err := url.ParseQuery(rawQuery)
	if _, lone := errors.AsType[url.EscapeError](err); lone {
		values, err = url.ParseQuery(lonePercent.ReplaceAllStringFunc(rawQuery, func(escape string) string {
			if escape == "%" {
				return "%25"
			}
			return escape
		}))
	}
	if err != nil {
		return nil, fault.Input("The URL's query string is malformed: %s.", fault.Clip(err.Error()))
	}
	return values, nil
}

// WholeNumber writes the decoded number 5.0 as 5, and leaves any other value as it is.
func WholeNumber(value any) any {
	if number, isNumber := value.(json.Number); isNumber {
		if whole, ok := text.Whole(number.String()); ok {
			return json.Number(strconv.FormatInt(whole, 10))
		}
	}
	return value
}

// EmptyList reports whether a decoded value is [], which is also how PHP writes an empty object.
func EmptyList(value any) bool {
	list, ok := value.([]any)
	return ok && len(list) == 0
}

// DecodeJSON decodes one JSON value, keeping numbers as json.Number. Its errors say what is wrong and where.
func DecodeJSON(what string, data []byte, v any) error {
	if !utf8.Valid(data) {
		return fault.Input("The %s is not valid UTF-8.", what)
	}
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.UseNumber()
	err := decoder.Decode(v)
	if e, ok := errors.AsType[*json.SyntaxError](err); ok {
		return fault.Input("The %s is not valid JSON: %v at byte %d.", what, e, e.Offset)
	}
	if e, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return fault.Input("The %s must be %s, not %s.", cmp.Or(e.Field, what), describe(e.Type), fault.Clip(e.Value))
	}
	switch end := decoder.InputOffset(); {
	case errors.Is(err, io.EOF):
		return fault.Input("The %s is empty, and must be JSON.", what)
	case err != nil:
		return fault.Input("The %s is not valid JSON: it ends too early, at byte %d.", what, len(data))
	case len(bytes.TrimSpace(data[end:])) > 0:
		return fault.Input("The %s is not valid JSON: something follows the value, at byte %d.", what, end)
	}
	return nil
}

func describe(t reflect.Type) string {
	switch t.Kind() { //nolint:exhaustive // Requests hold no other kinds.
	case reflect.String:
		return "a string"
	case reflect.Slice:
		return "an array"
	case reflect.Struct, reflect.Map:
		return "an object"
	case reflect.Bool:
		return "true or false"
	}
	return "an integer"
}

var buffers = sync.Pool{New: func() any { return new(bytes.Buffer) }}

// NewBuffer returns an empty buffer, which may have room left from an earlier reply.
func NewBuffer() *bytes.Buffer { return buffers.Get().(*bytes.Buffer) } //nolint:forcetypeassert // Nothing else is put.

// FreeBuffer lets a later reply use a buffer, unless the buffer is unusually large.
func FreeBuffer(b *bytes.Buffer) {
	if b.Reset(); b.Cap() <= 256<<10 {
		buffers.Put(b)
	}
}

// Encode appends JSON that leaves <, > and & as they were typed. It is for the replies' own types, which always encode.
func Encode(b *bytes.Buffer, v any) {
	encoder := json.NewEncoder(b)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(v); err != nil {
		panic(err)
	}
	b.Truncate(b.Len() - len("\n"))
}

// Marshal returns what Encode writes.
func Marshal(v any) []byte {
	var b bytes.Buffer
	Encode(&b, v)
	return b.Bytes()
}

// Write sends a whole reply, given in parts.
func Write(w http.ResponseWriter, status int, contentType string, parts ...[]byte) {
	length := 0
	for _, part := range parts {
		length += len(part)
	}
	header := w.Header()
	header["Content-Type"] = []string{contentType}
	header["Content-Length"] = []string{strconv.Itoa(length)}
	switch status {
	case http.StatusUnauthorized:
		header.Set("WWW-Authenticate", "Bearer")
	case http.StatusTooManyRequests, http.StatusServiceUnavailable:
		header.Set("Retry-After", "2")
	}
	w.WriteHeader(status)
	for _, part := range parts {
		_, _ = w.Write(part) // A client that has gone cannot be told.
	}
}

// KeepPlain is a header that keeps a reply from being compressed, and is not sent.
// It is set by default for every method but GET.
const KeepPlain = gzhttp.HeaderNoCompression

// OnlyReads lets the reply to a POST be compressed, since it can hold no token.
func OnlyReads(w http.ResponseWriter) { w.Header().Del(KeepPlain) }
