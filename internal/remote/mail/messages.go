package mail

import (
	"fmt"
	"net/url"
	"strings"

	"rolebook/internal/lib/text"
	"rolebook/internal/lib/uid"
)

// Links are the pages that messages lead to. They have placeholders such as {token}.
type Links struct {
	ResetURL, InvitationURL string
}

// Reset answers a request for a new password.
func (l Links) Reset(to, code string) *Message {
	return &Message{to, "Reset your password", "Someone asked to reset the password for this address. Choose a new one here:\n\n" +
		l.reset(to, code) + "\n\nThe link works once, for two hours. If you did not ask, you need do nothing.\n"}
}

// Invitation is an offer to join a company.
type Invitation struct {
	To, Code, Company string
	// Inviter is empty if no member has sent it.
	Inviter, InviterEmail         string
	Roles                         []string
	CompanyID, CustomerID, RoleID int64
}

// Welcome invites a new member to choose a password, and so to join.
func (l Links) Welcome(i Invitation) *Message {
	return &Message{i.To, "Set your password", i.body("To accept, choose a password here", l.reset(i.To, i.Code))}
}

// Invite invites someone who needs no password from Rolebook.
func (l Links) Invite(i Invitation) *Message {
	link := strings.NewReplacer("{code}", i.Code,
		"{company_id}", url.QueryEscape(uid.Encode(i.CompanyID)),
		"{customer_id}", url.QueryEscape(uid.Encode(i.CustomerID)),
		"{role_id}", url.QueryEscape(uid.Encode(i.RoleID)),
	).Replace(l.InvitationURL)
	return &Message{i.To, "Invitation to join " + text.Isolate(i.Company), i.body("Accept here", link)}
}

func (i Invitation) body(action, link string) string {
	opening := "You are invited"
	if i.Inviter != "" {
		opening = fmt.Sprintf("%s (%s) invites you", text.Isolate(i.Inviter), text.Isolate(i.InviterEmail))
	}
	roles := make([]string, len(i.Roles))
	for n, role := range i.Roles {
		roles[n] = text.Isolate(role)
	}
	return fmt.Sprintf("%s to join the company account of %s.\n\nYour role: %s\n\n%s:\n\n%s\n\n"+
		"The link works once, for seven days. If you do not want to join, you need do nothing.\n",
		opening, text.Isolate(i.Company), strings.Join(roles, ", "), action, link)
}

// EmailChanged tells an account's former address. It does not give the new one, which may be someone else's.
func EmailChanged(to string) *Message {
	return &Message{to, "Your account's email address was changed", "The email address of your account was changed, and " + to +
		" no longer signs in to it.\n\nIf you did not expect that, tell your company's administrator or the shop.\n"}
}

// Decision tells an administrator that their company is approved, rejected or blocked.
func Decision(to, company, status string) *Message {
	next := map[string]string{
		"approved": "You can now sign in and add your colleagues. If you have no account yet, another mail has a link to make one.",
		"rejected": "If you have questions about that, ask the shop.",
		"blocked":  "Its members can sign in, but cannot order. Ask the shop what to do.",
	}
	return &Message{to, "Your company account is " + status, fmt.Sprintf("The company account of %s is %s.\n\n%s\n", text.Isolate(company), status, next[status])}
}

func (l Links) reset(email, code string) string {
	return strings.NewReplacer("{token}", code, "{email}", url.QueryEscape(email)).Replace(l.ResetURL)
}

func (l Links) check() error {
	for _, page := range []struct{ flag, link, secret string }{
		{"--reset-url", l.ResetURL, "{token}"},
		{"--invitation-url", l.InvitationURL, "{code}"},
	} {
		if u, err := url.Parse(page.link); err != nil || u.Host == "" || !strings.Contains(page.link, page.secret) {
			return fmt.Errorf("%s must be an absolute URL with %s in it", page.flag, page.secret)
		}
	}
	return nil
}
