package server

import (
	"net/http/httptest"
	"net/netip"
	"testing"
)

func TestTheClientBehindATrustedProxy(t *testing.T) {
	for header, want := range map[string]string{
		"2001:db8::1": "2001:db8::1", "[2001:db8::1]": "2001:db8::1", "[2001:db8::1]:443": "2001:db8::1",
		"198.51.100.9, 203.0.113.7:80, [::ffff:192.0.2.5]": "203.0.113.7", "unknown": "192.0.2.1",
	} {
		r := httptest.NewRequestWithContext(t.Context(), "GET", "/", nil)
		r.Header.Set("X-Forwarded-For", header)
		if got := clientAddr(r, []netip.Prefix{netip.MustParsePrefix("192.0.2.0/24")}); got.String() != want {
			t.Errorf("%s gives %s", header, got)
		}
	}
}
