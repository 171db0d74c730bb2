package e2e

import (
	"io"
	"mime"
	"mime/quotedprintable"
	"net"
	"net/mail"
	"strings"
	"testing"

	"github.com/emersion/go-sasl"
	"github.com/emersion/go-smtp"

	"rolebook/internal/test/rig"
)

// mailbox is a real SMTP server's only session.
type mailbox struct {
	signedIn bool
	received chan *mail.Message
}

func (*mailbox) AuthMechanisms() []string { return []string{sasl.Plain} }

func (m *mailbox) Auth(string) (sasl.Server, error) {
	return sasl.NewPlainServer(func(_, user, password string) error {
		m.signedIn = user == "rolebook" && password == "p@ss"
		return nil
	}), nil
}

func (m *mailbox) Mail(string, *smtp.MailOptions) error {
	if !m.signedIn {
		return smtp.ErrAuthRequired
	}
	return nil
}

func (*mailbox) Rcpt(to string, _ *smtp.RcptOptions) error {
	if to == "refused@example.com" {
		return &smtp.SMTPError{Code: 550, Message: "no such mailbox"}
	}
	return nil
}

func (m *mailbox) Data(r io.Reader) error {
	var whole rig.Buffer
	if _, err := io.Copy(&whole, r); err != nil {
		return err
	}
	message, err := mail.ReadMessage(strings.NewReader(whole.String()))
	m.received <- message
	return err
}

func (*mailbox) Reset()        {}
func (*mailbox) Logout() error { return nil }

func TestANewColleagueGoesFromTheMailToASignIn(t *testing.T) {
	received := make(chan *mail.Message, 10)
	server := smtp.NewServer(smtp.BackendFunc(func(*smtp.Conn) (smtp.Session, error) { return &mailbox{received: received}, nil }))
	server.AllowInsecureAuth = true
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	rig.Must(t, err)
	go func() { _ = server.Serve(listener) }()
	t.Cleanup(func() { server.Close() })
	next := func() *mail.Message {
		rig.Eventually(t, "a mail", func() bool { return len(received) > 0 })
		return <-received
	}

	w := newWorld(t, "--smtp-url", "smtp://rolebook:p%40ss@"+listener.Addr().String(), "--mail-from", "Shop <roles@shop.example>")
	const company = `Müller & <b>Söhne</b> Bcc: x@example.com`
	w.office.Do("PUT", "/rest/V1/company/1", `{"company": {"company_name": %s}}`, company).OK()
	role := w.role(demoCompany, "Credit", credit)

	createUser(w.admin, "refused@example.com", role).OK()
	createUser(w.admin, "new@example.com", role).OK()
	message := next()
	body, err := io.ReadAll(quotedprintable.NewReader(message.Body))
	rig.Must(t, err)
	equal(t, []string{message.Header.Get("From"), message.Header.Get("To"), message.Header.Get("Content-Type")},
		[]string{`"Shop" <roles@shop.example>`, "<new@example.com>", "text/plain; charset=UTF-8"})
	contains(t, string(body), company)
	contains(t, string(body), w.URL+"/set-password#email=new%40example.com&token=rb_")

	signIn(w.guest, "new@example.com", password).Fails(401, "SIGN_IN_FAILED")
	resetPassword(w.guest, "new@example.com", secretPattern.FindString(string(body)), password).OK()
	w.guest.SignIn("new@example.com", password).GQL(`{ customer { permissions } }`).Data(`{"customer": {"permissions": %s}}`, withAncestors(credit))

	// The refused mail did not undo its change.
	w.admin.GQL(`{ companyRole(id: %s) { users_count } }`, id(role)).Data(`{"companyRole": {"users_count": 2}}`)
	rig.Eventually(t, "the log", func() bool { return strings.Contains(w.Log.String(), "mail not delivered") })

	createUser(w.admin, w.customer().email, role).Fails(200, "INVITATION_SENT")
	message = next()
	subject, err := new(mime.WordDecoder).DecodeHeader(message.Header.Get("Subject"))
	rig.Must(t, err)
	equal(t, []string{subject, message.Header.Get("Bcc")}, []string{"Invitation to join " + company, ""})
}
