package e2e

import (
	"errors"
	"fmt"
	"io"
	"log"
	"mime"
	"mime/quotedprintable"
	"net"
	"net/mail"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/emersion/go-sasl"
	"github.com/emersion/go-smtp"

	"rolebook/internal/test/rig"
)

// mailServer is a real SMTP server on loopback. It refuses refused@example.com, and defers deferred@example.com.
type mailServer struct {
	flags    []string
	received chan *mail.Message
	// Each message waits for gate while that is locked. drops is how many connections to break.
	gate  sync.RWMutex
	drops atomic.Int64
}

func newMailServer(t *testing.T, options ...func(*smtp.Server)) *mailServer {
	m := &mailServer{received: make(chan *mail.Message, 1000)}
	server := smtp.NewServer(smtp.BackendFunc(func(conn *smtp.Conn) (smtp.Session, error) {
		if m.drops.Add(-1) >= 0 {
			return nil, errors.Join(conn.Conn().Close(), io.EOF)
		}
		return &mailbox{mailServer: m, conn: conn}, nil
	}))
	server.AllowInsecureAuth, server.ErrorLog = true, log.New(io.Discard, "", 0)
	for _, option := range options {
		option(server)
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	rig.Must(t, err)
	go func() { _ = server.Serve(listener) }()
	t.Cleanup(func() { server.Close() })
	m.flags = []string{"--smtp-url", "smtp://rolebook:p%40ss@" + listener.Addr().String(), "--mail-from", "Shop <roles@shop.example>"}
	return m
}

func (m *mailServer) next(t *testing.T) *mail.Message {
	t.Helper()
	rig.Eventually(t, "a mail", func() bool { return len(m.received) > 0 })
	return <-m.received
}

// mailbox is one session of a mailServer.
type mailbox struct {
	*mailServer
	conn      *smtp.Conn
	signedIn  bool
	recipient string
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

func (m *mailbox) Rcpt(to string, _ *smtp.RcptOptions) error {
	switch m.recipient = to; to {
	case "refused@example.com":
		return &smtp.SMTPError{Code: 550, Message: "no such mailbox"}
	case "deferred@example.com":
		return &smtp.SMTPError{Code: 450, Message: "try later"}
	}
	return nil
}

func (m *mailbox) Data(r io.Reader) error {
	var whole rig.Buffer
	fmt.Fprintf(&whole, "Envelope-To: %s\r\nHello: %s\r\n", m.recipient, m.conn.Hostname())
	if _, err := io.Copy(&whole, r); err != nil {
		return err
	}
	message, err := mail.ReadMessage(strings.NewReader(whole.String()))
	m.gate.RLock()
	defer m.gate.RUnlock()
	m.received <- message
	return err
}

func (*mailbox) Reset()        {}
func (*mailbox) Logout() error { return nil }

func TestANewColleagueGoesFromTheMailToASignIn(t *testing.T) {
	server := newMailServer(t)
	w := newWorld(t, server.flags...)
	const company = `Müller & <b>Söhne</b> Bcc: x@example.com`
	w.office.Do("PUT", "/rest/V1/company/1", `{"company": {"company_name": %s}}`, company).OK()
	role := w.role(demoCompany, "Credit", credit)

	createUser(w.admin, "refused@example.com", role).OK()
	createUser(w.admin, "new@example.com", role).OK()
	message := server.next(t)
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
	message = server.next(t)
	subject, err := new(mime.WordDecoder).DecodeHeader(message.Header.Get("Subject"))
	rig.Must(t, err)
	equal(t, []string{subject, message.Header.Get("Bcc")}, []string{"Invitation to join " + company, ""})
}

// mailStatuses returns what has become of the mail of each of the demo company's invitations.
func (w *world) mailStatuses() string {
	return strings.Join(w.admin.GQL(`{ i: companyInvitations(pageSize: 3) { items { mail } } }`).Texts("data.i.items.*.mail"), " ")
}

func TestQueuedMailArrivesDespiteKills(t *testing.T) {
	t.Parallel()
	smtpServer, db := newMailServer(t), rig.Database(t)
	spawn := func() *rig.Server { return rig.Spawn(t, db, append(smtpServer.flags, "--demo")...).Ready() }
	servers := []*rig.Server{spawn(), spawn()}
	w := worldOn(t, servers[0])
	createUser(w.admin, "deferred@example.com", defaultRole).OK()
	createUser(w.admin, "refused@example.com", defaultRole).OK()
	rig.Eventually(t, "the refusal", func() bool { return w.mailStatuses() == "QUEUED FAILED" })

	smtpServer.gate.Lock()
	smtpServer.drops.Store(5)
	missing := map[string]bool{}
	for i := range 300 {
		email := fmt.Sprint("member", i, "@example.com")
		createUser(w.admin.At(servers[i%2]), email, defaultRole).OK()
		missing["<"+email+">"] = true
	}
	equal(t, servers[1].Metric("rolebook_mail_queued"), 301)
	smtpServer.gate.Unlock()
	for kill := range 4 {
		for range 20 {
			delete(missing, smtpServer.next(t).Header.Get("To"))
		}
		servers[kill%2].Kill()
		servers[kill%2] = spawn()
	}
	// The killed servers' leases run out.
	rig.Exec(t, db, "UPDATE jobs SET due_at = due_at - 90 WHERE reference <> 'deferred@example.com'")
	for len(missing) > 0 {
		delete(missing, smtpServer.next(t).Header.Get("To"))
	}
	w = w.at(servers[0])
	rig.Eventually(t, "the queue to empty", func() bool { return w.Metric("rolebook_mail_queued") == 1 })
	equal(t, w.mailStatuses(), "QUEUED FAILED SENT")
}

func TestADeferredMailIsTriedForADay(t *testing.T) {
	w := newWorld(t, newMailServer(t).flags...)
	createUser(w.admin, "deferred@example.com", defaultRole).OK()
	age := func(seconds, deferrals int) {
		rig.Eventually(t, "an attempt", func() bool { return w.Metric(`rolebook_mail_failures_total{outcome="deferred"}`) >= float64(deferrals) })
		rig.Exec(t, w.DB, "UPDATE jobs SET created_at = created_at - ?, expires_at = expires_at - ?", seconds, seconds)
	}
	age(23*3600, 1)
	equal(t, w.Metric("rolebook_mail_oldest_seconds") >= 23*3600, true)
	age(2*3600, 2)
	rig.Eventually(t, "the last attempt", func() bool { return w.mailStatuses() == "FAILED" })
	equal(t, w.Metric(`rolebook_mail_failures_total{outcome="failed"}`), 1)
}

func TestAResetLinkGoesAheadOfBulkMail(t *testing.T) {
	server := newMailServer(t)
	w := newWorld(t, server.flags...)
	server.gate.Lock()
	for i := range 60 {
		createUser(w.admin, fmt.Sprint("member", i, "@example.com"), defaultRole).OK()
	}
	requestReset(w.guest, buyerEmail).OK()
	equal(t, len(tables(t, w.DB)["reset_codes"]), 0)
	server.gate.Unlock()
	for ahead := 0; server.next(t).Header.Get("To") != "<"+buyerEmail+">"; ahead++ {
		if ahead > 40 {
			t.Fatal("the reset link waits behind the invitations")
		}
	}
}

func TestMailIsLimitedPerRecipientAndCompany(t *testing.T) {
	w := newWorld(t)
	_, b := w.company("B")
	member := userID(t, createUser(w.admin, "first@example.com", defaultRole))
	w.admin.GQL("mutation {"+repeat(100, `a#: updateCompanyUser(input: {id: "`+id(member)+`", email: "cfo@b.example"}) { user { id } }
		b#: updateCompanyUser(input: {id: "`+id(member)+`", email: "other#@example.com"}) { user { id } }`)+"}").Has("errors.0.extensions.code", `"TOO_MANY_REQUESTS"`)
	equal(t, len(w.Mails(cfo)), 10)
	createUser(b.Client, cfo, defaultRoleOf(b.Client)).OK()

	rig.Exec(t, w.DB, `INSERT INTO jobs (kind, lane, company_id, reference, payload, status, priority, attempts, last_error, lease, created_at, due_at, expires_at)
		WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 5000 - 111)
		SELECT 'mail', 0, 1, '', '', 'DONE', 1, 1, '', 0, (SELECT MAX(created_at) FROM jobs), 0, 9999999999 FROM n`)
	done := w.unchanged()
	createUser(w.admin, "new@example.com", defaultRole).Fails(429, "TOO_MANY_REQUESTS").Says("A company can send 5000 mails a day, and yours has. Try again later.")
	done()
	rig.Exec(t, w.DB, "UPDATE jobs SET created_at = created_at - 86400")
	createUser(w.admin, "new@example.com", defaultRole).OK()
}
