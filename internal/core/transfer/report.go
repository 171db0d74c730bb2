package transfer

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"sort"
	"strings"
	"unicode"
	"unicode/utf8"

	"rolebook/internal/core/event"
	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/yamlfile"
	"rolebook/internal/store"
)

const maxMistakes = 100

// Mistake is something in a file that stops its import.
type Mistake struct {
	// Row is a spreadsheet's row, or a line of YAML.
	Row int
	// Field is the column's usual name, or the YAML key. Column is its letter, if it has one.
	Field, Column string
	Value         string
	Code          fault.Code
	Message, Hint string
}

// Action is what an import does about a person.
type Action string

// The actions.
const (
	Added     Action = "ADDED"
	Invited   Action = "INVITED"
	Updated   Action = "UPDATED"
	Unchanged Action = "UNCHANGED"
	Refused   Action = "REFUSED"
)

// Outcome is one row of a member's import.
type Outcome struct {
	Row                        int
	Email, Firstname, Lastname string
	Roles, Team                string
	Action                     Action
	// Changes are the old and new values of a member who is updated.
	Changes []event.Change
}

// Tally counts what was made and what was changed.
type Tally struct{ Added, Updated int }

// Report says what an import has done, or would do. If there are mistakes, it has done nothing.
type Report struct {
	// Mistakes holds the first of MistakeCount, in the file's order.
	Mistakes     []Mistake
	MistakeCount int
	Notes        []string
	// IgnoredColumns are the headers that name no field.
	IgnoredColumns []string

	Companies, Roles, Rules, Teams, Customers, Calendars, Credits, Addresses Tally
	People                                                                   map[Action]int
	// Definitions counts the resources and templates that were added.
	Definitions int
	// Outcomes and the paths of NewTeams are set for a member's import.
	NewTeams []string
	Outcomes []Outcome

	// Unlinked is set if the Options ask for it.
	Unlinked []store.Customer

	noted map[string]int
}

// Empty reports whether the database matched the file already.
func (r *Report) Empty() bool {
	return cmp.Or(r.Companies, r.Roles, r.Rules, r.Teams, r.Customers, r.Calendars, r.Credits, r.Addresses) == Tally{} &&
		r.People[Added]+r.People[Invited]+r.People[Updated]+r.Definitions == 0
}

// add takes a refusal as a mistake at a place. Any other error is returned, and ends the import.
func (r *Report) add(at Mistake, err error) error {
	f, refusal := errors.AsType[*fault.Error](err)
	if inFile, ok := errors.AsType[*yamlfile.Mistake](err); ok {
		first, size := utf8.DecodeRuneInString(inFile.Problem)
		at = Mistake{Row: inFile.Line}
		f = fault.Input("%c%s.", unicode.ToUpper(first), strings.TrimSuffix(inFile.Problem[size:], "?"))
	} else if !refusal || f.Kind == fault.Internal || f.Kind == fault.Unavailable {
		return err
	}
	at.Code, at.Message, at.Value = f.Code, f.Message, fault.Clip(at.Value)
	at.Hint, _ = f.Details["hint"].(string)
	if lacking, ok := f.Details["resources"].([]string); ok {
		at.Message += " You lack: " + strings.Join(lacking, ", ") + "."
	}
	r.MistakeCount++
	place := sort.Search(len(r.Mistakes), func(i int) bool { return r.Mistakes[i].Row > at.Row })
	r.Mistakes = slices.Insert(r.Mistakes, place, at)
	r.Mistakes = r.Mistakes[:min(len(r.Mistakes), maxMistakes)]
	return nil
}

// note adds a note once, and only the first few of a kind.
func (r *Report) note(format string, args ...any) {
	if r.noted == nil {
		r.noted = map[string]int{}
	}
	if note := fmt.Sprintf(format, args...); r.noted[format] < 10 && !slices.Contains(r.Notes, note) {
		r.Notes = append(r.Notes, note)
		r.noted[format]++
	}
}

// outcome takes the company's members before and after the import, by their customer ids.
func (p *person) outcome(before, after map[int64][fieldCount]string) Outcome {
	var changes event.Changes
	if p.action == Updated && p.account != nil {
		for _, at := range []field{roles, status, jobTitle, telephone, teamPath, manager} {
			changes = changes.With(fields[at].header, before[p.account.ID][at], after[p.account.ID][at])
		}
	}
	return Outcome{
		Row: p.row, Email: p.shownEmail(), Firstname: p.values[firstname], Lastname: p.values[lastname],
		Roles: p.values[roles], Team: p.values[teamPath], Action: p.action, Changes: changes,
	}
}
