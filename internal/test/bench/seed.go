package main

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"strings"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"github.com/google/uuid"
	"gorm.io/gorm"

	"rolebook/internal/core/acl"
	"rolebook/internal/core/authn"
	"rolebook/internal/store"
	"rolebook/internal/test/rig"
)

const (
	// Each company has this many roles, and this many members besides its administrator.
	perCompany               = 10
	signingKey               = "a key that only the benchmark's database has"
	integrationToken         = "rb_OF_THE_BENCHMARK"
	integrationAuthorization = "Bearer " + integrationToken
)

// member holds the role of the same id, which allows everything.
type member struct {
	role          int64
	authorization string
}

func (m member) company() int64  { return (m.role-1)/perCompany + 1 }
func (m member) customer() int64 { return m.role + m.company() }

func roleName(id int64) string { return fmt.Sprintf("Role %06d", id) }

func migrateAndSeed(location string, companies int) ([]member, error) {
	st, err := store.Open(context.Background(), location)
	if err != nil {
		return nil, err
	}
	if err := st.Close(); err != nil {
		return nil, err
	}
	return seed(location, companies)
}

// seed writes rows directly, in any format: 200,000 synced changes through the API would take minutes.
func seed(location string, companies int) (members []member, err error) {
	db, closeDB, err := rig.OpenRaw(location)
	if err != nil {
		return nil, err
	}
	err = db.Transaction(func(tx *gorm.DB) error {
		for first := 0; first < companies; first += 100 {
			if err := seedCompanies(tx, first, min(first+100, companies), &members); err != nil {
				return err
			}
		}
		return errors.Join(tx.Save(&store.Setting{Name: "signing_key", Value: signingKey}).Error,
			tx.Create(&store.Integration{Name: "bench", Hash: authn.HashSecret(integrationToken)}).Error)
	})
	if err == nil && db.Name() == "postgres" { // Autovacuum would do it in the middle of a measurement.
		err = db.Exec("VACUUM ANALYZE").Error
	}
	return members, errors.Join(err, closeDB())
}

// insert suits rows to the database's format: it leaves out the table or the columns that the format lacks,
// and fills in the columns that only an earlier format has.
func insert[Row any](tx *gorm.DB, rows []Row) error {
	if !tx.Migrator().HasTable(new(Row)) {
		return nil
	}
	columns, err := tx.Migrator().ColumnTypes(new(Row))
	model := &gorm.Statement{DB: tx}
	if err := errors.Join(err, model.Parse(new(Row))); err != nil {
		return err
	}
	records := make([]map[string]any, len(rows))
	for i, row := range rows {
		records[i] = map[string]any{}
		for _, column := range columns {
			name := column.Name()
			switch field := model.Schema.FieldsByDBName[name]; {
			case name == "id": // The database numbers the rows.
			case field != nil:
				records[i][name], _ = field.ValueOf(context.Background(), reflect.ValueOf(row))
			case strings.EqualFold(column.DatabaseTypeName(), "text"):
				records[i][name] = ""
			default:
				records[i][name] = "0"
			}
		}
	}
	return tx.Table(model.Table).CreateInBatches(records, 200).Error
}

func seedCompanies(tx *gorm.DB, from, to int, members *[]member) error {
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
		companies = append(companies, store.Company{
			Status: 1, AdminID: admin, UUID: uuid.NewString(), Name: name, NameKey: name, Extra: "{}", TimeZone: "UTC", FiscalYearStart: 1,
		})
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
	return errors.Join(insert(tx, customers), insert(tx, credentials), insert(tx, companies),
		insert(tx, memberships), insert(tx, nodes), insert(tx, roles), insert(tx, held))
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
