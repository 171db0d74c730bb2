package transfer

import (
	"cmp"
	"fmt"
	"slices"

	"rolebook/internal/core"
	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/text"
	"rolebook/internal/store"
)

// directory is the stored companies that an import may touch.
type directory struct {
	byID, byUUID map[string]*store.Company
	byName       map[string][]*store.Company
}

// findCompanies tells which company each entry is, and merges the rows that are for the same one.
func (r *run) findCompanies() error {
	only, query := r.options.Company, r.tx.Select("id, uuid, name, name_key, status, is_application").Order("id")
	switch {
	case only != 0 && r.IsDocument:
		return fault.Input("A YAML or JSON file names its own companies. Leave out --company.")
	case only != 0:
		query = query.Where("id = ?", only)
	case !r.IsDocument && r.columns[companyName] == "" && r.columns[companyID] == "":
		return fault.New(fault.Invalid, fault.MissingValue,
			"The file has no column for the company. Add one, or name the company with --company.")
	}
	var stored []*store.Company
	if err := query.Find(&stored).Error; err != nil {
		return err
	} else if only != 0 && len(stored) == 0 {
		return core.NoCompany(only)
	}
	d := directory{map[string]*store.Company{}, map[string]*store.Company{}, map[string][]*store.Company{}}
	for _, c := range stored {
		d.byID[fmt.Sprint(c.ID)], d.byUUID[c.UUID] = c, c
		if !c.IsApplication || core.Status(c.Status).Open() || only != 0 { // Anyone can apply under any name.
			d.byName[c.NameKey] = append(d.byName[c.NameKey], c)
		}
	}
	first := map[string]*companyEntry{}
	r.companies = slices.DeleteFunc(r.companies, func(c *companyEntry) (drop bool) {
		at, err := d.find(c, only)
		if err != nil {
			r.refuseCompany(c, at, err)
			c.found = only
			if only == 0 {
				return true
			}
		}
		key := fmt.Sprint(c.found)
		if c.found == 0 {
			key = cmp.Or(c.uuid(), text.Key(c.name)+"\n"+c.id)
		}
		switch earlier := first[key]; {
		case earlier == nil:
			first[key] = c
			return false
		case r.IsDocument:
			r.refuseCompany(c, companyName, fault.Input("This company is repeated from line %d.", earlier.line))
		default:
			earlier.people = append(earlier.people, c.people...)
			slices.SortFunc(earlier.people, func(a, b *person) int { return a.row - b.row })
		}
		return true
	})
	return nil
}

func (c *companyEntry) uuid() string {
	if c.edit == nil {
		return ""
	}
	return c.edit.UUID
}

// find sets the entry's company, unless it is a new one. Otherwise it says which field is wrong.
func (d directory) find(c *companyEntry, only int64) (field, error) {
	named, numbered := d.byName[text.Key(c.name)], d.byID[c.id]
	name, badName := text.Required("company", c.name)
	switch {
	case only != 0 && (c.name != "" && named == nil):
		return companyName, fault.Input(
			"This row is for %q, and the import is for %q.", fault.Clip(c.name), d.byID[fmt.Sprint(only)].Name,
		)
	case only != 0 && c.id != "" && numbered == nil:
		return companyID, fault.Input("This row is for company %s, and the import is for company %d.", fault.Clip(c.id), only)
	case only != 0:
		c.found = only
	case numbered != nil && (c.name == "" || numbered.NameKey == text.Key(c.name)):
		c.found = numbered.ID
	case numbered != nil:
		return companyID, fault.Input(
			"Company %d is %q, not %q. Correct or remove one of the two.", numbered.ID, numbered.Name, fault.Clip(c.name),
		)
	case c.id != "" && (c.name == "" || named != nil):
		return companyID, fault.New(fault.NotFound, fault.CompanyNotFound, "No company has the id %q.", fault.Clip(c.id))
	case badName != nil:
		return companyName, badName
	case d.byUUID[c.uuid()] != nil && c.uuid() != "":
		c.found = d.byUUID[c.uuid()].ID
	case c.edit != nil && c.edit.Application:
	case named != nil && c.uuid() != "":
		return companyName, fault.Input(
			"Company %d is named %q too, and has another uuid. Remove the uuid to update that one, or change the name.",
			named[0].ID, name,
		)
	case len(named) > 1:
		return companyName, fault.Input(
			"%d companies are named %q, such as %d and %d. Say which with a company_id column, or in YAML with its uuid.",
			len(named), name, named[0].ID, named[1].ID,
		)
	case named != nil:
		c.found = named[0].ID
	}
	return companyName, nil
}

// refuseCompany notes a refusal at a company's first line.
func (r *run) refuseCompany(c *companyEntry, at field, refusal error) {
	if r.IsDocument {
		_ = r.report.add(Mistake{Row: c.line}, refusal)
	} else {
		_ = r.refuse(c.people[0], at, refusal)
	}
}
