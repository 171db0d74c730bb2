package main

import (
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync/atomic"

	"github.com/emersion/go-smtp"

	"rolebook/internal/test/rig"
	"rolebook/internal/test/shop"
)

// surroundings are a shop, a mail server, a webhook's receiver, and another that hangs.
type surroundings struct {
	// flags make a server use them, and gateway is where it then stands in front of the shop.
	flags   []string
	gateway string
	stop    func()
	mails   atomic.Int64
}

// mailSink is a mail server's session that counts what it takes.
type mailSink struct{ mails *atomic.Int64 }

func (mailSink) Mail(string, *smtp.MailOptions) error { return nil }
func (mailSink) Rcpt(string, *smtp.RcptOptions) error { return nil }
func (mailSink) Reset()                               {}
func (mailSink) Logout() error                        { return nil }
func (s mailSink) Data(io.Reader) error               { s.mails.Add(1); return nil }

func (b *bench) surround(location string) (*surroundings, error) {
	gatewayPort, err := rig.FreePort()
	mailListener, errMail := net.Listen("tcp", "127.0.0.1:0")
	schema := filepath.Join(b.dir, "shop.graphqls")
	if err := errors.Join(err, errMail, os.WriteFile(schema, []byte(shop.SDL), 0o600)); err != nil {
		return nil, err
	}
	others := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if _, _ = io.Copy(io.Discard, r.Body); r.URL.Path == "/hangs" {
			<-r.Context().Done()
		}
		w.Header().Set("Content-Type", "application/json")
		if strings.HasPrefix(r.URL.Path, "/rest/") { // The shop knows no token.
			w.WriteHeader(http.StatusUnauthorized)
		}
		_, _ = io.WriteString(w, `{"data": {"storeConfig": null}}`)
	}))
	for _, path := range []string{"/takes", "/hangs"} {
		err = errors.Join(err, exec.Command(*binary, "webhook", "add", "--url", others.URL+path, "--events", "member.*", "--db", location).Run())
	}
	address := fmt.Sprint("127.0.0.1:", gatewayPort)
	s := &surroundings{
		flags: []string{
			"--db", location, "--magento-url", others.URL, "--gateway-listen", address, "--gateway-schema", schema, "--passwords", "on",
			"--smtp-url", "smtp://" + mailListener.Addr().String(), "--mail-from", "bench@example.com",
		},
		gateway: "http://" + address,
	}
	mailServer := smtp.NewServer(smtp.BackendFunc(func(*smtp.Conn) (smtp.Session, error) { return mailSink{&s.mails}, nil }))
	go mailServer.Serve(mailListener) //nolint:errcheck // It ends with stop.
	s.stop = func() {
		others.Close()
		_ = mailServer.Close()
	}
	return s, err
}
