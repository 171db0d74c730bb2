// Package mail writes Rolebook's messages and delivers them by SMTP or into a folder.
package mail

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	gomail "github.com/wneessen/go-mail"
)

// Config says how mail is delivered and where its links point.
type Config struct {
	// SMTPURL names the mail server. Without one, messages are written to Dir.
	SMTPURL string
	Dir     string
	From    string
	Links   Links
}

// Message is plain text, so that nothing a user typed can become markup.
type Message struct {
	To, Subject, Body string
}

// Mailer delivers messages. It is safe for concurrent use.
type Mailer struct {
	Links Links

	from      string
	transport transport
}

type transport interface {
	deliver(context.Context, *gomail.Msg) error
}

// ErrRefused marks a failure that trying again would not mend.
var ErrRefused = errors.New("refused for good")

// New checks the configuration and returns a mailer.
func New(config Config) (*Mailer, error) {
	if err := config.Links.check(); err != nil {
		return nil, err
	}
	if config.From == "" && config.SMTPURL == "" {
		config.From = "Rolebook <rolebook@localhost>"
	}
	if err := gomail.NewMsg().From(config.From); err != nil {
		return nil, fmt.Errorf("--mail-from must be an address such as roles@shop.example, not %q", config.From)
	}
	m := &Mailer{Links: config.Links, from: config.From, transport: folder(config.Dir)}
	var err error
	if config.SMTPURL != "" {
		m.transport, err = newSMTP(config.SMTPURL)
	}
	return m, err
}

// Local reports whether messages go into a folder, which is quick enough to do during a request.
func (m *Mailer) Local() bool {
	_, local := m.transport.(folder)
	return local
}

// Send tries once to deliver a message.
func (m *Mailer) Send(ctx context.Context, message Message) error {
	msg := gomail.NewMsg(gomail.WithNoDefaultUserAgent())
	msg.Subject(message.Subject)
	msg.SetDate()
	msg.SetMessageID()
	msg.SetBodyString(gomail.TypeTextPlain, strings.ReplaceAll(message.Body, "\n", "\r\n"))
	if err := cmp.Or(msg.From(m.from), msg.To(message.To)); err != nil {
		return fmt.Errorf("%w: %w", ErrRefused, err)
	}
	return m.transport.deliver(ctx, msg)
}
