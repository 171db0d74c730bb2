package mail

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/netip"
	"net/url"
	"slices"
	"strconv"
	"time"

	gomail "github.com/wneessen/go-mail"
)

// stepTimeout bounds connecting, and then the conversation.
const stepTimeout = 20 * time.Second

// smtp opens a connection for each message.
type smtp struct {
	host    string
	options []gomail.Option
}

func newSMTP(address string) (*smtp, error) {
	malformed := errors.New("--smtp-url must look like smtp://user:password@host:587 or smtps://user:password@host:465")
	u, err := url.Parse(address)
	if err != nil || u.Hostname() == "" || (u.Scheme != "smtp" && u.Scheme != "smtps") {
		return nil, malformed
	}
	defaultPort := "587"
	options := []gomail.Option{gomail.WithTimeout(stepTimeout)}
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
	s := &smtp{u.Hostname(), append(options, gomail.WithPort(port))}
	if _, err := gomail.NewClient(s.host, s.options...); err != nil {
		return nil, malformed
	}
	return s, nil
}

// signInReplies are the 5xx replies about Rolebook's credentials. The operator can mend those, so mail waits for that.
var signInReplies = []int{530, 534, 535, 538}

func (s *smtp) deliver(ctx context.Context, msg *gomail.Msg) error {
	client, err := gomail.NewClient(s.host, s.options...)
	if err != nil {
		return err
	}
	if err = client.DialAndSendWithContext(ctx, msg); err == nil || msg.IsDelivered() {
		return nil
	}
	if reply, ok := errors.AsType[*gomail.SendError](msg.SendError()); ok && reply.ErrorCode() >= 500 && !slices.Contains(signInReplies, reply.ErrorCode()) {
		return fmt.Errorf("%w: %w", ErrRefused, err)
	}
	return err
}
