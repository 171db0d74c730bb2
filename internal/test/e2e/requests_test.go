package e2e

import (
	"errors"
	"sync"
	"testing"

	"rolebook/internal/core/acl"
	"rolebook/internal/lib/uid"
	"rolebook/internal/test/fixture"
	"rolebook/internal/test/rig"
)

var (
	builtin       = acl.NewTree(nil)
	withAncestors = fixture.WithAncestors
)

func restPermissions(allowed []string) []map[string]string {
	if len(allowed) == 0 {
		return []map[string]string{{"resource_id": acl.Root, "permission": "deny"}}
	}
	var list []map[string]string
	for _, resource := range allowed {
		list = append(list, map[string]string{"resource_id": resource, "permission": "allow"})
	}
	return list
}

func id(n int64) string { return uid.Encode(n) }

func ids(numbers ...int64) []string {
	encoded := []string{}
	for _, n := range numbers {
		encoded = append(encoded, id(n))
	}
	return encoded
}

func decoded(t rig.TB, encoded string) int64 {
	t.Helper()
	n, err := uid.Decode(encoded)
	rig.Must(t, err)
	return n
}

func createRole(c rig.Client, name string, permissions ...string) rig.Reply {
	c.T.Helper()
	return c.GQL(`mutation { createCompanyRole(input: {name: %s, permissions: %s}) { role { id name } } }`, name, append([]string{}, permissions...))
}

// updateRole takes the input's fields other than the id.
func updateRole(c rig.Client, role int64, fields string, args ...any) rig.Reply {
	c.T.Helper()
	return c.GQL(`mutation { updateCompanyRole(input: {id: %s, `+fields+`}) { role { name version } } }`, append([]any{id(role)}, args...)...)
}

func deleteRole(c rig.Client, role int64) rig.Reply {
	c.T.Helper()
	return c.GQL(`mutation { deleteCompanyRole(id: %s) { success } }`, id(role))
}

func restoreRole(c rig.Client, role int64, version int) rig.Reply {
	c.T.Helper()
	return c.GQL(`mutation { restoreCompanyRole(id: %s, version: %s) { role { name version } } }`, id(role), version)
}

func createUser(c rig.Client, email string, role int64) rig.Reply {
	c.T.Helper()
	return c.GQL(`mutation { createCompanyUser(input: {email: %s, firstname: "New", lastname: "Colleague", job_title: "Buyer",
		telephone: "555", role_id: %s, status: ACTIVE, target_id: "MQ=="}) { user { id } } }`, email, id(role))
}

// updateUser takes the input's fields other than the id.
func updateUser(c rig.Client, user int64, fields string, args ...any) rig.Reply {
	c.T.Helper()
	return c.GQL(`mutation { updateCompanyUser(input: {id: %s, `+fields+`}) { user { roles { id } } } }`, append([]any{id(user)}, args...)...)
}

func removeUser(c rig.Client, user int64) rig.Reply {
	c.T.Helper()
	return c.GQL(`mutation { deleteCompanyUserV2(id: %s) { success } }`, id(user))
}

func signIn(c rig.Client, email, password string) rig.Reply {
	c.T.Helper()
	return c.GQL(`mutation { generateCustomerToken(email: %s, password: %s) { token } }`, email, password)
}

func whoAmI(c rig.Client) rig.Reply {
	c.T.Helper()
	return c.GQL(`{ customer { email } }`)
}

func may(c rig.Client, resource string) bool {
	c.T.Helper()
	return c.GQL(`{ checkCompanyPermissions(resources: [%s]) { allowed } }`, resource).OK().At("data.checkCompanyPermissions.0.allowed") == true
}

// together sends n requests at the same moment, and counts the outcomes: "" for success, or the error's code.
func together(t *testing.T, n int, request func(i int) (c rig.Client, body string)) map[string]int {
	t.Helper()
	outcomes := map[string]int{}
	for _, reply := range atOnce(t, n, "/graphql", request) {
		outcomes[reply.Code()]++
	}
	return outcomes
}

// atOnce posts n requests at the same moment.
func atOnce(t *testing.T, n int, path string, request func(i int) (c rig.Client, body string)) []rig.Reply {
	t.Helper()
	replies, errs := make([]rig.Reply, n), make([]error, n)
	var wg sync.WaitGroup
	for i := range n {
		c, body := request(i)
		wg.Go(func() { replies[i], errs[i] = c.Try("POST", path, body) })
	}
	wg.Wait()
	rig.Must(t, errors.Join(errs...))
	return replies
}
