package rig

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"net/http"
	"strings"
)

var transport = &http.Transport{MaxIdleConnsPerHost: 32, ResponseHeaderTimeout: hung}

// CloseConnections is for TestMain, before it looks for leaks.
func CloseConnections() { transport.CloseIdleConnections() }

// Client makes requests as one caller. It is a value: As and With return changed copies.
type Client struct {
	T      TB
	URL    string
	Token  string
	header map[string]string
}

// NewClient returns a guest.
func NewClient(t TB, url string) Client { return Client{T: t, URL: url} }

// As returns the client with a bearer token.
func (c Client) As(token string) Client {
	c.Token = token
	return c
}

// With returns the client with one more header.
func (c Client) With(name, value string) Client {
	header := map[string]string{}
	maps.Copy(header, c.header)
	header[name] = value
	c.header = header
	return c
}

// At returns the same caller at another server.
func (c Client) At(s *Server) Client {
	c.URL = s.URL
	return c
}

// Try sends a request, and returns an error only if no reply came.
func (c Client) Try(method, path, body string) (Reply, error) {
	req, err := http.NewRequest(method, c.URL+path, strings.NewReader(body))
	if err != nil {
		return Reply{}, err
	}
	req.Header.Set("Content-Type", "application/json")
	if c.Token != "" {
		req.Header.Set("Authorization", "Bearer "+c.Token)
	}
	for name, value := range c.header {
		req.Header.Set(name, value)
	}
	req.Host = cmp.Or(c.header["Host"], req.Host) // Go's client ignores a header of that name.
	resp, err := transport.RoundTrip(req)
	if err != nil {
		return Reply{}, err
	}
	defer resp.Body.Close()
	text, err := io.ReadAll(resp.Body)
	return Reply{t: c.T, asked: fmt.Sprintf("%s %.200s %.400s", method, path, body), Status: resp.StatusCode, Header: resp.Header, Body: string(text)}, err
}

// Do sends a request, in whose body each %s takes an argument as JSON. Every reply is held to the OpenAPI description.
func (c Client) Do(method, path, body string, args ...any) Reply {
	c.T.Helper()
	reply, err := c.Try(method, path, Fill(body, args...))
	Must(c.T, err)
	if err := conforms(c.URL, method, path, reply); err != nil {
		reply.failf("does not match the OpenAPI description: %v", err)
	}
	return reply
}

// Get is Do without a body, for the path made of these parts.
func (c Client) Get(parts ...any) Reply {
	c.T.Helper()
	return c.Do(http.MethodGet, Path(parts...), "")
}

// Path joins strings and ids.
func Path(parts ...any) (path string) {
	for _, part := range parts {
		path += fmt.Sprint(part)
	}
	return path
}

// GQL posts a query to /graphql. Each %s in it takes an argument as a literal.
func (c Client) GQL(query string, args ...any) Reply {
	c.T.Helper()
	return c.Do(http.MethodPost, "/graphql", Query(query, args...))
}

// Query returns the body of a GraphQL request.
func Query(query string, args ...any) string {
	return JSON(map[string]string{"query": Fill(query, args...)})
}

// Fill puts each argument, as JSON, in the place of a %s.
func Fill(template string, args ...any) string {
	parts := strings.SplitN(template, "%s", len(args)+1)
	for i, arg := range args {
		parts[i] += JSON(arg)
	}
	return strings.Join(parts, "")
}

// SignIn returns the client signed in as a customer.
func (c Client) SignIn(email, password string) Client {
	c.T.Helper()
	return c.As(c.GQL(`mutation { generateCustomerToken(email: %s, password: %s) { token } }`, email, password).Text("data.generateCustomerToken.token"))
}

// JSON encodes a value.
func JSON(value any) string {
	encoded, err := json.Marshal(value)
	if err != nil {
		panic(err)
	}
	return string(encoded)
}
