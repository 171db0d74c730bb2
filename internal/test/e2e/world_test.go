package e2e

import (
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"go.uber.org/goleak"

	"rolebook/internal/test/rig"
)

func TestMain(m *testing.M) {
	// Property tests are seeded. Pass -rapid.seed=0 -rapid.checks=N to explore.
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.checks": "12", "rapid.steps": "40", "rapid.nofailfile": "true"} {
		if err := flag.Set(name, value); err != nil {
			panic(err)
		}
	}
	goleak.VerifyTestMain(runner{m})
}

type runner struct{ *testing.M }

func (r runner) Run() int {
	defer rig.RemoveBinary()
	defer rig.CloseConnections()
	return r.M.Run()
}

const (
	password   = "Demo-pass-1"
	adminEmail = "admin@example.com"
	buyerEmail = "buyer@example.com"
	// The demo's ids.
	demoCompany, adminID, buyerID, defaultRole = int64(1), int64(1), int64(2), int64(1)

	placeOrder = "Magento_Sales::place_order"
	credit     = "Magento_Company::credit"
	denied     = "You do not have authorization to perform this action."
)

// world is a demo server with its usual callers.
type world struct {
	*rig.Server
	t                    *testing.T
	guest, admin, office rig.Client
	people               int
}

func newWorld(t *testing.T, flags ...string) *world {
	t.Helper()
	t.Parallel()
	return worldOn(t, rig.Serve(t, rig.Database(t), append(flags, "--demo")...))
}

// exposedWorld is newWorld for flags that open a server to other machines.
func exposedWorld(t *testing.T, flags ...string) *world {
	t.Helper()
	w := newWorld(t)
	return w.at(w.exposed(flags...))
}

// exposed starts a further server with such flags. The demo's public password forbids them, so it takes the demo's mark off.
func (w *world) exposed(flags ...string) *rig.Server {
	rig.Exec(w.t, w.DB, "DELETE FROM settings WHERE name = 'demo_accounts'")
	return rig.Serve(w.t, w.DB, flags...)
}

func worldOn(t *testing.T, s *rig.Server) *world {
	t.Helper()
	guest := rig.NewClient(t, s.URL)
	return &world{Server: s, t: t, guest: guest, admin: guest.SignIn(adminEmail, password), office: guest.As(s.Run("", "token", "create", "--name", "ERP"))}
}

func (w *world) buyer() rig.Client { return w.guest.SignIn(buyerEmail, password) }

// person is a signed-in customer.
type person struct {
	rig.Client
	id    int64
	email string
}

func (p person) in(company int64) rig.Client { return p.With("X-Adobe-Company", id(company)) }

// customer makes someone who is in no company.
func (w *world) customer() person {
	w.t.Helper()
	w.people++
	email := fmt.Sprintf("person%d@example.com", w.people)
	created := w.office.Do("POST", "/rest/V1/customers", `{"customer": {"email": %s, "firstname": "Test", "lastname": "Person"}, "password": %s}`, email, password)
	return person{w.guest.SignIn(email, password), created.Int("id"), email}
}

// member makes a member of the demo company with these roles.
func (w *world) member(roles ...int64) person {
	w.t.Helper()
	p := w.customer()
	w.join(p, demoCompany, roles...)
	return p
}

// holder makes a member of the demo company whose own role allows these resources.
func (w *world) holder(resources ...string) (person, int64) {
	w.t.Helper()
	role := w.role(demoCompany, fmt.Sprint("Held by ", w.people+1), resources...)
	return w.member(role), role
}

func (w *world) join(p person, company int64, roles ...int64) {
	w.t.Helper()
	w.office.Do("PUT", rig.Path("/rest/V1/customers/", p.id, "/companies/", company), "").Is(200, "true")
	if len(roles) > 0 {
		w.assign(p.id, roles...)
	}
}

func (w *world) assign(customer int64, roles ...int64) {
	w.t.Helper()
	assignRoles(w.office, customer, roles...).Is(200, "true")
}

func assignRoles(c rig.Client, customer int64, roles ...int64) rig.Reply {
	c.T.Helper()
	list := []map[string]int64{}
	for _, role := range roles {
		list = append(list, map[string]int64{"id": role})
	}
	return c.Do("PUT", "/rest/V1/company/assignRoles", `{"userId": %s, "roles": %s}`, customer, list)
}

// company makes a further company.
func (w *world) company(name string) (int64, person) {
	w.t.Helper()
	admin := w.customer()
	return w.office.Do("POST", "/rest/V1/company", `{"company": {"company_name": %s, "super_user_id": %s}}`, name, admin.id).Int("id"), admin
}

func (w *world) setStatus(status int) {
	w.t.Helper()
	w.office.Do("PUT", rig.Path("/rest/V1/company/", demoCompany), `{"company": {"status": %s}}`, status).OK()
}

func (w *world) setActive(customer, company int64, status int) {
	w.t.Helper()
	w.office.Do("PUT", rig.Path("/rest/V1/customers/", customer),
		`{"customer": {"extension_attributes": {"company_attributes": {"company_id": %s, "status": %s}}}}`, company, status).OK()
}

func (w *world) companyToken(company int64) rig.Client {
	return w.guest.As(w.Run("", "token", "create", "--name", "Portal", "--company", fmt.Sprint(company)))
}

// role makes a role that allows these built-in resources and their ancestors.
func (w *world) role(company int64, name string, resources ...string) int64 {
	w.t.Helper()
	return w.office.Do("POST", "/rest/V1/company/role", `{"role": {"role_name": %s, "company_id": %s, "permissions": %s}}`,
		name, company, restPermissions(withAncestors(resources...))).Int("id")
}

// grants returns what a role allows, read through REST.
func (w *world) grants(role int64) []string {
	w.t.Helper()
	return allowedIn(w.office.Get("/rest/V1/company/role/", role).OK(), "permissions")
}

func allowedIn(reply rig.Reply, path string) []string {
	allowed, ids := []string{}, reply.Texts(path+".*.resource_id")
	for i, permission := range reply.Texts(path + ".*.permission") {
		if permission == "allow" {
			allowed = append(allowed, ids[i])
		}
	}
	return allowed
}

// state is all that the demo company's administrator and the back office can see.
func (w *world) state() string {
	w.t.Helper()
	return w.office.Get("/rest/V1/company/role").OK().Body + w.office.Get("/rest/V1/company").OK().Body +
		w.office.Get("/rest/V1/customers/search").OK().Body +
		w.admin.GQL(`{ companyRoleHistory { total_count } companyRoles { items { users_count is_default } } }`).OK().Body
}

// unchanged asserts, when the returned function is called, that nothing has changed since now.
func (w *world) unchanged() func() {
	before := w.state()
	return func() {
		w.t.Helper()
		equal(w.t, w.state(), before)
	}
}

var secretPattern = regexp.MustCompile(`rb_\w+`)

// mailedCode returns the code in the newest mail to an address.
func (w *world) mailedCode(to string) string {
	w.t.Helper()
	mails := w.Mails(to)
	if len(mails) == 0 {
		w.t.Fatalf("no mail went to %s", to)
	}
	code := secretPattern.FindString(mails[len(mails)-1])
	if code == "" {
		w.t.Fatalf("the last mail to %s has no code", to)
	}
	return code
}

// statements returns the fewest statements that fn costs, which leaves out the server's background work.
func (w *world) statements(fn func()) int {
	fewest := 1 << 30
	for range 4 {
		before := w.Metric("rolebook_db_statements_total")
		fn()
		fewest = min(fewest, int(w.Metric("rolebook_db_statements_total")-before))
	}
	return fewest
}

// apply runs `rolebook apply` on a file with this content.
func (w *world) apply(content string, flags ...string) rig.Result {
	return rig.Run("", append([]string{"apply", tempFile(w.t, content), "--db", w.DB}, flags...)...)
}

func tempFile(t *testing.T, content string) string {
	t.Helper()
	return namedFile(t, "file.yaml", content)
}

func namedFile(t *testing.T, name, content string) string {
	t.Helper()
	file := filepath.Join(t.TempDir(), name)
	rig.Must(t, os.WriteFile(file, []byte(content), 0o600))
	return file
}

func readFile(t *testing.T, path ...string) string {
	t.Helper()
	content, err := os.ReadFile(filepath.Join(path...))
	rig.Must(t, err)
	return string(content)
}

func equal[T any](t rig.TB, got, want T) {
	t.Helper()
	rig.Equal(t, got, want)
}

func contains(t rig.TB, text, part string) {
	t.Helper()
	if !strings.Contains(text, part) {
		t.Fatalf("want %q in:\n%.2000s", part, text)
	}
}

func unmarshal[T any](t rig.TB, value any) (result T) {
	t.Helper()
	rig.Must(t, json.Unmarshal([]byte(rig.JSON(value)), &result))
	return result
}
