package transfer

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/text"
)

// field is something that a file says about a person.
type field int

// The fields, in the order of an export's columns. The last ones are no columns.
const (
	companyName field = iota
	email
	firstname
	lastname
	roles
	administrator
	status
	jobTitle
	telephone
	externalID
	teamPath
	manager
	companyID
	confirmed
	unapproved
	password
	externalSource
	fieldCount
	// columnCount is how many of the fields are columns.
	columnCount = password
)

// fields has each field's key in YAML, its column's header,
// and the other headers that are taken, as headerKey leaves them.
var fields = [fieldCount]struct{ key, header, others string }{
	companyName:   {"", "company", "companyname organisation organization firma firmenname unternehmen"},
	email:         {"email", "email", "emailaddress mail workemail emailadresse"},
	firstname:     {"firstname", "first name", "givenname forename first vorname"},
	lastname:      {"lastname", "last name", "surname familyname last nachname familienname"},
	roles:         {"roles", "roles", "role rolename rolenames userrole rolle rollen"},
	administrator: {"administrator", "administrator", "admin isadmin companyadmin isadministrator"},
	status: {
		"status",
		"status",
		"active aktiv isactive enabled isenabled accountenabled accountstatus userstatus aktiviert",
	},
	jobTitle: {"job_title", "job title", "position funktion employeetitle"},
	telephone: {
		"telephone",
		"telephone",
		"phone workphone businessphone phonenumber telephonenumber tel telefon telefonnummer telefonnr",
	},
	externalID:     {"external_id", "external id", "externeid"},
	teamPath:       {"team", "team", "teampath teamname"},
	manager:        {"manager", "manager", "manageremail linemanager reportsto fuhrungskraft vorgesetzter vorgesetzte"},
	companyID:      {"", "company_id", ""},
	confirmed:      {"confirmed", "confirmed", ""},
	unapproved:     {"awaits_approval", "awaits approval", ""},
	password:       {key: "password"},
	externalSource: {key: "external_source"},
}

// headerKey leaves out case, accents, a remark such as [Required], and all but letters and digits.
func headerKey(header string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return r
		}
		return -1
	}, remark.ReplaceAllString(text.SearchKey(fault.Clip(header)), "$1"))
}

var remark = regexp.MustCompile(`(\S)\s*(\[.*]|\((required|optional|pflicht\w*)\))\s*$`)

// opposesStatus matches the headers of a column whose yes takes access away.
// To ignore one would leave those people active.
var opposesStatus = regexp.MustCompile(
	`^(is|account|user)?(inactive|disabled|deactivated|suspended|blocked|locked|archived|inaktiv|deaktiviert|gesperrt)$`,
)

func hasEmailHeader(cells []string) bool {
	return slices.ContainsFunc(cells, func(cell string) bool { return fieldOfHeader[headerKey(cell)] == email })
}

var fieldOfHeader = func() map[string]field {
	all := map[string]field{}
	for f := range columnCount {
		for _, key := range append(strings.Fields(fields[f].others), headerKey(fields[f].header)) {
			all[key] = f
		}
	}
	return all
}()

func countHeaders(cells []string) (count int) {
	for _, cell := range cells {
		if _, known := fieldOfHeader[headerKey(cell)]; known {
			count++
		}
	}
	return count
}

var truths = map[string]bool{
	"yes": true, "y": true, "x": true, "1": true, "true": true, "ja": true, "j": true, "wahr": true, "✓": true, "✔": true,
	"no": false, "n": false, "0": false, "false": false, "nein": false, "falsch": false, "-": false,
}

// invited is the status that an access review gives an active member who has not confirmed.
const invited = "invited"

var statuses = map[string]bool{
	"active": true, invited: true, "enabled": true, "aktiv": true, "aktiviert": true,
	"inactive": false, "disabled": false, "deactivated": false, "suspended": false, "blocked": false, "archived": false,
	"inaktiv": false, "deaktiviert": false, "gesperrt": false,
}

// readTruth returns nil for an empty value.
func readTruth(f field, value string) (*bool, error) {
	word := strings.ToLower(text.Visible(value))
	if truth, ok := statuses[word]; ok && f == status {
		return &truth, nil
	}
	switch truth, ok := truths[word]; {
	case value == "":
		return nil, nil
	case ok:
		return &truth, nil
	case f == status:
		return nil, fault.Input("The status must be active or inactive, not %q.", fault.Clip(value))
	}
	return nil, fault.Input("This must be yes or no, not %q.", fault.Clip(value))
}
