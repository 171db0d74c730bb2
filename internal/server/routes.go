package server

import (
	_ "embed"
	"encoding/json"
	"net/http"
	"net/url"
	"slices"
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

// Routes lists every route, without its other spellings.
func (s *Server) Routes() []httpx.Route {
	return append(s.apiRoutes(), web.Routes(s.config.Pages, s.config.Shop)...)
}

func (s *Server) apiRoutes() []httpx.Route {
	services := s.services
	return slices.Concat(
		[]httpx.Route{
			{Path: "/graphql", Handler: s.adobe.ServeHTTP},
			{Path: "/bigcommerce/graphql", Handler: bigcommerce.Handler(services.Authn, services.Roles).ServeHTTP},
			{Method: "GET", Path: "/rest/openapi.json", Handler: serveOpenAPI},
			{Method: "GET", Path: "/healthz", Handler: func(w http.ResponseWriter, r *http.Request) { writeLine(w, r, nil) }},
			{
				Method:  "GET",
				Path:    "/readyz",
				Handler: func(w http.ResponseWriter, r *http.Request) { writeLine(w, r, services.Store.Ping(r.Context())) },
			},
		},
		(&rest.API{All: services.All}).Routes(),
		(&spryker.API{All: services.All, PublicURL: s.config.PublicURL}).Routes(),
		(&authzen.API{All: services.All, PublicURL: s.config.PublicURL}).Routes(),
	)
}

func (s *Server) mux() http.Handler {
	mux, apis := http.NewServeMux(), map[string]bool{}
	for _, route := range s.apiRoutes() {
		for _, r := range append(rest.InStore(route), route) {
			mux.HandleFunc(r.Pattern(), r.Handler)
			apis[r.Pattern()] = true
		}
	}
	mux.HandleFunc("/rest/", rest.NotFound)
	for _, r := range slices.Concat(web.Routes(s.config.Pages, s.config.Shop), spryker.Fallbacks()) {
		mux.HandleFunc(r.Pattern(), r.Handler)
	}
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		// Pages keep their one path, because their links are relative.
		if plain := httpx.PlainPath(r.URL.Path); plain != r.URL.Path {
			if _, pattern := mux.Handler(&http.Request{Method: r.Method, URL: &url.URL{Path: plain}}); apis[pattern] {
				r.URL.Path, r.URL.RawPath = plain, ""
			}
		}
		mux.ServeHTTP(w, r)
	})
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
		f := httpx.PublicFault(r.Context(), err)
		status, line = httpx.Status(f), f.Message
	}
	httpx.Write(w, status, "text/plain; charset=utf-8", []byte(line+"\n"))
}
