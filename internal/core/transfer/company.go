package transfer

import (
	"cmp"
	"slices"

	"rolebook/internal/core/authn"
	"rolebook/internal/core/company"
	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/text"
	"rolebook/internal/store"
)

// company makes or updates one company for the operator.
func (r *run) company(c *companyEntry) error {
	for _, p := range c.people {
		if err := r.account(c, p); err != nil {
			return err
		}
	}
	open := r.open
	if c.found == 0 {
		open = r.create
	}
	batch, err := open(c)
	if batch == nil || err != nil {
		return r.report.add(Mistake{Row: c.line}, err)
	}
	if err := r.roles(c, batch); err != nil {
		return err
	}
	if err := r.terms(c, batch.Access); err != nil {
		return err
	}
	if err := r.fill(c, batch); err != nil {
		return err
	}
	return r.rules(c, batch) // A rule may name a team that has just been made.
}

func (r *run) open(c *companyEntry) (*memberBatch, error) {
	batch, err := r.importer.Open(c.found)
	if err != nil {
		return batch, err
	}
	if c.edit == nil {
		return batch, nil
	}
	if c.uuid() != "" { // Otherwise the name has found it.
		c.edit.Name = &c.name
	}
	changed, err := batch.UpdateCompany(*c.edit)
	if changed {
		r.report.Companies.Updated++
	}
	return batch, r.report.add(Mistake{Row: c.line}, err)
}

// create makes a company. Without an administrator it takes anyone, so that the other mistakes show too.
func (r *run) create(c *companyEntry) (*memberBatch, error) {
	first := slices.IndexFunc(c.people, func(p *person) bool { return p.admin })
	if first < 0 {
		refusal := fault.New(fault.Invalid, fault.MissingValue,
			"%q is a new company, so one of its people must be marked as the administrator.", c.name)
		r.refuseCompany(c, administrator, refusal)
		if len(c.people) == 0 {
			return nil, nil
		}
	}
	admin := c.people[max(first, 0)]
	edit := *cmp.Or(c.edit, &company.Edit{})
	edit.Name = &c.name
	batch, err := r.importer.CreateCompany(edit, admin.account, admin.membership(), !c.ownRoles || len(c.roles) == 0)
	admin.did(Added)
	r.report.Companies.Added++
	return batch, err
}

// account finds or makes a person's customer.
func (r *run) account(c *companyEntry, p *person) (err error) {
	p.account = r.accountOf(p.values[email])
	link, err := r.link(p)
	if err := r.refuse(p, externalID, err); err != nil {
		return err
	}
	if p.account != nil {
		taken := false
		if !p.unconfirmed && p.action != Refused {
			if taken, err = r.importer.ClaimUnusedAccount(p.account, c.found, p.details()); err != nil {
				return err
			}
		}
		renamed, err := r.importer.Rename(p.account, p.values[firstname], p.values[lastname])
		if err != nil {
			return err
		}
		changed, err := r.importer.SetCredentials(p.account, p.hash, link)
		if (taken || renamed || changed) && !p.account.New {
			r.report.Customers.Updated++
		}
		r.noteLink(p)
		return r.refuse(p, externalID, err)
	}
	if p.account, err = r.importer.Create(c.found, p.details(), p.hash, link); err != nil {
		if err := r.refuse(p, externalID, err); err != nil {
			return err
		}
		p.account, err = r.importer.Create(c.found, p.details(), "", authn.ExternalLink{})
	}
	r.made[text.EmailKey(p.values[email])] = p.account
	r.report.Customers.Added++
	r.noteLink(p)
	return err
}

func (r *run) accountOf(address string) *importedCustomer {
	return cmp.Or(r.accounts[address], r.made[text.EmailKey(address)])
}

func (r *run) noteLink(p *person) {
	if p.values[externalID] != "" {
		r.linked[p.account] = p
	}
}

// link returns the external id that a row gives, with its source.
func (r *run) link(p *person) (authn.ExternalLink, error) {
	link := authn.ExternalLink{Source: cmp.Or(p.values[externalSource], r.options.Source), ID: p.values[externalID]}
	switch earlier := r.linked[p.account]; {
	case link.ID == "":
		return authn.ExternalLink{}, nil
	case earlier != nil && earlier.values[externalID] != link.ID:
		return authn.ExternalLink{}, fault.Input(
			"This person has the external id %q in row %d.", earlier.values[externalID], earlier.row,
		)
	case p.account != nil && p.account.Link.ID == link.ID && (link.Source == "" || link.Source == p.account.Link.Source):
		return p.account.Link, nil
	case link.Source != "":
		return authn.NewLink(link.Source, link.ID)
	}
	type sources []string
	known, err := store.OncePerTx(r.tx, func() (all sources, err error) {
		err = r.tx.Model(&store.Credential{}).
			Where("external_source IS NOT NULL").
			Distinct().
			Limit(2).
			Pluck("external_source", (*[]string)(&all)).Error
		return all, err
	})
	if err != nil {
		return authn.ExternalLink{}, err
	} else if len(known) != 1 {
		return authn.ExternalLink{}, fault.Input(
			"Say where external ids are from, with --jwt-issuer or --magento-url as for the server.",
		)
	}
	return authn.NewLink(known[0], link.ID)
}
