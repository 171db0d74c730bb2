package magento

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"sync"

	"github.com/vektah/gqlparser/v2/gqlerror"

	"rolebook/internal/lib/fault"
)

const (
	// maxReplyBytes bounds a reply that is read whole. One that is streamed has no limit.
	maxReplyBytes = 32 << 20
	// A mutation's reply is held back up to this size, so that there is still time to say that it was lost.
	heldBytes = 32 << 10
	// maxURLQuery leaves room for the rest of a request line, which nginx and Apache cut off at 8 KiB.
	maxURLQuery = 7500
)

// Call is one GraphQL operation.
type Call struct {
	Query     string         `json:"query"`
	Name      string         `json:"operationName,omitempty"`
	Variables map[string]any `json:"variables,omitempty"`

	Mutation bool `json:"-"`
	// ByGet lets the shop's cache answer a query.
	ByGet bool `json:"-"`
	// Whole asks for a reply that does not rest on what the client has stored.
	Whole  bool   `json:"-"`
	Caller Caller `json:"-"`
}

// Stream is a reply that begins like JSON, and has not been read further.
type Stream struct {
	Status int
	Header http.Header

	body   *bufio.Reader
	closer io.Closer
	cancel context.CancelFunc
}

var readers = sync.Pool{New: func() any { return bufio.NewReaderSize(nil, heldBytes) }}

// WriteTo copies the body.
func (s *Stream) WriteTo(w io.Writer) (int64, error) { return s.body.WriteTo(w) }

// Close ends the call.
func (s *Stream) Close() {
	_ = s.closer.Close() // Nothing was written.
	s.cancel()
	s.body.Reset(nil)
	readers.Put(s.body)
}

// Send sends a call once. A mutation goes on when ctx ends,
// because half a checkout helps nobody. Its errors are faults.
func (s *Shop) Send(ctx context.Context, c Call) (*Stream, error) {
	return s.send(ctx, "graphql", c, false)
}

func (s *Shop) send(ctx context.Context, kind string, c Call, plain bool) (*Stream, error) {
	if c.Mutation {
		ctx = context.WithoutCancel(ctx)
	}
	ctx, cancel := context.WithTimeout(ctx, s.config.Timeout)
	response, err := s.roundTrip(kind, s.newRequest(c, plain).WithContext(ctx)) //nolint:bodyclose // The Stream does.
	if err != nil {
		cancel()
		return nil, c.lost(s.translateError(err))
	}
	stream := &Stream{Status: response.StatusCode, Header: response.Header, closer: response.Body, cancel: cancel}
	stream.body, _ = readers.Get().(*bufio.Reader)
	stream.body.Reset(response.Body)
	if err := s.checkStart(stream, c.Mutation); err != nil {
		stream.Close()
		return nil, c.lost(err)
	}
	cleanReply(stream.Header)
	return stream, nil
}

func (s *Shop) newRequest(c Call, plain bool) *http.Request {
	address := *s.base
	address.Path += "/graphql"
	r := &http.Request{Method: http.MethodPost, URL: &address, Header: c.Caller.header()}
	maps.DeleteFunc(r.Header, func(name string, _ []string) bool {
		return name == "Content-Type" || name == "Content-Encoding" || name == "Range" ||
			(plain && name == "Accept-Encoding") || ((plain || c.Whole) && strings.HasPrefix(name, "If-"))
	})
	if s.config.Store != "" && r.Header.Get("Store") == "" {
		r.Header.Set("Store", s.config.Store)
	}
	if query := c.urlQuery(); query != "" && len(query) <= maxURLQuery {
		r.Method, address.RawQuery = http.MethodGet, query
		return r
	}
	body := encode(c)
	r.Header["Content-Type"] = []string{"application/json"}
	r.Body, r.ContentLength = io.NopCloser(bytes.NewReader(body)), int64(len(body))
	if !c.Mutation { // With these two, net/http may send the request again. An empty header is not sent.
		r.Header["Idempotency-Key"] = nil
		r.GetBody = func() (io.ReadCloser, error) { return io.NopCloser(bytes.NewReader(body)), nil }
	}
	return r
}

// urlQuery is "" for a call that is not to go by GET.
func (c Call) urlQuery() string {
	if !c.ByGet {
		return ""
	}
	query := "query=" + url.QueryEscape(c.Query)
	if c.Name != "" {
		query += "&operationName=" + c.Name
	}
	if len(c.Variables) > 0 {
		query += "&variables=" + url.QueryEscape(string(encode(c.Variables)))
	}
	return query
}

// encode takes what was decoded from JSON, and so always encodes.
func encode(v any) []byte {
	encoded, _ := json.Marshal(v)
	return encoded
}

// checkStart refuses a reply that is not JSON, such as a maintenance page.
// The status says little: a 500 can be an ordinary refusal.
func (s *Shop) checkStart(stream *Stream, hold bool) *fault.Error {
	if stream.Status == http.StatusNotModified {
		return nil
	}
	if skipped := skipByteOrderMarks(stream.body); skipped {
		stream.Header.Del("Content-Length")
	}
	want := 1
	if hold {
		want = heldBytes
	}
	if _, err := stream.body.Peek(want); err != nil && err != io.EOF {
		return s.translateError(err)
	}
	start, _ := stream.body.Peek(stream.body.Buffered())
	text := bytes.TrimSpace(start)
	contentType, compressed := stream.Header.Get("Content-Type"), stream.Header.Get("Content-Encoding") != ""
	switch {
	case len(start) == 0:
		return notJSON(stream.Status, "nothing")
	case strings.Contains(contentType, "html"), !compressed && bytes.HasPrefix(text, []byte("<")):
		return notJSON(stream.Status, "an HTML page")
	case compressed && !strings.Contains(contentType, "json"), !compressed && len(text) > 0 && text[0] != '{':
		return notJSON(stream.Status, "something else")
	case stream.Status >= http.StatusBadGateway && !bytes.Contains(text, []byte(`"errors"`)): // It is a proxy's own error.
		return notJSON(stream.Status, "other JSON")
	}
	return nil
}

// skipByteOrderMarks drops what PHP prints for each source file that was saved with one.
func skipByteOrderMarks(r *bufio.Reader) (skipped bool) {
	const mark = "\ufeff"
	for {
		if first, _ := r.Peek(1); len(first) == 0 || first[0] != mark[0] {
			return skipped
		}
		if start, _ := r.Peek(len(mark)); string(start) != mark {
			return skipped
		}
		_, _ = r.Discard(len(mark)) // It is buffered.
		skipped = true
	}
}

func notJSON(status int, what string) *fault.Error {
	return unavailable(fmt.Errorf("the shop answered with status %d and %s", status, what),
		"The shop answered with status %d and %s in place of a GraphQL reply.", status, what)
}

// lost adds what the caller should do next.
func (c Call) lost(f *fault.Error) error {
	if c.Mutation && !neverSent(f.Cause) {
		f.Message += " The mutation may have run: check before you send it again."
		return f.With("may_have_run", true)
	}
	f.Message += " Try again shortly."
	return f
}

// Reply is a reply that has been read whole.
type Reply struct {
	Status int         `json:"-"`
	Header http.Header `json:"-"`
	// Data is nil if the shop refused the operation as a whole.
	Data   json.RawMessage `json:"data"`
	Errors gqlerror.List   `json:"errors"`
}

// Ask is Send for a reply that will be taken apart.
func (s *Shop) Ask(ctx context.Context, c Call) (*Reply, error) { return s.ask(ctx, "graphql", c) }

func (s *Shop) ask(ctx context.Context, kind string, c Call) (*Reply, error) {
	stream, err := s.send(ctx, kind, c, true)
	if err != nil {
		return nil, err
	}
	defer stream.Close()
	reply := &Reply{Status: stream.Status, Header: stream.Header}
	switch body, err := io.ReadAll(io.LimitReader(stream.body, maxReplyBytes+1)); {
	case err != nil:
		return nil, c.lost(s.translateError(err))
	case len(body) > maxReplyBytes:
		return nil, c.lost(notJSON(stream.Status, fmt.Sprintf("more than %d MiB", maxReplyBytes>>20)))
	case json.Unmarshal(body, reply) != nil:
		return nil, c.lost(notJSON(stream.Status, "broken JSON"))
	}
	reply.Errors = slices.DeleteFunc(reply.Errors, func(e *gqlerror.Error) bool { return e == nil })
	if reply.Data == nil && len(reply.Errors) == 0 {
		return nil, c.lost(notJSON(stream.Status, "other JSON"))
	}
	return reply, nil
}
