package transfer

import (
	"context"
	"errors"

	"rolebook/internal/core/acl"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/authz"
	"rolebook/internal/core/mail"
	"rolebook/internal/core/manifest"
	"rolebook/internal/core/member"
	"rolebook/internal/store"
)

// Options say how the operator imports a file.
type Options struct {
	DryRun bool
	// Mail sends new members their link.
	Mail bool
	// Company is the one that all rows are for, or 0.
	Company int64
	// Source is the provider that external ids are from. Without it, that is the only one in the database.
	Source   string
	Progress store.Progress
	// ListUnlinked has the Report list the members who are not linked once the file is imported.
	ListUnlinked bool
}

// errRollBack ends a change that is to store nothing.
var errRollBack = errors.New("roll back")

// run is one import.
type run struct {
	*File
	tx *store.Tx
	// importer is nil for a member's import.
	importer *importer
	options  Options
	// accounts holds the customers by the email as it is written, and made the new ones by its key.
	accounts, made map[string]*importedCustomer
	// linked has the row that gave each account its external id.
	linked      map[*importedCustomer]*person
	done, total int64
}

// Import adds and updates what a file says, all or nothing. The caller must be global.
func (s *Service) Import(ctx context.Context, caller *authn.Caller, f *File, o Options) (*Report, error) {
	if err := caller.RequireGlobal(); err != nil {
		return nil, err
	}
	if err := s.hashPasswords(ctx, f); err != nil {
		return nil, err
	}
	if !o.Mail {
		ctx = mail.Suppress(ctx)
	}
	err := s.store.BulkTx(ctx, f.digest, func(tx *store.Tx) (err error) {
		r := &run{File: f, tx: tx, options: o}
		if f.definitions != nil {
			f.report.Definitions, err = manifest.AddTx(tx, caller, f.definitions)
			if err := f.report.add(Mistake{Row: 1}, err); err != nil {
				return err
			}
		}
		if r.importer, err = s.newImporter(tx, caller); err != nil {
			return err
		}
		if err := r.prepare(); err != nil {
			return err
		}
		for _, c := range f.companies {
			if err := r.company(c); err != nil {
				return err
			}
			c.people = nil // That frees them.
		}
		if o.ListUnlinked {
			if f.report.Unlinked, err = member.UnlinkedTx(tx, o.Company); err != nil {
				return err
			}
		}
		return r.verdict()
	})
	return f.result(err)
}

// ImportOwn imports people into the caller's company, by the rules for adding and editing one. They need users_edit.
func (s *Service) ImportOwn(
	ctx context.Context, caller *authn.Caller, data []byte, encoding string, preview bool,
) (*Report, error) {
	if _, err := s.authz.CurrentAccess(ctx, caller, acl.UsersEdit); err != nil {
		return nil, err
	}
	leave, err := s.admit(caller)
	if err != nil {
		return nil, err
	}
	defer leave()
	f, err := readPeople(data, encoding, maxMemberRows, maxMemberUnpacked)
	if err != nil {
		return nil, err
	}
	err = s.authz.Write(store.WithLongTimeout(ctx), caller, acl.UsersEdit, func(tx *store.Tx, access *authz.Access) error {
		r := &run{File: f, tx: tx, options: Options{DryRun: preview, Company: access.Company.ID}}
		batch, err := s.openBatch(tx, access)
		if err != nil {
			return err
		}
		if err := r.prepare(); err != nil {
			return err
		}
		before := batch.people()
		for _, c := range f.companies {
			if err := r.fill(c, batch); err != nil {
				return err
			}
			if err := r.checkBinding(c, access); err != nil {
				return err
			}
			after := batch.people()
			for _, p := range c.people {
				f.report.Outcomes = append(f.report.Outcomes, p.outcome(before, after))
			}
		}
		return r.verdict()
	})
	return f.result(err)
}

// checkBinding reports a refusal that only the whole import shows, at the row of the member concerned.
func (r *run) checkBinding(c *companyEntry, access *authz.Access) error {
	concerned, err := access.RequireBindingKept(r.tx)
	for _, p := range c.people {
		if p.account != nil && p.account.ID == concerned {
			return r.refuse(p, email, err)
		}
	}
	return r.report.add(Mistake{Row: c.line}, err)
}

// hashPasswords runs before the change, since it is slow on purpose.
func (s *Service) hashPasswords(ctx context.Context, f *File) (err error) {
	for _, c := range f.companies {
		for _, p := range c.people {
			if p.values[password] == "" {
				continue
			}
			p.hash, err = s.authn.HashPassword(ctx, p.values[password])
			if err := f.refuse(p, password, err); err != nil {
				return err
			}
		}
	}
	return nil
}

// prepare finds the file's companies and customers in the database.
func (r *run) prepare() (err error) {
	if err := r.findCompanies(); err != nil {
		return err
	}
	var emails []string
	for _, c := range r.companies {
		for _, p := range c.people {
			emails = append(emails, p.values[email])
			if p.values[manager] != "" {
				emails = append(emails, p.values[manager])
			}
		}
		for _, t := range c.teams {
			emails = append(emails, t.manager)
		}
		r.total += int64(len(c.people))
	}
	r.made, r.linked, r.report.People = map[string]*importedCustomer{}, map[*importedCustomer]*person{}, map[Action]int{}
	r.accounts, err = findCustomers(r.tx, emails)
	return err
}

func (r *run) verdict() error {
	if r.options.DryRun || r.report.MistakeCount > 0 || r.report.Empty() {
		return errRollBack
	}
	return nil
}

func (f *File) result(err error) (*Report, error) {
	if err != nil && !errors.Is(err, errRollBack) {
		return nil, err
	}
	return &f.report, nil
}
