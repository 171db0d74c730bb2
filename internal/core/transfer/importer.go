package transfer

import (
	"cmp"
	"database/sql"
	"maps"
	"slices"

	"rolebook/internal/core"
	"rolebook/internal/core/acl"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/authz"
	"rolebook/internal/core/company"
	"rolebook/internal/core/member"
	"rolebook/internal/core/snapshot"
	"rolebook/internal/core/team"
	"rolebook/internal/store"
)

// importer makes customers and companies for the operator, as steps of one bulk change.
type importer struct {
	s      *Service
	tx     *store.Tx
	caller *authn.Caller
	tree   *acl.Tree
	// links holds all external ids, from when the first is needed.
	links map[authn.ExternalLink]int64
}

// importedCustomer is a customer of an import.
type importedCustomer struct {
	core.Customer
	// New marks one that this change has made.
	New         bool
	HasPassword bool
	Link        authn.ExternalLink

	linkUnproved bool
	madeBy       int64
	// named is set once a row has given the name.
	named bool
}

// newImporter needs a global caller.
func (s *Service) newImporter(tx *store.Tx, caller *authn.Caller) (*importer, error) {
	if err := caller.RequireGlobal(); err != nil {
		return nil, err
	}
	tree, err := snapshot.ReadTree(tx) // The change may have added to it.
	return &importer{s: s, tx: tx, caller: caller, tree: tree}, err
}

// findCustomers returns the customers that these emails are of. Two spellings of an address share one.
func findCustomers(tx *store.Tx, emails []string) (map[string]*importedCustomer, error) {
	rows, err := tx.WithEmails(emails)
	found, byID := map[string]*importedCustomer{}, map[int64]*importedCustomer{}
	for email, row := range rows {
		byID[row.ID] = cmp.Or(byID[row.ID], &importedCustomer{Customer: *member.CustomerFromRow(row), madeBy: row.MadeBy})
		found[email] = byID[row.ID]
	}
	for ids := range slices.Chunk(slices.Collect(maps.Keys(byID)), 500) {
		var credentials []store.Credential
		if err == nil {
			err = tx.Where("customer_id IN ?", ids).Find(&credentials).Error
		}
		for _, c := range credentials {
			a := byID[c.CustomerID]
			a.HasPassword, a.Link, a.linkUnproved = c.PasswordHash != "", authn.LinkOf(&c), c.LinkUnproved
		}
	}
	return found, err
}

// Create makes a customer whose email nobody has. They must become a member of the company in this change.
// With 0 that is the next to be made.
func (in *importer) Create(
	company int64, d member.CustomerDetails, hash authn.PasswordHash, link authn.ExternalLink,
) (*importedCustomer, error) {
	row, err := d.NewRow()
	if err != nil {
		return nil, err
	}
	if err := in.requireFree(link, 0); err != nil {
		return nil, err
	}
	row.MadeBy = cmp.Or(company, in.tx.NextID("companies"))
	if err := store.InsertOne(in.tx, row); err != nil {
		return nil, err
	}
	if link.ID != "" {
		in.links[link] = row.ID
	}
	created := &importedCustomer{
		Customer:    *member.CustomerFromRow(row),
		New:         true,
		HasPassword: hash != "",
		Link:        link,
		madeBy:      row.MadeBy,
		named:       true,
	}
	return created, authn.CreateCredentials(in.tx, row.ID, hash, link)
}

// ClaimUnusedAccount gives an account these details if another company has only entered its email.
// It reports whether it did.
func (in *importer) ClaimUnusedAccount(a *importedCustomer, company int64, d member.CustomerDetails) (bool, error) {
	if a.New || a.HasPassword || a.Link.ID != "" { // That spares most rows the statements.
		return false, nil
	}
	wanted, err := d.NewRow()
	if err != nil {
		return false, err
	}
	wanted.MadeBy = company
	known := &store.Customer{ID: a.ID, MadeBy: a.madeBy}
	taken, err := in.s.members.ClaimUnusedAccount(in.tx, in.caller, known, wanted)
	if taken {
		a.Email, a.Firstname, a.Lastname, a.madeBy = known.Email, known.Firstname, known.Lastname, known.MadeBy
	}
	return taken, err
}

// Rename corrects a name. Of several rows for one customer, the first counts. It reports whether the name was another.
func (in *importer) Rename(a *importedCustomer, firstname, lastname string) (bool, error) {
	differs := !a.named && (a.Firstname != firstname || a.Lastname != lastname)
	a.named = true
	if !differs {
		return false, nil
	}
	return true, in.s.members.RenameTx(in.tx, in.caller, &a.Customer, firstname, lastname)
}

// SetCredentials gives a customer a link, and a password if they have none. It reports whether either is new.
func (in *importer) SetCredentials(
	a *importedCustomer, hash authn.PasswordHash, link authn.ExternalLink,
) (changed bool, err error) {
	if link.ID != "" && (link != a.Link || a.linkUnproved) {
		if err := in.requireFree(link, a.ID); err != nil {
			return false, err
		}
		if err := authn.SetLink(in.tx, in.caller, a.ID, link); err != nil {
			return false, err
		}
		delete(in.links, a.Link)
		in.links[link], a.Link, a.linkUnproved, changed = a.ID, link, false, true
	}
	if hash == "" || a.HasPassword {
		return changed, nil
	}
	a.HasPassword = true
	set, err := authn.SetFirstPassword(in.tx, in.caller, a.ID, hash)
	return changed || set, err
}

// requireFree refuses a link that anyone but this customer has.
func (in *importer) requireFree(link authn.ExternalLink, customer int64) error {
	if link.ID != "" && in.links == nil {
		in.links = map[authn.ExternalLink]int64{}
		const query = "SELECT customer_id, external_source, external_id FROM credentials WHERE external_id IS NOT NULL"
		err := in.tx.Query(in.tx.Context(), query, nil, func(rows *sql.Rows) error {
			var customer int64
			var stored authn.ExternalLink
			err := rows.Scan(&customer, &stored.Source, &stored.ID)
			in.links[stored] = customer
			return err
		})
		if err != nil {
			return err
		}
	}
	if holder := in.links[link]; holder != 0 && holder != customer {
		return authn.ErrLinkTaken(link.ID)
	}
	return nil
}

// CreateCompany makes a company with its administrator.
// If it is to have no starting roles, the caller makes its default role next.
func (in *importer) CreateCompany(
	e company.Edit, admin *importedCustomer, m member.MembershipEdit, startingRoles bool,
) (*memberBatch, error) {
	first := member.FirstAdmin{Customer: &admin.Customer, MembershipEdit: m}
	created, err := in.s.companies.Insert(
		in.tx, in.caller, company.Draft{Edit: e, Admin: first, NoRoles: !startingRoles, Tree: in.tree},
	)
	if err != nil {
		return nil, err
	}
	b := &memberBatch{
		Chart:  team.NewChart(),
		Access: authz.AsAdmin(in.caller, created.Company),
		s:      in.s,
		tx:     in.tx,
		isNew:  true,
	}
	b.Members = map[int64]*member.CustomerRecord{admin.ID: created.Admin}
	b.Put(created.Root)
	return b, nil
}

// Open returns a batch for a company that exists.
func (in *importer) Open(company int64) (*memberBatch, error) {
	c, err := snapshot.Read(in.tx, company, in.tree)
	if err != nil {
		return nil, err
	}
	return in.s.openBatch(in.tx, authz.AsAdmin(in.caller, c))
}
