package e2e

import (
	"crypto/tls"
	"io"
	"mime"
	"mime/quotedprintable"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/emersion/go-smtp"

	"rolebook/internal/test/rig"
)

func TestMailServersOfEachKind(t *testing.T) {
	t.Parallel()
	holder := httptest.NewTLSServer(nil) // For its certificate.
	holder.Close()
	for name, kind := range map[string]struct {
		host, query string
		setUp       func(*smtp.Server)
	}{
		// The second is on loopback too, but Rolebook does not know that by its name.
		"demands STARTTLS": {"127.0.0.1", "", func(s *smtp.Server) { s.TLSConfig, s.AllowInsecureAuth = holder.TLS.Clone(), false }},
		"has no TLS":       {"LocalHost", "?tls=off", func(*smtp.Server) {}},
		"has broken TLS":   {"127.0.0.1", "", func(s *smtp.Server) { s.TLSConfig = &tls.Config{} }},
	} {
		t.Run(name, func(t *testing.T) {
			server := newMailServer(t, kind.setUp)
			w := newWorld(t, "--smtp-url", strings.Replace(server.flags[1], "127.0.0.1", kind.host, 1)+kind.query, "--mail-from", "Bücher <rollen@bücher.example>")
			createUser(w.admin, evaUnicode, defaultRole).OK()
			header := server.next(t).Header
			equal(t, []string{header.Get("Envelope-To"), header.Get("To")}, []string{evaPunycode, "<" + evaPunycode + ">"})
			contains(t, header.Get("From"), "<rollen@xn--bcher-kva.example>")
			contains(t, header.Get("Hello"), ".")
		})
	}
}

func TestANameStaysTextInMailAndLists(t *testing.T) {
	server := newMailServer(t)
	w := newWorld(t, server.flags...)
	for name, shown := range map[string]string{
		"=?utf-8?q?Your_Bank?= and a long tail, for folding": "=?utf-8?q?Your_Bank?= and a long tail, for folding",
		"Acme\u202e Ltd": "\u2068Acme\u202e Ltd\u2069",
	} {
		w.office.Do("PUT", "/rest/V1/company/1", `{"company": {"company_name": %s}}`, name).Has("company_name", "%s", name)
		createUser(w.admin, w.customer().email, defaultRole).Fails(200, "INVITATION_SENT")
		message := server.next(t)
		subject, err := new(mime.WordDecoder).DecodeHeader(message.Header.Get("Subject"))
		rig.Must(t, err)
		equal(t, subject, "Invitation to join "+shown)
		body, err := io.ReadAll(quotedprintable.NewReader(message.Body))
		rig.Must(t, err)
		contains(t, string(body), "account of "+shown+".")
		contains(t, w.Run("", "company", "list"), "1   "+shown+"  approved")
		contains(t, w.Run("", "company", "block", "--company", "1"), shown+" is blocked")
		server.next(t)
		w.setStatus(1)
		server.next(t)
	}
}
