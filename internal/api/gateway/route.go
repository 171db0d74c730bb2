package gateway

import (
	"fmt"
	"net/http"
	"path"
	"slices"
	"strings"
	"unicode"

	"rolebook/internal/api/httpx"
)

// ServeHTTP judges a path after decoding and cleaning it, and forwards the cleaned one.
// What it does not know is 404, because the shop's REST, SOAP and checkout pages also place orders.
func (g *Gateway) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	cleaned, ok := clean(r.URL.Path)
	switch {
	case ok && httpx.PlainPath(cleaned) == "/graphql":
		r.Pattern = "gateway /graphql"
		g.serveGraphQL(w, r)
	case ok && slices.ContainsFunc(g.config.Pass, func(prefix string) bool { return under(cleaned, prefix) }):
		r.Pattern = "gateway pass"
		g.pass(w, r, cleaned)
	case ok && (r.Method == http.MethodGet || r.Method == http.MethodHead) && isFile(cleaned):
		r.Pattern = "gateway file"
		r.Header.Del("Authorization")
		g.pass(w, r, cleaned)
	default:
		httpx.Write(
			w, http.StatusNotFound, plainText, []byte("The gateway serves /graphql, and files under /media/ and /static/.\n"),
		)
	}
}

const plainText = "text/plain; charset=utf-8"

// clean refuses a path that a server behind the gateway might decode or cut once more.
func clean(decoded string) (string, bool) {
	cleaned := path.Clean("/" + decoded)
	if strings.HasSuffix(decoded, "/") && cleaned != "/" {
		cleaned += "/"
	}
	return cleaned, !strings.ContainsAny(cleaned, `\%?#`) && !strings.Contains(cleaned, "..;") &&
		!strings.ContainsFunc(cleaned, unicode.IsControl)
}

// under matches whole segments: /paypal/ipn covers /paypal/ipn/x, and not /paypal/ipnx.
func under(p, prefix string) bool {
	return strings.HasPrefix(p+"/", strings.TrimSuffix(prefix, "/")+"/")
}

func isFile(p string) bool {
	return (strings.HasPrefix(p, "/media/") || strings.HasPrefix(p, "/static/")) &&
		!strings.Contains(strings.ToLower(p), ".php")
}

// orderPaths lead to orders that no guard sees.
// The list is not whole: it catches a prefix that is too short by mistake.
var orderPaths = []string{
	"/graphql",
	"/rest/V1/carts",
	"/rest/V1/guest-carts",
	"/rest/default/V1/carts",
	"/soap/default",
	"/checkout/onepage",
	"/index.php/graphql",
	"/index.php/rest/V1/carts",
}

// CheckPass refuses a prefix that is not a clean path, or that would open a way around the guards.
func CheckPass(prefix string) error {
	if cleaned, ok := clean(prefix); !ok || cleaned != prefix {
		return fmt.Errorf("--gateway-pass must be a path such as /paypal/ipn, not %q", prefix)
	}
	for _, p := range orderPaths {
		if under(strings.ToLower(p), strings.ToLower(prefix)) || under(prefix, "/graphql") {
			return fmt.Errorf("--gateway-pass %s would open %s, where no guard holds: name the one callback instead", prefix, p)
		}
	}
	return nil
}

func (g *Gateway) pass(w http.ResponseWriter, r *http.Request, cleaned string) {
	caller, err := callerOf(r)
	if err == nil {
		err = g.config.Shop.Pass(w, r, cleaned, caller)
	}
	if err != nil {
		f := httpx.PublicFault(r.Context(), err)
		httpx.Write(w, httpx.Status(f), plainText, []byte(f.Message+"\n"))
	}
}
