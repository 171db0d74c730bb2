// Package mailer delivers mail by SMTP or into a folder.
package mailer

import (
	"context"
	"crypto/rand"
	"encoding/base64"
	"errors"
	"fmt"

	"rolebook/internal/core/mail"

	netmail "net/mail"
	"os"
	"slices"
	"strings"

	gomail "github.com/wneessen/go-mail"

	"rolebook/internal/lib/text"
)

// Config says how mail is delivered.
type Config struct {
	// SMTPURL names the mail server. Without one, messages are written to Dir.
	SMTPURL string
	Dir     string
	From    string
}

// Mailer delivers messages. It is safe for concurrent use.
type Mailer struct {
	// host is what Rolebook calls itself to a mail server.
	from, host string
	transport  transport
}

type transport interface {
	deliver(context.Context, *gomail.Msg) error
}

// New checks the configuration and returns a mailer.
func New(config Config) (*Mailer, error) {
	if config.From == "" && config.SMTPURL == "" {
		config.From = "Rolebook <rolebook@localhost>"
	}
	from, err := netmail.ParseAddress(config.From)
	if err != nil {
		return nil, fmt.Errorf("--mail-from must be an address such as roles@shop.example, not %q", config.From)
	}
	from.Address = text.MailAddress(from.Address)
	m := &Mailer{from: from.String(), host: fullHostName(from.Address), transport: folder(config.Dir)}
	if config.SMTPURL != "" {
		m.transport, err = newRelay(config.SMTPURL, m.host)
	}
	return m, err
}

// fullHostName is this machine's, or the sender's domain if that has no dot, as in a container:
// many servers refuse such a name.
func fullHostName(sender string) string {
	if name, err := os.Hostname(); err == nil && strings.Contains(name, ".") {
		return name
	}
	return sender[strings.LastIndexByte(sender, '@')+1:]
}

// Local reports whether messages go into a folder, which is quick enough to do during a request.
func (m *Mailer) Local() bool {
	_, local := m.transport.(folder)
	return local
}

// Check signs in at the mail server, and sends nothing.
func (m *Mailer) Check(ctx context.Context) error {
	if m.Local() {
		return nil
	}
	return m.transport.deliver(ctx, nil)
}

// Send tries once to deliver a message.
func (m *Mailer) Send(ctx context.Context, message mail.Message) error {
	msg := gomail.NewMsg(gomail.WithNoDefaultUserAgent())
	msg.Subject(literal(message.Subject))
	msg.SetDate()
	msg.SetMessageIDWithValue(rand.Text() + "@" + m.host)
	msg.SetBodyString(gomail.TypeTextPlain, strings.ReplaceAll(message.Body, "\n", "\r\n"))
	if err := errors.Join(msg.From(m.from), msg.To(text.MailAddress(message.To))); err != nil {
		return fmt.Errorf("%w: %w", mail.ErrRefused, err)
	}
	return m.transport.deliver(ctx, msg)
}

// literal encodes an ASCII subject that a mail reader would take for an encoded one. The library encodes all others.
func literal(subject string) string {
	if !text.ASCII(subject) || !strings.Contains(subject, "=?") {
		return subject
	}
	var words []string
	for part := range slices.Chunk([]byte(subject), 39) {
		words = append(words, "=?UTF-8?B?"+base64.StdEncoding.EncodeToString(part)+"?=")
	}
	return strings.Join(words, " ")
}
