package mailer

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"net/textproto"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	gomail "github.com/wneessen/go-mail"
	"github.com/wneessen/go-mail/smtp"

	"rolebook/internal/core/mail"
	"rolebook/internal/lib/text"
)

// The limits of RFC 5321, 4.5.3.2. A server that is given up on after the message's end may have taken it, and would get copies.
const (
	connectTimeout = 20 * time.Second
	commandTimeout = 5 * time.Minute
	messageTimeout = 10 * time.Minute
	quitTimeout    = 5 * time.Second
)

type tlsMode int

const (
	startTLS tlsMode = iota
	implicitTLS
	noTLS
	// loopbackTLS is used if it is offered and works.
	loopbackTLS
)

// relay is a mail server. It gets a connection for each message.
type relay struct {
	host, port, ownName string
	user                *url.Userinfo
	tls                 tlsMode
}

func newRelay(address, ownName string) (*relay, error) {
	u, err := url.Parse(address)
	if strings.Contains(address, "@") && (err != nil || strings.Contains(u.Path+u.RawQuery+u.Fragment, "@")) {
		return nil, errors.New("--smtp-url cannot be read: in its user and password, / ? # % and spaces must be percent-encoded, such as %2F for /")
	}
	if err != nil || u.Hostname() == "" || (u.Scheme != "smtp" && u.Scheme != "smtps") {
		return nil, errors.New("--smtp-url must look like smtp://user:password@host:587 or smtps://user:password@host:465")
	}
	r := &relay{host: u.Hostname(), port: cmp.Or(u.Port(), "587"), ownName: ownName, user: u.User}
	if port, err := strconv.ParseUint(r.port, 10, 16); err != nil || port == 0 {
		return nil, errors.New("--smtp-url must have a port from 1 to 65535")
	}
	switch ip, _ := netip.ParseAddr(r.host); {
	case u.Scheme == "smtps":
		r.tls, r.port = implicitTLS, cmp.Or(u.Port(), "465")
	case u.Query().Get("tls") == "off":
		r.tls = noTLS
	case ip.IsLoopback() || r.host == "localhost":
		r.tls = loopbackTLS
	}
	return r, nil
}

var errTLS = errors.New("STARTTLS")

func (r *relay) deliver(ctx context.Context, msg *gomail.Msg) error {
	err := r.converse(ctx, msg, r.tls)
	if r.tls == loopbackTLS && errors.Is(err, errTLS) {
		return r.converse(ctx, msg, noTLS)
	}
	return err
}

func (r *relay) converse(ctx context.Context, msg *gomail.Msg, mode tlsMode) error {
	conn, err := (&net.Dialer{Timeout: connectTimeout}).DialContext(ctx, "tcp", net.JoinHostPort(r.host, r.port))
	if err != nil {
		return err
	}
	defer conn.Close()
	config := &tls.Config{ServerName: r.host, InsecureSkipVerify: mode == loopbackTLS} //nolint:gosec // Nothing leaves the machine, and no certificate names loopback.
	s := session{conn: conn}
	if mode == implicitTLS {
		s.conn = tls.Client(conn, config)
	}
	if s.Client, err = smtp.NewClient(s.allow(commandTimeout).conn, r.host); err != nil {
		return fmt.Errorf("greeting: %w", err)
	}
	if err := s.allow(commandTimeout).Hello(r.ownName); err != nil {
		return fmt.Errorf("EHLO: %w", err)
	}
	if offered, _ := s.Extension("STARTTLS"); mode == startTLS && !offered {
		return errors.New("the server does not offer STARTTLS: use smtps://, or add ?tls=off to send in the clear")
	} else if offered && (mode == startTLS || mode == loopbackTLS) {
		if err := s.allow(commandTimeout).StartTLS(config); err != nil {
			return fmt.Errorf("%w: %w", errTLS, err)
		}
	}
	if err := r.signIn(s.allow(commandTimeout)); err != nil {
		return fmt.Errorf("AUTH: %w", err)
	}
	if msg == nil {
		return s.allow(quitTimeout).Quit()
	}
	return s.send(msg)
}

// signIn prefers PLAIN, since a server that offers other ways often has only a hash of the password, with which they fail.
// The connection is encrypted, on loopback, or in the clear because the operator has said so.
func (r *relay) signIn(s session) error {
	user := r.user.Username()
	password, given := r.user.Password()
	if !given {
		return nil
	}
	_, offered := s.Extension("AUTH")
	for _, way := range []struct {
		name string
		auth smtp.Auth
	}{
		{"PLAIN", smtp.PlainAuth("", user, password, r.host, true)}, {"LOGIN", smtp.LoginAuth(user, password, r.host, true)},
		{"SCRAM-SHA-256", smtp.ScramSHA256Auth(user, password)}, {"SCRAM-SHA-1", smtp.ScramSHA1Auth(user, password)},
		{"CRAM-MD5", smtp.CRAMMD5Auth(user, password)}, {"NTLM", smtp.NTLMAuth(user, password, "")},
	} {
		if slices.Contains(strings.Fields(strings.ToUpper(offered)), way.name) {
			return s.Auth(way.auth)
		}
	}
	return fmt.Errorf("the server offers no way to sign in with a password, only %q", offered)
}

type session struct {
	*smtp.Client
	conn net.Conn
}

// allow sets the time that the next command may take.
func (s session) allow(limit time.Duration) session {
	_ = s.conn.SetDeadline(time.Now().Add(limit)) // It fails only if the command will.
	return s
}

func (s session) send(msg *gomail.Msg) error {
	from, to := msg.GetFrom()[0].Address, msg.GetTo()[0].Address
	switch offered, _ := s.Extension("SMTPUTF8"); { // RFC 6531. The rest of the message is encoded as ASCII.
	case !offered && !text.ASCII(from):
		return errors.New("the server lacks SMTPUTF8, which --mail-from needs")
	case !offered && !text.ASCII(to):
		return fmt.Errorf("%w: the server lacks SMTPUTF8, which this address needs", mail.ErrRefused)
	}
	s.SkipSMTPUTF8(text.ASCII(from + to))
	if err := s.allow(commandTimeout).Mail("<" + from + ">"); err != nil {
		return fmt.Errorf("MAIL FROM: %w", err)
	}
	if err := s.allow(commandTimeout).Rcpt("<" + to + ">"); err != nil {
		return classify("RCPT TO", err)
	}
	body, err := s.allow(commandTimeout).Data()
	if err != nil {
		return classify("DATA", err)
	}
	s.allow(messageTimeout)
	if _, err := msg.WriteTo(body); err != nil {
		return fmt.Errorf("DATA: %w", err)
	}
	if err := body.Close(); err != nil {
		return classify("DATA", err)
	}
	_ = s.allow(quitTimeout).Quit() // The message is accepted.
	return nil
}

// sendersFault matches the replies that the operator can mend or that pass, so that mail waits: those about
// signing in, a quota, a policy such as on relaying, or the sender's address, which Postfix judges only at RCPT.
var sendersFault = regexp.MustCompile(`^(53[0458] |\d+ 5\.(4\.5|7\.\d+|1\.[78])\b)`)

func classify(command string, err error) error {
	if reply, ok := errors.AsType[*textproto.Error](err); ok && reply.Code >= 500 && !sendersFault.MatchString(fmt.Sprint(reply.Code, " ", reply.Msg)) {
		return fmt.Errorf("%w: %s: %w", mail.ErrRefused, command, err)
	}
	return fmt.Errorf("%s: %w", command, err)
}
