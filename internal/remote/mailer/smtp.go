package mailer

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net/netip"
	"net/url"
	"slices"
	"strconv"
	"time"

	"rolebook/internal/core/mail"

	gomail "github.com/wneessen/go-mail"
)

// stepTimeout bounds connecting, and then the conversation.
const stepTimeout = 20 * time.Second

// smtp opens a connection for each message.
type smtp struct {
	host string
	// ways are the options with which to connect. The second, if there is one, is for when the first fails.
	ways [][]gomail.Option
}

func newSMTP(address, ownName string) (*smtp, error) {
	malformed := errors.New("--smtp-url must look like smtp://user:password@host:587 or smtps://user:password@host:465")
	u, err := url.Parse(address)
	if err != nil || u.Hostname() == "" || (u.Scheme != "smtp" && u.Scheme != "smtps") {
		return nil, malformed
	}
	port, err := strconv.Atoi(cmp.Or(u.Port(), map[string]string{"smtp": "587", "smtps": "465"}[u.Scheme]))
	if err != nil {
		return nil, malformed
	}
	way := func(auth gomail.Option, security ...gomail.Option) []gomail.Option {
		options := append(slices.Clone(security), gomail.WithTimeout(stepTimeout), gomail.WithHELO(ownName), gomail.WithPort(port))
		if password, ok := u.User.Password(); ok {
			options = append(options, auth, gomail.WithUsername(u.User.Username()), gomail.WithPassword(password))
		}
		return options
	}
	strongest := gomail.WithSMTPAuth(gomail.SMTPAuthAutoDiscover)
	// Discovery sends no password without TLS, which is just what the operator has asked for in these cases.
	offered := gomail.WithOpportunisticSMTPAuth(gomail.SMTPAuthPlainNoEnc, gomail.SMTPAuthLoginNoEnc, gomail.SMTPAuthSCRAMSHA256, gomail.SMTPAuthSCRAMSHA1, gomail.SMTPAuthCramMD5, gomail.SMTPAuthNTLM)
	plain := way(offered, gomail.WithTLSPolicy(gomail.NoTLS))

	s := &smtp{host: u.Hostname()}
	switch ip, _ := netip.ParseAddr(s.host); {
	case u.Scheme == "smtps":
		s.ways = append(s.ways, way(strongest, gomail.WithSSL()))
	case u.Query().Get("tls") == "off":
		s.ways = append(s.ways, plain)
	case ip.IsLoopback() || s.host == "localhost":
		unchecked := &tls.Config{InsecureSkipVerify: true} //nolint:gosec // Nothing leaves the machine, and no certificate names loopback.
		s.ways = append(s.ways, way(offered, gomail.WithTLSPolicy(gomail.TLSOpportunistic), gomail.WithTLSConfig(unchecked)), plain)
	default:
		s.ways = append(s.ways, way(strongest, gomail.WithTLSPolicy(gomail.TLSMandatory)))
	}
	if _, err := gomail.NewClient(s.host, s.ways[0]...); err != nil {
		return nil, malformed
	}
	return s, nil
}

// signInReplies are the 5xx replies about Rolebook's credentials. The operator can mend those, so mail waits for that.
var signInReplies = []int{530, 534, 535, 538}

func (s *smtp) deliver(ctx context.Context, msg *gomail.Msg) error {
	client, err := s.connect(ctx)
	if err != nil {
		return err
	}
	defer client.Close()
	if err = client.Send(msg); err == nil || msg.IsDelivered() {
		return nil
	}
	if reply, ok := errors.AsType[*gomail.SendError](msg.SendError()); ok && reply.ErrorCode() >= 500 && !slices.Contains(signInReplies, reply.ErrorCode()) {
		return fmt.Errorf("%w: %w", mail.ErrRefused, err)
	}
	return err
}

func (s *smtp) connect(ctx context.Context) (_ *gomail.Client, first error) {
	for _, options := range s.ways {
		client, err := gomail.NewClient(s.host, options...)
		if err == nil {
			if err = client.DialWithContext(ctx); err == nil {
				return client, nil
			}
		}
		if first == nil {
			first = err
		}
	}
	return nil, first
}
