// Package mail writes Rolebook's messages and delivers them by SMTP or into a folder.
package mail

import (
	"context"
	"fmt"
	"log/slog"
	"strings"

	gomail "github.com/wneessen/go-mail"
)

// Config says how mail is delivered and where its links point.
type Config struct {
	// SMTPURL names the mail server. Without one, messages are written to Dir.
	SMTPURL string
	Dir     string
	From    string
	// ResetURL and InvitationURL are links with placeholders such as {token}.
	ResetURL      string
	InvitationURL string
}

// Mailer sends messages. A failure is logged and never undoes the change that caused the message.
type Mailer struct {
	config    Config
	log       *slog.Logger
	transport transport
}

type transport interface {
	deliver(*gomail.Msg) error
	close(context.Context)
}

// New checks the configuration and returns a mailer, which must be closed.
func New(config Config, log *slog.Logger) (*Mailer, error) {
	if err := checkLinks(config); err != nil {
		return nil, err
	}
	if config.From == "" && config.SMTPURL == "" {
		config.From = "Rolebook <rolebook@localhost>"
	}
	if err := gomail.NewMsg().From(config.From); err != nil {
		return nil, fmt.Errorf("--mail-from must be an address such as roles@shop.example, not %q", config.From)
	}
	m := &Mailer{config: config, log: log, transport: folder(config.Dir)}
	if config.SMTPURL != "" {
		server, err := newSMTP(config.SMTPURL, m.failed)
		if err != nil {
			return nil, err
		}
		m.transport = server
	}
	return m, nil
}

// Close delivers the messages still waiting, until ctx ends.
func (m *Mailer) Close(ctx context.Context) { m.transport.close(ctx) }

// send mails plain text, so that nothing a user typed can become markup.
func (m *Mailer) send(to, subject, body string) {
	msg := gomail.NewMsg(gomail.WithNoDefaultUserAgent())
	msg.Subject(subject)
	msg.SetDate()
	msg.SetMessageID()
	msg.SetBodyString(gomail.TypeTextPlain, strings.ReplaceAll(body, "\n", "\r\n"))
	err := msg.From(m.config.From)
	if err == nil {
		err = msg.To(to)
	}
	if err == nil {
		err = m.transport.deliver(msg)
	}
	if err != nil {
		m.failed(msg, err)
	}
}

func (m *Mailer) failed(msg *gomail.Msg, err error) {
	m.log.Error("mail not delivered", "to", msg.GetToString(), "subject", msg.GetGenHeader(gomail.HeaderSubject), "error", err)
}
