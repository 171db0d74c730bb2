package transfer

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"regexp"
	"strings"

	"rolebook/internal/core/authn"
	"rolebook/internal/core/company"
	"rolebook/internal/core/manifest"
	"rolebook/internal/core/member"
	"rolebook/internal/core/role"
	"rolebook/internal/core/team"
	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/text"
	"rolebook/internal/lib/yamlfile"
)

// File is what a file says, before the database is asked. It can be imported once.
type File struct {
	// IsDocument is true for YAML or JSON, where a mistake names a line. In a table, a mistake names a row.
	IsDocument bool

	companies   []*companyEntry
	definitions *manifest.File
	// columns has each field's letter in a spreadsheet.
	columns [fieldCount]string
	digest  string
	report  Report
}

// companyEntry is a company of a file. What is nil or empty stays as it is.
type companyEntry struct {
	line     int
	name, id string
	edit     *company.Edit
	ownRoles bool
	roles    []roleEntry
	// deletedTemplates names those whose role the company has deleted.
	deletedTemplates []yamlfile.Scalar
	rules            []ruleEntry
	credit           *creditEntry
	calendar         company.CalendarEdit
	addresses        []addressEntry
	teams            []teamEntry
	people           []*person
	// found is the id of the company in the database, or 0.
	found int64
}

type roleEntry struct {
	line        int
	name        string
	description *string
	// permissions is nil if the file does not list any.
	permissions []yamlfile.Scalar
	template    string
	role.Origin
}

type teamEntry struct {
	line          int
	path, manager string
	description   *string
}

// person is one membership of a file.
type person struct {
	row    int
	values [fieldCount]string
	// lines is set for YAML.
	lines *[fieldCount]int32

	active                         *bool
	admin, unconfirmed, unapproved bool
	hash                           authn.PasswordHash

	account *importedCustomer
	roleIDs []int64
	team    *team.Team
	stage   stage
	action  Action
}

// Parse reads a file of people or of companies, as the ending of its name says. A file that cannot be
// read at all is an error. Mistakes in its rows are left for Import to report with the others.
// The encoding is the WHATWG label of a text file of people, or "".
func Parse(name string, data []byte, encoding string) (f *File, err error) {
	if len(data) > MaxFileBytes {
		return nil, fault.New(fault.Invalid, fault.LimitExceeded, "The file is larger than %d MiB. Split it.",
			MaxFileBytes>>20)
	}
	digest := sha256.Sum256(data)
	if format := FormatOf(name); format == YAML || format == JSON ||
		(format == "" && startsCompanies.Match(data[:min(len(data), 4096)])) {
		f, err = readCompanies(data)
	} else {
		f, err = readPeople(data, encoding, maxRows, maxUnpacked)
	}
	if err == nil {
		f.digest = string(digest[:])
	}
	return f, err
}

var startsCompanies = regexp.MustCompile(`(?m)^(companies:|[\s{]*"companies"\s*:)`)

// refuse notes a mistake in one of a person's fields. It returns an error that is no mistake.
func (f *File) refuse(p *person, at field, err error) error {
	if err == nil {
		return nil
	}
	m := Mistake{Row: p.row, Field: fields[at].header, Column: f.columns[at], Value: p.values[at]}
	p.action = Refused
	if p.lines != nil {
		m.Row, m.Field = cmp.Or(int(p.lines[at]), p.row), fields[at].key
	}
	if at == password {
		m.Value = ""
	}
	return f.report.add(m, err)
}

// check cleans a person's values. It replaces the wrong ones, so that the rest of the row still meets the rules.
func (f *File) check(p *person) {
	clean := func(at field, standIn string, fn func(string) (string, error)) {
		value, err := fn(p.values[at])
		if err != nil {
			_, value = f.refuse(p, at, err), standIn // It is a refusal.
		}
		p.values[at] = value
	}
	truth := func(at field) *bool {
		value, err := readTruth(at, p.values[at])
		_ = f.refuse(p, at, err) // It is a refusal.
		return value
	}
	clean(email, fmt.Sprintf("%d%s", f.report.MistakeCount, standInDomain), readEmail)
	for _, at := range []field{firstname, lastname} {
		clean(at, "-", func(s string) (string, error) { return text.Required(fields[at].header, s) })
	}
	for _, at := range []field{jobTitle, telephone, externalID, externalSource} {
		clean(at, "", func(s string) (string, error) { return text.Optional(cmp.Or(fields[at].header, fields[at].key), s) })
	}
	if p.values[manager] != "" {
		clean(manager, "", readEmail)
	}
	p.active, p.admin = truth(status), *cmp.Or(truth(administrator), new(false))
	p.unconfirmed, p.unapproved = !*cmp.Or(truth(confirmed), new(true)), *cmp.Or(truth(unapproved), new(false))
}

// readEmail also takes the link that a spreadsheet makes of an address.
func readEmail(s string) (string, error) {
	address, err := text.Email(strings.TrimPrefix(s, "mailto:"))
	if fault.Is(err, fault.InvalidEmail) {
		return "", fault.New(fault.Invalid, fault.InvalidEmail, "%q is not an email address such as kim@acme.example.",
			fault.Clip(s))
	}
	return address, err
}

// given returns nil for an empty value, which changes nothing.
func (p *person) given(at field) *string {
	if p.values[at] == "" {
		return nil
	}
	return &p.values[at]
}

func (p *person) details() member.CustomerDetails {
	return member.CustomerDetails{Email: &p.values[email], Firstname: &p.values[firstname], Lastname: &p.values[lastname]}
}

func (p *person) membership() member.MembershipEdit {
	return member.MembershipEdit{
		Active: p.active, JobTitle: p.given(jobTitle), Telephone: p.given(telephone), RoleIDs: p.roleIDs,
		Unconfirmed: p.unconfirmed, Unapproved: p.unapproved,
	}
}

// did notes what was done about a person, unless something has been refused or done before.
func (p *person) did(action Action) { p.action = cmp.Or(p.action, action) }

const standInDomain = "@mistake.invalid"

func (p *person) shownEmail() string {
	if strings.HasSuffix(p.values[email], standInDomain) {
		return ""
	}
	return p.values[email]
}
