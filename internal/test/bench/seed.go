package main

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"github.com/google/uuid"

	"rolebook/internal/core/acl"
	"rolebook/internal/store"
)

const (
	// Each company has this many roles, and this many members besides its administrator.
	perCompany = 10
	signingKey = "a key that only the benchmark's database has"
)

// member holds the role of the same id, which allows everything.
type member struct {
	role          int64
	authorization string
}

func roleName(id int64) string { return fmt.Sprintf("Role %06d", id) }

// seed writes rows directly: 200,000 synced changes through the API would take minutes.
func seed(location string, companies int) (members []member, err error) {
	ctx := context.Background()
	st, err := store.Open(ctx, location)
	if err != nil {
		return nil, err
	}
	err = st.ChangeTree(ctx, func(tx *store.Tx) error {
		for first := 0; first < companies; first += 100 {
			if err := seedCompanies(tx, first, min(first+100, companies), &members); err != nil {
				return err
			}
		}
		return tx.SetSetting("signing_key", signingKey)
	})
	return members, errors.Join(err, st.Close())
}

func seedCompanies(tx *store.Tx, from, to int, members *[]member) error {
	var (
		customers   []store.Customer
		credentials []store.Credential
		companies   []store.Company
		memberships []store.Membership
		roles       []store.Role
		nodes       []store.Node
		held        []store.MemberRole
		everything  = acl.NewTree(nil).All().Encode()
	)
	// The database numbers the rows; in an empty one these are the ids that they get.
	for company := int64(from + 1); company <= int64(to); company++ {
		admin := (company-1)*(perCompany+1) + 1
		name := fmt.Sprint("company ", company)
		companies = append(companies, store.Company{Status: 1, AdminID: admin, UUID: uuid.NewString(), Name: name, NameKey: name, Extra: "{}"})
		for id := admin; id <= admin+perCompany; id++ {
			email := fmt.Sprintf("member%d@example.com", id)
			customers = append(customers, store.Customer{Email: email, EmailKey: email, Firstname: "Bench", Lastname: "Member", SearchKey: email})
			credentials = append(credentials, store.Credential{CustomerID: id})
			memberships = append(memberships, store.Membership{CompanyID: company, CustomerID: id, Active: true, Confirmed: true, UUID: uuid.NewString()})
			nodes = append(nodes, store.Node{CompanyID: company, ParentID: admin, CustomerID: &id})
			if id == admin {
				nodes[len(nodes)-1].ParentID = 0
				continue
			}
			role := id - company
			roles = append(roles, store.Role{
				CompanyID: company, UUID: uuid.NewString(), Name: roleName(role), NameKey: strings.ToLower(roleName(role)),
				Version: 1, UsersCount: 1, IsDefault: id == admin+1, Grants: everything,
			})
			held = append(held, store.MemberRole{MembershipID: id, RoleID: role})
			*members = append(*members, member{role, authorization(id)})
		}
	}
	return errors.Join(store.Insert(tx, customers), store.Insert(tx, credentials), store.Insert(tx, companies),
		store.Insert(tx, memberships), store.Insert(tx, nodes), store.Insert(tx, roles), store.Insert(tx, held))
}

// authorization signs a token as a sign-in would, without the time that a password takes.
func authorization(customer int64) string {
	now := time.Now()
	token, err := jwt.NewWithClaims(jwt.SigningMethodHS256, jwt.MapClaims{
		"iss": "rolebook", "uid": customer, "utypid": 3, "jti": uuid.NewString(), "iat": now.Unix(), "exp": now.Add(time.Hour).Unix(),
	}).SignedString([]byte(signingKey))
	if err != nil {
		panic(err)
	}
	return "Bearer " + token
}
