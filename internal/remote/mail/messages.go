package mail

import (
	"fmt"
	"net/url"
	"strings"

	"rolebook/internal/lib/uid"
)

// Welcome asks someone who has no password yet to set one. Company may be empty.
func (m *Mailer) Welcome(to, company, code string) {
	opening := "An account was set up for this address."
	if company != "" {
		opening = fmt.Sprintf("%s has set up an account for this address.", company)
	}
	m.send(to, "Set your password", opening+" Choose a password to start using it:\n\n"+m.resetLink(to, code)+
		"\n\nThe link works once, for two hours. After that, choose \"Forgot password\" where you sign in.\n")
}

// Reset answers a request for a new password.
func (m *Mailer) Reset(to, code string) {
	m.send(to, "Reset your password", "Someone asked to reset the password for this address. Choose a new one here:\n\n"+
		m.resetLink(to, code)+"\n\nThe link works once, for two hours. If you did not ask, you need do nothing.\n")
}

// Invitation is an offer to join a company.
type Invitation struct {
	To, Company, Code             string
	CompanyID, CustomerID, RoleID int64
}

// Invite sends an invitation.
func (m *Mailer) Invite(i Invitation) {
	link := strings.NewReplacer("{code}", i.Code,
		"{company_id}", url.QueryEscape(uid.Encode(i.CompanyID)),
		"{customer_id}", url.QueryEscape(uid.Encode(i.CustomerID)),
		"{role_id}", url.QueryEscape(uid.Encode(i.RoleID)),
	).Replace(m.config.InvitationURL)
	m.send(i.To, "Invitation to join "+i.Company, i.Company+" invites you to join its company account. Accept here:\n\n"+link+
		"\n\nThe link works once, for seven days. If you do not want to join, you need do nothing.\n")
}

func (m *Mailer) resetLink(email, code string) string {
	return strings.NewReplacer("{token}", code, "{email}", url.QueryEscape(email)).Replace(m.config.ResetURL)
}

func checkLinks(config Config) error {
	for _, l := range []struct{ flag, link, secret string }{
		{"--reset-url", config.ResetURL, "{token}"},
		{"--invitation-url", config.InvitationURL, "{code}"},
	} {
		if u, err := url.Parse(l.link); err != nil || u.Host == "" || !strings.Contains(l.link, l.secret) {
			return fmt.Errorf("%s must be an absolute URL with %s in it", l.flag, l.secret)
		}
	}
	return nil
}
