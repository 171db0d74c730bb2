// Package shop is a stand-in for a Magento shop, with the habits of a real one that a gateway must cope with:
// a session cookie alone signs in, operationName is ignored, any scalar passes for another, and statuses differ by version.
package shop

import (
	"cmp"
	_ "embed"
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/vektah/gqlparser/v2"
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/validator/rules"
)

// SDL is the shop's schema.
//
//go:embed schema.graphqls
var SDL string

// The versions whose statuses a shop can have.
const (
	// V246 has the statuses of V247. It lacks orderV2, and erases an order's status for a comment without one.
	V246 = "2.4.6"
	V247 = "2.4.7"
	V249 = "2.4.9"
)

// Request is what the shop was sent. Query is "" outside GraphQL.
type Request struct {
	Method, URI, Query string
	Header             http.Header
}

// State is what a test can read and change.
type State struct {
	Data
	Schema          *ast.Schema
	NoIntrospection bool
	// MayNotHold takes one resource from the integration.
	MayNotHold bool
	// LimitsPages gives a search without a page size only its first 20 rows.
	LimitsPages bool
	// Trouble answers in the shop's place if it returns true. It may call serve to let the shop run the request.
	Trouble func(w http.ResponseWriter, r *http.Request, serve http.HandlerFunc) bool
	// Requests leaves out introspection. Ran holds each field that ran, as Type.field.
	Requests []Request
	Ran      []string
}

// Shop is a running stand-in.
type Shop struct {
	*httptest.Server
	version string
	mu      sync.Mutex
	state   State
}

// Schema returns the shop's schema with more definitions.
func Schema(extension string) *ast.Schema {
	return gqlparser.MustLoadSchema(&ast.Source{Input: SDL + extension})
}

// Start runs a shop until the test ends.
func Start(t testing.TB, version string) *Shop {
	s := New(version)
	t.Cleanup(s.Close)
	return s
}

// New runs a shop on loopback, until it is closed.
func New(version string) *Shop {
	s := &Shop{version: version, state: State{Schema: Schema("")}}
	if version == V246 {
		s.state.Schema = gqlparser.MustLoadSchema(&ast.Source{Input: strings.Replace(SDL, "orderV2: Order,", "", 1)})
	}
	s.Server = httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		var trouble func(http.ResponseWriter, *http.Request, http.HandlerFunc) bool
		if s.With(func(state *State) { trouble = state.Trouble }); trouble == nil || !trouble(w, r, s.serve) {
			s.serve(w, r)
		}
	}))
	return s
}

// With runs fn while the shop answers nobody.
func (s *Shop) With(fn func(*State)) {
	s.mu.Lock()
	defer s.mu.Unlock()
	fn(&s.state)
}

// Take returns the requests and the fields that ran since the last Take.
func (s *Shop) Take() (requests []Request, ran []string) {
	s.With(func(state *State) { requests, ran, state.Requests, state.Ran = state.Requests, state.Ran, nil, nil })
	return requests, ran
}

var (
	mePath = regexp.MustCompile(`^/rest/(?:(default|eu|second)/)?V1/customers/me$`)
	// Only exactly two words count: anyone else is a guest.
	bearer = regexp.MustCompile(`^(?i:bearer) (\S+)$`)
)

func (s *Shop) serve(w http.ResponseWriter, r *http.Request) {
	s.mu.Lock()
	defer s.mu.Unlock()
	var token string
	if m := bearer.FindStringSubmatch(r.Header.Get("Authorization")); m != nil {
		token = m[1]
	} else if session, err := r.Cookie("PHPSESSID"); err == nil {
		token = session.Value
	}
	http.SetCookie(w, &http.Cookie{Name: "PHPSESSID", Value: token})
	w.Header().Set("Content-Type", "application/json")
	if strings.HasPrefix(r.URL.Path, "/graphql") {
		s.serveGraphQL(w, r, token)
		return
	}
	s.state.Requests = append(s.state.Requests, Request{r.Method, r.RequestURI, "", r.Header})
	switch m := mePath.FindStringSubmatch(r.URL.Path); {
	case integrationPath.MatchString(r.URL.Path):
		s.serveIntegration(w, r)
	case m == nil && strings.HasPrefix(r.URL.Path, "/rest/"):
		w.WriteHeader(http.StatusNotFound)
	case m == nil:
		w.Header().Set("Cache-Control", "max-age=60")
		fmt.Fprint(w, "the page at ", r.RequestURI)
	case s.state.holder(token, cmp.Or(m[1], "default")) == nil:
		write(w, http.StatusUnauthorized, Object{"message": "Not signed in."})
	default:
		c := s.state.holder(token, cmp.Or(m[1], "default"))
		write(w, http.StatusOK, Object{"id": c.id, "email": c.email, "firstname": c.firstname, "lastname": "Shop"})
	}
}

func write(w http.ResponseWriter, status int, reply any) {
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(reply)
}

// status picks by version.
func (s *Shop) status(old, newer int) int {
	if s.version < V249 {
		return old
	}
	return newer
}

func (s *Shop) serveGraphQL(w http.ResponseWriter, r *http.Request, token string) {
	query, variables := read(r)
	refuse := func(status int, errs ...error) { write(w, status, Object{"errors": errs}) }
	if strings.Contains(query, "IntrospectionQuery") {
		if s.state.NoIntrospection || (s.version < V249 && strings.Contains(query, "inputFields(")) {
			refuse(http.StatusOK, refusal("graphql", "That introspection is not allowed."))
		} else {
			write(w, http.StatusOK, Object{"data": introspect(s.state.Schema)})
		}
		return
	}
	s.state.Requests = append(s.state.Requests, Request{r.Method, r.RequestURI, query, r.Header})
	lax := rules.NewDefaultRules()
	lax.RemoveRule(rules.ValuesOfCorrectTypeRule.Name)
	doc, errs := gqlparser.LoadQueryWithRules(s.state.Schema, query, lax)
	switch store := cmp.Or(r.Header.Get("Store"), "default"); {
	case !slices.Contains([]string{"default", "eu", "second"}, store):
		refuse(http.StatusInternalServerError, refusal("graphql-input", "Requested store is not found"))
	case s.version == V249 && token != "" && s.state.holder(token, store) == nil:
		refuse(http.StatusUnauthorized, refusal("graphql-authentication", "The token is not valid."))
	case errs != nil:
		refuse(http.StatusOK, errs[0])
	case len(doc.Operations) != 1:
		refuse(http.StatusOK, refusal("graphql", "Must provide operation name."))
	case r.Method == http.MethodGet && doc.Operations[0].Operation == ast.Mutation:
		refuse(s.status(http.StatusInternalServerError, http.StatusMethodNotAllowed), refusal("graphql-input", "No mutation by GET."))
	default:
		s.run(w, r, doc.Operations[0], variables, s.state.visit(token, store, r.Header.Get("Content-Currency"), nil).root())
	}
}

func read(r *http.Request) (query string, variables map[string]any) {
	if r.Method == http.MethodGet {
		_ = json.Unmarshal([]byte(r.FormValue("variables")), &variables)
		return r.FormValue("query"), variables
	}
	var body map[string]any // Its keys count in their exact case.
	_ = json.NewDecoder(r.Body).Decode(&body)
	query, _ = body["query"].(string)
	variables, _ = body["variables"].(map[string]any)
	return query, variables
}

func (s *Shop) run(w http.ResponseWriter, r *http.Request, operation *ast.OperationDefinition, variables map[string]any, root Object) {
	e := Executor{Schema: s.state.Schema, Before: func(_ Object, field string, args map[string]any) error {
		if args["scope"] == "GLOBAL" { // The gateway reads these for itself, and shows them to nobody.
			field += " of all stores"
		}
		s.state.Ran = append(s.state.Ran, field)
		return nil
	}}
	reply, status := Object{"data": e.Run(operation, variables, root)}, http.StatusOK
	if len(e.Errors) > 0 {
		if reply["errors"] = e.Errors; e.Errors[0].Extensions["category"] == "graphql-authorization" {
			status = s.status(http.StatusOK, http.StatusForbidden)
		}
	}
	w.Header().Set("X-Magento-Cache-Id", "cache-1")
	if w.Header().Set("Cache-Control", "no-store"); r.Method == http.MethodGet { // As when it is set up for Varnish.
		w.Header().Set("Cache-Control", "max-age=86400, public, s-maxage=86400")
	}
	write(w, status, reply)
}
