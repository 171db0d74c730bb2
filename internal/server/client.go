package server

import (
	"cmp"
	"net/http"
	"net/netip"
	"slices"
	"strings"

	"rolebook/internal/lib/locale"
)

// clientAddr is the last address on the request's way here that is not a trusted proxy's.
// Entries of X-Forwarded-For before that one are the client's own word, and do not count.
func clientAddr(r *http.Request, trusted []netip.Prefix) netip.Addr {
	client := parseAddr(r.RemoteAddr)
	hops := strings.Join(r.Header["X-Forwarded-For"], ",")
	for slices.ContainsFunc(trusted, func(p netip.Prefix) bool { return p.Contains(client) }) {
		comma := strings.LastIndexByte(hops, ',')
		previous := parseAddr(strings.TrimSpace(hops[comma+1:]))
		if !previous.IsValid() {
			break
		}
		client, hops = previous, hops[:max(comma, 0)]
	}
	return client
}

// parseAddr reads an address with or without brackets and a port. It returns the zero address for anything else.
func parseAddr(s string) netip.Addr {
	withPort, err := netip.ParseAddrPort(s)
	addr := withPort.Addr()
	if err != nil {
		addr, _ = netip.ParseAddr(strings.Trim(s, "[]"))
	}
	return addr.Unmap().WithZone("")
}

// localeOf ignores Accept-Language, which browsers send unasked, so that no client's replies change by themselves.
func (s *Server) localeOf(r *http.Request) locale.Tag {
	return cmp.Or(locale.Parse(r.Header.Get("X-Locale")), s.config.StoreLocales[strings.TrimSpace(r.Header.Get("Store"))])
}
