package graph_test

import (
	"context"
	"fmt"
	"maps"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"net/url"
	"slices"
	"strings"
	"testing"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"

	"rolebook/graph"
	"rolebook/internal/api/gql"
	"rolebook/internal/api/httpx"
	"rolebook/internal/core/acl"
	"rolebook/internal/lib/uid"
	"rolebook/internal/test/fixture"
	"rolebook/internal/test/rig"
)

// countedSchema counts the operations that gqlgen runs.
type countedSchema struct {
	graphql.ExecutableSchema
	runs *int
}

func (s countedSchema) Exec(ctx context.Context) graphql.ResponseHandler {
	*s.runs++
	return s.ExecutableSchema.Exec(ctx)
}

// queryMaker writes random queries of the fields that have a getter.
type queryMaker struct {
	*rand.Rand
	schema    *ast.Schema
	getters   map[string]gql.Getter
	arguments map[string][]string

	fragments string
	variables bool
	used      []string
}

func pick[T any](r *rand.Rand, from ...T) T { return from[r.IntN(len(from))] }

func (m *queryMaker) query() string {
	m.fragments, m.variables, m.used = "", false, nil
	body := m.selection("Query", 0) + m.fragments
	if m.variables {
		return "query($id: ID!) " + body
	}
	return body
}

func (m *queryMaker) selection(typeName string, depth int) string {
	fields := slices.DeleteFunc(slices.Clone(m.schema.Types[typeName].Fields), func(f *ast.FieldDefinition) bool {
		return m.getters[typeName+"."+f.Name].Get == nil && typeName != "CompanyAclResource"
	})
	var parts []string
	for range 1 + m.IntN(3) {
		switch n := m.IntN(12); {
		case n == 0 || depth > 6:
			parts = append(parts, "__typename")
		case n == 1:
			parts = append(parts, "... on "+typeName+m.selection(typeName, depth+1))
		case n == 2:
			name, body := fmt.Sprint("f", m.Uint32()), m.selection(typeName, depth+1)
			m.fragments += " fragment " + name + " on " + typeName + body
			parts = append(parts, "..."+name)
		default:
			parts = append(parts, m.field(typeName, pick(m.Rand, fields...), depth))
		}
	}
	return "{ " + strings.Join(parts, " ") + " }"
}

// field gives equal arguments the same alias, so that repeated fields are merged.
func (m *queryMaker) field(typeName string, f *ast.FieldDefinition, depth int) string {
	text := pick(m.Rand, "", "", f.Name+"_again: ") + f.Name
	if choices := m.arguments[f.Name]; len(f.Arguments) > 0 {
		i := m.IntN(len(choices))
		text = fmt.Sprint(f.Name, i, ": ", f.Name, choices[i])
		m.variables = m.variables || strings.Contains(text, "$")
	}
	if m.IntN(8) == 0 {
		text += pick(m.Rand, " @skip(if: true)", " @include(if: true)")
	}
	m.used = append(m.used, typeName+"."+f.Name)
	if len(m.schema.Types[f.Type.Name()].Fields) > 0 {
		text += m.selection(f.Type.Name(), depth+1)
	}
	return text
}

// twins answers each query with a plan where it can, and with gqlgen alone.
type twins struct {
	planned, unplanned *gql.Handler
	maker              queryMaker
	tokens             []string
	role               string
	gqlgenRuns         int
}

func newTwins(tb testing.TB) *twins {
	f := fixture.New(tb)
	odd := f.Role("<Ünï> \"quoted\" & \\ \u2028", acl.RolesView, acl.PlaceOrder)
	w := &twins{role: uid.Encode(odd), tokens: []string{"", f.Admin.Token, f.Admin.Token, f.Member().Token, f.Member(odd, f.DefaultRole).Token, f.Customer().Token}}
	config := graph.ConfigOf(&graph.Resolver{
		Authn: f.Authn, Authz: f.Authz, Roles: f.Roles, Members: f.Members, Companies: f.Companies, Events: f.Events, Teams: f.Teams, Purchases: f.Purchases, Transfers: f.Transfers,
	})
	plain := config
	plain.Getters = nil
	config.Executable = func(s *ast.Schema) graphql.ExecutableSchema { return countedSchema{plain.Executable(s), &w.gqlgenRuns} }
	w.planned, w.unplanned = gql.NewHandler(config), gql.NewHandler(plain)

	ids := []string{`(id: $id)`, `(id: "` + uid.Encode(f.DefaultRole) + `")`, `(id: "OTk5")`}
	pages := []string{"", "", "(pageSize: 1, currentPage: 2)", "(currentPage: 9)"}
	w.maker = queryMaker{Rand: rand.New(rand.NewPCG(1, 2)), schema: w.planned.Schema(), getters: config.Getters, arguments: map[string][]string{
		"companyRole": ids, "role": ids, "roles": pages, "companyRoles": append(pages, `(search: "ünï")`, `(search: "nothing")`),
		"checkCompanyPermissions": {`(resources: [])`, `(resources: [$id, "Magento_Sales::place_order", "Magento_Company::users_edit"])`},
	}}
	return w
}

// compare reports whether a plan has answered. It sends by GET, which runs no mutation.
func (w *twins) compare(t *testing.T, query, token string) (planned bool) {
	ask := func(h *gql.Handler) (outcome, body string) {
		target := "/graphql?" + url.Values{"query": {query}, "variables": {rig.Fill(`{"id": %s}`, w.role)}}.Encode()
		r, reply := httptest.NewRequestWithContext(httpx.WithExchange(t.Context(), new(httpx.Exchange)), http.MethodGet, target, nil), httptest.NewRecorder()
		r.Header.Set("Authorization", "Bearer "+token)
		h.ServeHTTP(reply, r)
		// gqlgen runs fields at once, so the order of its errors varies.
		body = reply.Body.String()
		_, data, _ := strings.Cut(body, `"data":`)
		return fmt.Sprint(reply.Code, strings.Count(body, `"message":`), data), body
	}
	before := w.gqlgenRuns
	gotOutcome, got := ask(w.planned)
	planned = w.gqlgenRuns == before && !strings.HasPrefix(got, `{"errors"`)
	if wantOutcome, want := ask(w.unplanned); gotOutcome != wantOutcome || (planned && got != want) {
		t.Fatalf("%s\nplan:   %s\ngqlgen: %s", query, got, want)
	}
	return planned
}

func TestAPlanWritesTheBytesThatGqlgenDoes(t *testing.T) {
	w := newTwins(t)
	unseen := maps.Clone(w.maker.getters)
	for range 3000 {
		if w.compare(t, w.maker.query(), pick(w.maker.Rand, w.tokens...)) {
			maps.DeleteFunc(unseen, func(name string, _ gql.Getter) bool { return slices.Contains(w.maker.used, name) })
		}
	}
	if len(unseen) > 0 {
		t.Errorf("no plan has read %v", slices.Sorted(maps.Keys(unseen)))
	}
}

func FuzzPlanAgainstGqlgen(f *testing.F) {
	w := newTwins(f)
	for i := range uint8(60) {
		f.Add(w.maker.query(), i)
	}
	f.Fuzz(func(t *testing.T, query string, caller uint8) {
		w.compare(t, query, w.tokens[int(caller)%len(w.tokens)])
	})
}
