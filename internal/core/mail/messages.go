package mail

import (
	"cmp"
	"fmt"
	"net/url"
	"strings"

	"rolebook/internal/lib/locale"
	"rolebook/internal/lib/text"
	"rolebook/internal/lib/uid"
)

// Pages are the pages that messages lead to. They have placeholders such as {token}.
type Pages struct {
	ResetURL, InvitationURL string
	// Base is where Rolebook's own pages are.
	Base string
}

// Writer writes messages in one language.
type Writer struct {
	Pages
	Locale locale.Tag
}

func paragraphs(texts ...string) string { return strings.Join(texts, "\n\n") + "\n" }

// Reset answers a request for a new password.
func (w Writer) Reset(to, code string) *Message {
	return &Message{to, w.Locale.Text("Reset your password"), paragraphs(
		w.Locale.Text("Someone asked to reset the password for this address. Choose a new one here:"), w.reset(to, code),
		w.Locale.Text("The link works once, for two hours. If you did not ask, you need do nothing."),
	)}
}

// Offer is an offer to join a company.
type Offer struct {
	To, Code, Company string
	// Inviter is empty if no member has sent it.
	Inviter, InviterEmail string
	// Roles is empty for the administrator.
	Roles                         []string
	CompanyID, CustomerID, RoleID int64
}

// Welcome invites a new member to choose a password, and so to join.
func (w Writer) Welcome(i Offer) *Message {
	return &Message{
		i.To,
		w.Locale.Text("Set your password"),
		w.invitation(i, w.Locale.Text("To accept, choose a password here:"), w.reset(i.To, i.Code)),
	}
}

// Invite invites someone who needs no password from Rolebook.
func (w Writer) Invite(i Offer) *Message {
	subject := w.Locale.Text("Invitation to join {company}", "company", text.Isolate(i.Company))
	return &Message{i.To, subject, w.invitation(i, w.Locale.Text("Accept here:"), w.accept(i))}
}

// ProveAccount asks a member whether the account at the shop that has their email is theirs.
func (w Writer) ProveAccount(i Offer) *Message {
	company := text.Isolate(i.Company)
	return &Message{
		i.To,
		w.Locale.Text("Confirm your account for {company}", "company", company),
		paragraphs(
			w.Locale.Text("The account at the shop that has this address now orders for {company}.", "company", company),
			w.Locale.Text(
				"To use all that your role allows, open this link and sign in at the shop. If that account is not yours, sign in with your own.",
			),
			w.accept(i),
			w.Locale.Text("The link works once, for seven days."),
		),
	}
}

// NewEmail goes to the address that a member has asked to have.
// Its link sets a new password, where there are passwords.
func (w Writer) NewEmail(i Offer, passwords bool) *Message {
	link := w.accept(i)
	if passwords {
		link = w.reset(i.To, i.Code)
	}
	return &Message{i.To, w.Locale.Text("Confirm your new email address"), paragraphs(
		w.Locale.Text("{name} of {company} has asked to use this address from now on. Confirm that here:",
			"name", text.Isolate(i.Inviter), "company", text.Isolate(i.Company)),
		link, w.Locale.Text("The link works once, for seven days. If you did not ask, you need do nothing."),
	)}
}

// MembersAwait tells an administrator whom a rule manager has yet to approve.
func (w Writer) MembersAwait(to, company string, companyID int64, members []string) *Message {
	for i, member := range members {
		members[i] = text.Isolate(member)
	}
	return &Message{
		to,
		w.Locale.Text("New members of {company} await approval", "company", text.Isolate(company)),
		paragraphs(
			w.Locale.Text(
				"A colleague who does not manage the approval rules has added these people, or given them another email:",
			),
			strings.Join(members, "\n"),
			w.Locale.Text(
				"Until they are approved, each of their orders waits for you, and they cannot approve orders. Approve them here:",
			),
			fmt.Sprintf("%s/#/people?company=%d", w.Base, companyID),
		),
	}
}

func (p Pages) accept(i Offer) string {
	return strings.NewReplacer("{code}", i.Code, "{company_id}", url.QueryEscape(uid.Encode(i.CompanyID)),
		"{customer_id}", url.QueryEscape(uid.Encode(i.CustomerID)), "{role_id}",
		url.QueryEscape(uid.Encode(i.RoleID))).Replace(p.InvitationURL)
}

func (w Writer) invitation(i Offer, action, link string) string {
	names := []string{
		"company", text.Isolate(i.Company),
		"name", text.Isolate(i.Inviter),
		"email", text.Isolate(i.InviterEmail),
	}
	opening := w.Locale.Text("You are invited to join the company account of {company}.", names...)
	if i.Inviter != "" {
		opening = w.Locale.Text("{name} ({email}) invites you to join the company account of {company}.", names...)
	}
	roles := make([]string, len(i.Roles))
	for n, role := range i.Roles {
		roles[n] = text.Isolate(role)
	}
	return paragraphs(
		opening,
		w.Locale.Text(
			"Your role: {roles}", "roles", cmp.Or(strings.Join(roles, ", "), w.Locale.Text("Company Administrator")),
		),
		action,
		link,
		w.Locale.Text("The link works once, for seven days. If you do not want to join, you need do nothing."),
	)
}

// EmailChanged tells an account's former address. It does not give the new one, which may be someone else's.
func (w Writer) EmailChanged(to string) *Message {
	return &Message{to, w.Locale.Text("Your account's email address was changed"), paragraphs(
		w.Locale.Text("The email address of your account was changed, and {email} no longer signs in to it.", "email", to),
		w.Locale.Text("If you did not expect that, tell your company's administrator or the shop."),
	)}
}

// Decision tells an administrator that their company has another status.
func (w Writer) Decision(to, company, status string) *Message {
	texts := map[string][2]string{
		"approved": {w.Locale.Text("approved"), w.Locale.Text("You can now sign in and add your colleagues. If you have no account yet, another mail has a link to make one.")},
		"pending":  {w.Locale.Text("under review"), w.Locale.Text("Its members cannot use it until the shop approves it.")},
		"rejected": {w.Locale.Text("rejected"), w.Locale.Text("If you have questions about that, ask the shop.")},
		"blocked":  {w.Locale.Text("blocked"), w.Locale.Text("Its members can sign in, but cannot order. Ask the shop what to do.")},
	}[status]
	return &Message{
		to,
		w.Locale.Text("Your company account is {status}", "status", texts[0]),
		paragraphs(
			w.Locale.Text("The company account of {company} is {status}.", "company", text.Isolate(company), "status", texts[0]),
			texts[1],
		),
	}
}

func (p Pages) reset(email, code string) string {
	return strings.NewReplacer("{token}", code, "{email}", url.QueryEscape(email)).Replace(p.ResetURL)
}

// Check refuses a URL that has no place for the code.
func (p Pages) Check() error {
	for _, page := range []struct{ flag, link, secret string }{
		{"--reset-url", p.ResetURL, "{token}"},
		{"--invitation-url", p.InvitationURL, "{code}"},
	} {
		if u, err := url.Parse(page.link); err != nil || u.Host == "" || !strings.Contains(page.link, page.secret) {
			return fmt.Errorf("%s must be an absolute URL with %s in it", page.flag, page.secret)
		}
	}
	return nil
}
