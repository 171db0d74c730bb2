package magento

import (
	"maps"
	"net/http"
	"net/netip"
	"slices"
	"strings"
)

// hopHeaders are about one connection, and mean nothing on the next.
var hopHeaders = []string{
	"Connection",
	"Keep-Alive",
	"Proxy-Connection",
	"Proxy-Authenticate",
	"Proxy-Authorization",
	"Te",
	"Trailer",
	"Transfer-Encoding",
	"Upgrade",
}

// hopHeadersOf adds those that the Connection header names (RFC 9110, 7.6.1).
func hopHeadersOf(header http.Header) []string {
	names := slices.Clip(hopHeaders)
	for _, value := range header["Connection"] {
		for name := range strings.SplitSeq(value, ",") {
			names = append(names, http.CanonicalHeaderKey(strings.TrimSpace(name)))
		}
	}
	return names
}

// unsentHeaders never reach the shop.
var unsentHeaders = []string{
	"Cookie", // A session cookie alone can place an order.
	"Authorization", "Content-Length", "Expect",
	"Idempotency-Key", "X-Idempotency-Key", // With these, net/http would send a mutation again.
	// These would make the shop's framework route by something other than the path that was judged.
	"X-Original-Url", "X-Rewrite-Url", "X-Http-Method-Override", "X-Http-Method", "X-Method-Override", "Proxy",
	// These are the client's own word on where it is.
	"Forwarded", "X-Real-Ip", "Client-Ip", "True-Client-Ip",
}

// Caller is whom a call to the shop is made for.
type Caller struct {
	// Header is what they sent. Its Authorization does not count.
	Header        http.Header
	Authorization string
	Address       netip.Addr
}

// header returns what the shop may be sent of the caller's.
func (c Caller) header() http.Header {
	header, hop := make(http.Header, len(c.Header)+2), hopHeadersOf(c.Header)
	for name, values := range c.Header {
		// PHP reads _ and . as -, which would let one header pass for another.
		if !strings.ContainsAny(name, "_.") && !slices.Contains(unsentHeaders, name) && !slices.Contains(hop, name) &&
			(!strings.HasPrefix(name, "X-Forwarded-") || name == "X-Forwarded-Proto") {
			header[name] = values
		}
	}
	if c.Authorization != "" {
		header["Authorization"] = []string{c.Authorization}
	}
	if c.Address.IsValid() {
		header["X-Forwarded-For"] = []string{c.Address.String()}
	}
	return header
}

// cleanReply removes the headers of the shop's reply that must not reach a client.
func cleanReply(header http.Header) {
	hop := hopHeadersOf(header)
	maps.DeleteFunc(header, func(name string, _ []string) bool {
		return slices.Contains([]string{"Set-Cookie", "Host", "Alt-Svc", "X-Request-Id", "X-Content-Type-Options"}, name) ||
			strings.HasPrefix(name, "Access-Control-") || slices.Contains(hop, name)
	})
}

var cacheHeaders = []string{
	"Cache-Control",
	"Surrogate-Control",
	"Cdn-Cache-Control",
	"Expires",
	"Pragma",
	"Age",
	"Etag",
	"Last-Modified",
	"X-Magento-Tags",
}

// SetCaching decides whose cache headers a reply gets: the shop's if any guest would get that reply, and otherwise our
// own. The shop calls a customer's reply public too,
// and counts on a Varnish that tells callers apart by the cookie that we drop.
func SetCaching(own, shops http.Header, public bool) {
	if public {
		own.Del("Cache-Control")
		shops.Add("Vary", "Authorization")
		return
	}
	for _, name := range cacheHeaders {
		shops.Del(name)
	}
}
