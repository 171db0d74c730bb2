package mail

import (
	"cmp"
	"context"
	"errors"
	"net/netip"
	"net/url"
	"strconv"
	"sync"
	"time"

	gomail "github.com/wneessen/go-mail"
)

const (
	queueLength = 10_000
	attempts    = 7
	sendTimeout = 20 * time.Second
)

// smtp sends from a queue, so that a slow mail server holds up
// no request and a reply's timing says nothing about an address.
type smtp struct {
	client  *gomail.Client
	queue   chan *gomail.Msg
	closing chan struct{}
	abort   context.CancelFunc
	worker  sync.WaitGroup
	failed  func(*gomail.Msg, error)
}

func newSMTP(address string, failed func(*gomail.Msg, error)) (*smtp, error) {
	client, err := newClient(address)
	if err != nil {
		return nil, err
	}
	ctx, abort := context.WithCancel(context.Background())
	s := &smtp{client: client, queue: make(chan *gomail.Msg, queueLength), closing: make(chan struct{}), abort: abort, failed: failed}
	s.worker.Go(func() { s.work(ctx) })
	return s, nil
}

func newClient(address string) (*gomail.Client, error) {
	malformed := errors.New("--smtp-url must look like smtp://user:password@host:587 or smtps://user:password@host:465")
	u, err := url.Parse(address)
	if err != nil || u.Hostname() == "" || (u.Scheme != "smtp" && u.Scheme != "smtps") {
		return nil, malformed
	}
	defaultPort := "587"
	options := []gomail.Option{gomail.WithTimeout(sendTimeout)}
	ip, _ := netip.ParseAddr(u.Hostname())
	local := ip.IsLoopback() || u.Hostname() == "localhost"
	switch {
	case u.Scheme == "smtps":
		defaultPort = "465"
		options = append(options, gomail.WithSSL())
	case local, u.Query().Get("tls") == "off":
		options = append(options, gomail.WithTLSPolicy(gomail.NoTLS))
	default:
		options = append(options, gomail.WithTLSPolicy(gomail.TLSMandatory))
	}
	port, err := strconv.Atoi(cmp.Or(u.Port(), defaultPort))
	if err != nil {
		return nil, malformed
	}
	if password, ok := u.User.Password(); ok {
		mechanism := gomail.SMTPAuthAutoDiscover
		if local {
			mechanism = gomail.SMTPAuthPlain // Discovery offers it over TLS only.
		}
		options = append(options, gomail.WithSMTPAuth(mechanism), gomail.WithUsername(u.User.Username()), gomail.WithPassword(password))
	}
	client, err := gomail.NewClient(u.Hostname(), append(options, gomail.WithPort(port))...)
	if err != nil {
		return nil, malformed
	}
	return client, nil
}

func (s *smtp) deliver(msg *gomail.Msg) error {
	select {
	case s.queue <- msg:
		return nil
	default:
		return errors.New("too many messages are waiting for the mail server")
	}
}

func (s *smtp) work(ctx context.Context) {
	for {
		select {
		case msg := <-s.queue:
			s.send(ctx, msg)
		case <-s.closing:
			for len(s.queue) > 0 {
				s.send(ctx, <-s.queue)
			}
			return
		}
	}
}

func (s *smtp) send(ctx context.Context, msg *gomail.Msg) {
	for attempt := 1; ; attempt++ {
		err := s.client.DialAndSendWithContext(ctx, msg)
		if err == nil || msg.IsDelivered() {
			return
		}
		if attempt == attempts || (msg.HasSendError() && !msg.SendErrorIsTemp()) {
			s.failed(msg, err)
			return
		}
		select {
		case <-time.After(time.Second << (attempt - 1)):
		case <-s.closing:
		}
	}
}

func (s *smtp) close(ctx context.Context) {
	close(s.closing)
	defer context.AfterFunc(ctx, s.abort)()
	s.worker.Wait()
	s.abort()
}
