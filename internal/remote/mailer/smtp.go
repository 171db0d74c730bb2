package mailer

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	gomail "github.com/wneessen/go-mail"

	"rolebook/internal/core/mail"
	"rolebook/internal/lib/text"
)

// replyTimeout is the longest wait that RFC 5321, 4.5.3.2 names. A server that is given up on sooner
// may have taken the message, and would get a copy.
const replyTimeout = 10 * time.Minute

const connectTimeout = 20 * time.Second

// relay is a mail server. It gets a connection for each message.
type relay struct {
	host, address string
	// implicitTLS is nil unless the connection starts with TLS.
	implicitTLS *tls.Config
	options     []gomail.Option
	// onLoopback marks a server whose TLS is used only if it works.
	onLoopback bool
}

func newRelay(address, ownName string) (*relay, error) {
	u, err := url.Parse(address)
	if strings.Contains(address, "@") && (err != nil || strings.Contains(u.Path+u.RawQuery+u.Fragment, "@")) {
		return nil, errors.New(
			"--smtp-url cannot be read: in its user and password, / ? # % and spaces must be percent-encoded, such as %2F for /",
		)
	}
	if err != nil || u.Hostname() == "" || (u.Scheme != "smtp" && u.Scheme != "smtps") {
		return nil, errors.New("--smtp-url must look like smtp://user:password@host:587 or smtps://user:password@host:465")
	}
	defaultPort := map[string]string{"smtp": "587", "smtps": "465"}[u.Scheme]
	port, err := strconv.ParseUint(cmp.Or(u.Port(), defaultPort), 10, 16)
	if err != nil || port == 0 {
		return nil, errors.New("--smtp-url must have a port from 1 to 65535")
	}
	r := &relay{host: u.Hostname(), address: net.JoinHostPort(u.Hostname(), fmt.Sprint(port))}
	r.add(gomail.WithHELO(ownName), gomail.WithTimeout(replyTimeout), gomail.WithoutNoop(), gomail.WithoutRset())
	switch ip, _ := netip.ParseAddr(r.host); {
	case u.Scheme == "smtps":
		r.add(gomail.WithSSL())
		r.implicitTLS = &tls.Config{ServerName: r.host}
	case u.Query().Get("tls") == "off":
		r.add(gomail.WithTLSPolicy(gomail.NoTLS))
	case ip.IsLoopback() || r.host == "localhost":
		anyCertificate := &tls.Config{InsecureSkipVerify: true} //nolint:gosec // No certificate names loopback.
		r.add(gomail.WithTLSPolicy(gomail.TLSOpportunistic), gomail.WithTLSConfig(anyCertificate))
		r.onLoopback = true
	}
	if password, given := u.User.Password(); given {
		// PLAIN comes first, since a server that offers other ways often has only a hash of the password.
		r.add(gomail.WithUsername(u.User.Username()), gomail.WithPassword(password), gomail.WithOpportunisticSMTPAuth(
			gomail.SMTPAuthPlainNoEnc, gomail.SMTPAuthLoginNoEnc, gomail.SMTPAuthSCRAMSHA256, gomail.SMTPAuthSCRAMSHA1,
			gomail.SMTPAuthCramMD5, gomail.SMTPAuthNTLM,
		))
	}
	return r, nil
}

func (r *relay) add(options ...gomail.Option) { r.options = append(r.options, options...) }

// deliver only signs in if msg is nil.
func (r *relay) deliver(ctx context.Context, msg *gomail.Msg) error {
	// The library's own dialer fails for an IPv6 address, and leaves the connection open if signing in fails.
	connected, hangUp := context.WithCancel(context.WithoutCancel(ctx))
	defer hangUp()
	dial := func(ctx context.Context, network, _ string) (net.Conn, error) {
		conn, err := (&net.Dialer{Timeout: connectTimeout}).DialContext(ctx, network, r.address)
		if err != nil {
			return nil, err
		}
		context.AfterFunc(connected, func() { _ = conn.Close() })
		if r.implicitTLS != nil {
			return tls.Client(conn, r.implicitTLS), nil
		}
		return conn, nil
	}
	client, err := gomail.NewClient(r.host, append(slices.Clip(r.options), gomail.WithDialContextFunc(dial))...)
	if err != nil {
		return err
	}
	session, err := client.DialToSMTPClientWithContext(ctx)
	if err != nil && r.onLoopback && strings.Contains(strings.ToLower(err.Error()), "tls") {
		client.SetTLSPolicy(gomail.NoTLS)
		session, err = client.DialToSMTPClientWithContext(ctx)
	}
	if err != nil {
		return err
	}
	defer client.CloseWithSMTPClient(session) //nolint:errcheck // The message is accepted or refused by then.
	if msg == nil {
		return nil
	}
	from, to := msg.GetFrom()[0].Address, msg.GetTo()[0].Address
	switch offered, _ := session.Extension("SMTPUTF8"); { // RFC 6531. The rest of the message is encoded as ASCII.
	case !offered && !text.ASCII(from):
		return errors.New("the server lacks SMTPUTF8, which --mail-from needs")
	case !offered && !text.ASCII(to):
		return fmt.Errorf("%w: the server lacks SMTPUTF8, which this address needs", mail.ErrRefused)
	}
	session.SkipSMTPUTF8(text.ASCII(from + to))
	return classify(client.SendWithSMTPClient(session, msg))
}

// sendersFault matches the replies that the operator can mend or that pass, so that mail waits: those about
// signing in, a quota, a policy such as on relaying, or the sender's address, which Postfix judges only at RCPT.
var sendersFault = regexp.MustCompile(`\b(53[0458] |5\d\d "?5\.(4\.5|7\.\d+|1\.[78])\b)`)

// classify marks the errors after which trying again is of no use.
func classify(err error) error {
	reply, ok := errors.AsType[*gomail.SendError](err)
	if ok && reply.ErrorCode() >= 500 && reply.Reason != gomail.ErrSMTPMailFrom && !sendersFault.MatchString(err.Error()) {
		return fmt.Errorf("%w: %w", mail.ErrRefused, err)
	}
	return err
}
