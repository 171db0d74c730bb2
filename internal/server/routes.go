package server

import (
	_ "embed"
	"encoding/json"
	"net/http"
	"slices"
	"strings"
	"sync"

	"go.yaml.in/yaml/v4"

	"rolebook/internal/api/authzen"
	"rolebook/internal/api/bigcommerce"
	"rolebook/internal/api/httpx"
	"rolebook/internal/api/rest"
	"rolebook/internal/api/spryker"
	"rolebook/internal/web"
)

//go:embed openapi.yaml
var openAPISource []byte

var openAPI = sync.OnceValues(func() ([]byte, error) {
	var description any
	if err := yaml.Load(openAPISource, &description); err != nil {
		return nil, err
	}
	return json.Marshal(description)
})

// Routes lists every route, without the other spellings of Adobe's REST routes.
func (s *Server) Routes() []httpx.Route {
	d := s.services
	return slices.Concat(
		[]httpx.Route{
			{Path: "/graphql", Handler: s.adobe.ServeHTTP},
			{Path: "/bigcommerce/graphql", Handler: bigcommerce.Handler(d.Authn, d.Roles).ServeHTTP},
			{Method: "GET", Path: "/rest/openapi.json", Handler: serveOpenAPI},
			{Method: "GET", Path: "/healthz", Handler: func(w http.ResponseWriter, r *http.Request) { writeLine(w, r, nil) }},
			{Method: "GET", Path: "/readyz", Handler: func(w http.ResponseWriter, r *http.Request) { writeLine(w, r, d.Store.Ping(r.Context())) }},
		},
		(&rest.API{Authn: d.Authn, Roles: d.Roles, Companies: d.Companies}).Routes(),
		(&spryker.API{Authn: d.Authn, Roles: d.Roles, Companies: d.Companies, PublicURL: s.config.PublicURL}).Routes(),
		(&authzen.API{Authn: d.Authn, Authz: d.Authz, PublicURL: s.config.PublicURL}).Routes(),
		web.Routes(s.config.Pages, s.config.Shop),
	)
}

func (s *Server) mux() http.Handler {
	mux := http.NewServeMux()
	mux.HandleFunc("/rest/", rest.NotFound)
	for _, route := range append(s.Routes(), spryker.Fallbacks()...) {
		for _, r := range append(rest.Aliases(route), route) {
			mux.HandleFunc(strings.TrimSpace(r.Method+" "+r.Path), r.Handler)
		}
	}
	return mux
}

func serveOpenAPI(w http.ResponseWriter, r *http.Request) {
	description, err := openAPI()
	if err != nil {
		writeLine(w, r, err)
		return
	}
	httpx.Write(w, http.StatusOK, httpx.JSON, description)
}

// writeLine answers with "ok", or with what is wrong.
func writeLine(w http.ResponseWriter, r *http.Request, err error) {
	status, line := http.StatusOK, "ok"
	if err != nil {
		f := httpx.Explain(r.Context(), err)
		status, line = httpx.Status(f), f.Message
	}
	httpx.Write(w, status, "text/plain; charset=utf-8", []byte(line+"\n"))
}
