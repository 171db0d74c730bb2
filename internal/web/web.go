// Package web serves the roles page, the operator's page, the pages that mails link to, and the GraphQL playground.
// They are plain ES modules that use only the public APIs, and the shop's sign-in.
package web

import (
	"bytes"
	"crypto/sha256"
	"embed"
	"fmt"
	"html/template"
	"io/fs"
	"net/http"
	"strings"
	"time"

	"rolebook/internal/api/httpx"
	"rolebook/internal/lib/locale"
	"rolebook/internal/remote/magento"
)

//go:embed assets pages
var files embed.FS

var pages = template.Must(template.ParseFS(files, "pages/*.html"))

const (
	framing = "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
	// Trusted Types turn any attempt to put text into the page as markup into an error.
	strictPolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
		"require-trusted-types-for 'script'; " + framing
	// GraphiQL comes from a CDN, pinned by hash, and styles its elements inline.
	playgroundPolicy = "default-src 'none'; script-src 'self' https://cdn.jsdelivr.net; " +
		"style-src 'self' 'unsafe-inline' https://cdn.jsdelivr.net; img-src 'self' data:; font-src data:; connect-src 'self'; " + framing
)

// Demo is what the pages offer to someone who is trying Rolebook out.
type Demo struct {
	On bool `json:"on"`
	// Accounts have the public Password. No other password is ever put here.
	Accounts []string `json:"accounts"`
	Password string   `json:"password"`
}

// Settings is what the pages know of the server before anyone signs in.
type Settings struct {
	Demo            Demo `json:"demo"`
	AllowEscalation bool `json:"allowEscalation"`
	// Passwords says that Rolebook's own sign-in works, and ShopSignIn that the pages sign in at the shop.
	Passwords  bool `json:"passwords"`
	ShopSignIn bool `json:"shopSignIn"`
	// Languages is filled in by Routes.
	Languages map[locale.Tag]string `json:"languages"`
}

// Routes lists the pages and their assets. The shop may be nil without ShopSignIn.
func Routes(settings Settings, shop *magento.Shop) []httpx.Route {
	settings.Languages = locale.Languages()
	page := func(path, name, script, policy string) httpx.Route {
		var html bytes.Buffer
		err := pages.ExecuteTemplate(
			&html, name, map[string]string{"Script": script, "Settings": string(httpx.Marshal(settings))},
		)
		if err != nil {
			panic(err) // The templates are part of the binary.
		}
		return httpx.Route{Method: "GET", Path: path, Handler: func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Content-Security-Policy", policy)
			w.Header().Set("Referrer-Policy", "no-referrer")
			httpx.Write(w, http.StatusOK, "text/html; charset=utf-8", html.Bytes())
		}}
	}
	routes := []httpx.Route{
		page("/{$}", "app.html", "main", strictPolicy),
		page("/set-password", "app.html", "link", strictPolicy),
		page("/accept-invitation", "app.html", "link", strictPolicy),
		page("/operator", "app.html", "operator", strictPolicy),
		page("/playground", "playground.html", "", playgroundPolicy),
		{Method: "GET", Path: "/assets/", Handler: serveAsset},
	}
	if settings.ShopSignIn {
		routes = append(routes, shopRoutes(shop)...)
	}
	return routes
}

// serveAsset lets a browser keep a file, but has it ask each time,
// so that an upgrade never mixes two releases' modules.
func serveAsset(w http.ResponseWriter, r *http.Request) {
	name := strings.TrimPrefix(r.URL.Path, "/")
	content, err := files.ReadFile(name)
	if strings.HasPrefix(name, "assets/catalogues/") {
		content, err = fs.ReadFile(locale.Files, strings.TrimPrefix(name, "assets/"))
	}
	if err != nil {
		http.NotFound(w, r)
		return
	}
	w.Header().Set("Cache-Control", "no-cache")
	w.Header().Set("ETag", fmt.Sprintf(`W/"%x"`, sha256.Sum256(content)))
	http.ServeContent(w, r, name, time.Time{}, bytes.NewReader(content))
}
