package main

import (
	"archive/zip"
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"os/exec"
	"slices"
	"strings"
	"time"

	"rolebook/internal/lib/table"
	"rolebook/internal/test/rig"
)

// memoryCap is in MiB. The kernel refuses the server more, which ends it.
const memoryCap = 512

// probe makes requests of any size against one limit.
type probe struct {
	name        string
	under, over int
	request     func(n int) (path, body string)
}

func graphQL(query func(n int) string) func(int) (string, string) {
	return func(n int) (string, string) { return "/graphql", rig.Query(query(n)) }
}

func checking(resources int) string {
	return "checkCompanyPermissions(resources: [" + rig.Repeat(resources, `"r#" `) + "]) { allowed } "
}

// sharedChecks asks n times about one list of 2,000 resources.
func sharedChecks(n int, resource string) (path, body string) {
	query := "query($r: [ID!]!) {" + rig.Repeat(n, "a#: checkCompanyPermissions(resources: $r) { allowed } ") + "}"
	return "/graphql", rig.Fill(`{"query": %s, "variables": {"r": %s}}`, query, slices.Repeat([]string{resource}, 2000))
}

func importing(file string, preview bool) (path, body string) {
	return "/graphql", rig.Fill(`{"query": "mutation($f: String!, $p: Boolean) { importCompanyUsers(file: $f, preview: $p) { applied } }", "variables": {"f": %s, "p": %s}}`, []byte(file), preview)
}

// paddedWorkbook has a header, and a part of so many zeros.
func paddedWorkbook(padding int) string {
	var plain, padded bytes.Buffer
	book := table.NewWorkbook(&plain)
	book.Sheet("People", []table.Column{{Name: "email"}, {Name: "first"}, {Name: "last"}})
	_ = book.Close()
	source, _ := zip.NewReader(bytes.NewReader(plain.Bytes()), int64(plain.Len()))
	archive := zip.NewWriter(&padded)
	for _, part := range source.File {
		_ = archive.Copy(part)
	}
	part, _ := archive.Create("padding")
	for range padding >> 20 {
		_, _ = part.Write(make([]byte, 1<<20))
	}
	_ = archive.Close()
	return padded.String()
}

// shopProbes go to the gateway.
var shopProbes = []probe{
	{"gateway: body bytes", 1 << 20, 64 << 20, graphQL(func(n int) string { return "{ storeConfig { __typename } }" + strings.Repeat(" ", n) })},
	{"gateway: aliases", 100, 40_000, graphQL(func(n int) string { return "{" + rig.Repeat(n, "a#: storeConfig { __typename } ") + "}" })},
}

var probes = []probe{
	{"body bytes", 1<<20 - 100, 64 << 20, graphQL(func(n int) string { return "{ __typename }" + strings.Repeat(" ", n) })},
	{"depth", 20, 15_000, graphQL(rig.Nested)},
	{"aliases", 500, 40_000, graphQL(func(n int) string { return "{" + rig.Repeat(n, "a#: company { id } ") + "}" })},
	{"repeated fields", 500, 60_000, graphQL(func(n int) string { return "{" + rig.Repeat(n, "company { id } ") + "}" })},
	{"the same, with lists", 500, 3000, graphQL(func(n int) string { return "{" + rig.Repeat(n, checking(40)) + "}" })},
	{"fragments", 1000, 20_000, graphQL(func(n int) string {
		return "{" + rig.Repeat(n, "...f# ") + "}" + rig.Repeat(n, "fragment f# on Query { __typename } ")
	})},
	{"doubling fragments", 8, 4000, graphQL(rig.Doubling)},
	{"one fragment, reused", 90, 499, graphQL(func(n int) string {
		return "{" + rig.Repeat(n, "...f ") + "} fragment f on Query {" + checking(1000) + "}"
	})},
	{"one variable, reused", 20, 500, func(n int) (string, string) { return sharedChecks(n, strings.Repeat("r", 80)) }},
	{"variables", 1000, 30_000, graphQL(func(n int) string {
		return "query(" + rig.Repeat(n, `$v#: ID = "r" `) + ") { checkCompanyPermissions(resources: [" + rig.Repeat(n, "$v# ") + "]) { allowed } }"
	})},
	{"tokens", 49_000, 100_000, graphQL(func(n int) string { return "{" + rig.Repeat(n/1000, "a#: "+checking(990)) + "}" })},
	{"resources in a check", 2000, 45_000, graphQL(func(n int) string { return "{" + checking(n) + "}" })},
	{"reply bytes", 16_000_000, 300_000_000, graphQL(func(n int) string {
		const nodes = perCompany * 34
		return "{ companyRoles { items { permissions {" + rig.Repeat(4, "...f children {") + "...f" + rig.Repeat(8, "}") +
			"fragment f on CompanyAclResource { " + strings.Repeat("a", n/nodes) + ": id }"
	})},
	{"items in a reply", 50_000, 200_000, func(n int) (string, string) { return sharedChecks(n/2000, "r") }},
	{"their fields", 500_000, 1_990_000, graphQL(func(n int) string {
		return "{ checkCompanyPermissions(resources: [" + rig.Repeat(2000, `"r" `) + "]) {" + rig.Repeat(n/2000, "a#: allowed ") + "} }"
	})},
	{"rows of an import", 1000, 15_000, func(n int) (string, string) {
		return importing("email,first,last\n"+rig.Repeat(n, "row#@example.com,a,b\n"), true)
	}},
	{"unpacked workbook", 15 << 20, 600 << 20, func(n int) (string, string) { return importing(paddedWorkbook(n), true) }},
	{"search values", 1000, 100_000, func(n int) (string, string) {
		return "/rest/V1/company/role?" + strings.ReplaceAll("F[field]=id&F[condition_type]=in&F[value]=0", "F", "searchCriteria[filter_groups][0][filters][0]") + rig.Repeat(n-1, ",#"), ""
	}},
	{"search filters", 100, 7000, func(n int) (string, string) {
		return "/rest/V1/company/role?" + rig.Repeat(n, strings.ReplaceAll("F[field]=id&F[value]=#&", "F", "searchCriteria[filter_groups][0][filters][#]")), ""
	}},
	{"evaluations", 1000, 20_000, func(n int) (string, string) {
		return "/access/v1/evaluations", `{"action": {"name": "Magento_Sales::all"}, "resource": {"type": "company", "id": "1"}, "evaluations": [` +
			strings.TrimSuffix(rig.Repeat(n, `{"subject":{"type":"customer","id":"#"}},`), ",") + "]}"
	}},
}

// limits sends input just under and far over each limit to a server under a memory cap, and then crowds it.
func (b *bench) limits() error {
	location := b.file("limits")
	members, err := migrateAndSeed(location, 1000)
	if err != nil {
		return err
	}
	if err := provision(location); err != nil {
		return err
	}
	around, err := b.surround(location)
	if err != nil {
		return err
	}
	defer around.stop()
	server, err := b.start("sh", append([]string{"-c", fmt.Sprintf(`ulimit -d %d && exec "$0" "$@"`, memoryCap<<10), *binary}, around.flags...)...)
	if err != nil {
		return err
	}
	defer server.stop()

	fmt.Printf("\nLimits, under a cap of %d MiB\n%-22s %9s %9s %9s %10s %9s %7s  %s\n", memoryCap, "", "size", "took", "at half", "far over", "took", "peak", "refusal")
	for _, p := range slices.Concat(probes, shopProbes) {
		try := func(n int) (time.Duration, string, error) {
			path, body := p.request(n)
			switch {
			case strings.HasPrefix(p.name, "gateway"):
				return timed(around.gateway+path, "", body)
			case path == "/graphql":
				return timed(server.url+path, members[0].authorization, body)
			}
			return timed(server.url+path, integrationAuthorization, body)
		}
		var took [3]time.Duration
		var refusal string
		for i, n := range []int{p.under / 2, p.under, p.over} {
			if took[i], refusal, err = try(n); err != nil {
				return fmt.Errorf("%s at %d: %w", p.name, n, err)
			} else if (refusal != "") != (n == p.over) {
				return fmt.Errorf("%s at %d: the refusal is %q", p.name, n, refusal)
			}
		}
		fmt.Printf("%-22s %9d %9v %9v %10d %9v %4.0f MB  %.50s\n", p.name, p.under, took[1], took[0], p.over, took[2], server.megabytes("VmHWM"), refusal)
	}
	if err := server.purchaseLimits(members[perCompany:]); err != nil {
		return err
	}
	if err := server.creditLimits(location); err != nil {
		return err
	}
	if err := server.warm(members, checkWorkload); err != nil {
		return err
	}
	return server.crowd(members)
}

// timed sends a GET, or with a body a POST, and returns the message of any refusal.
func timed(url, authorization, body string) (took time.Duration, refusal string, err error) {
	var reply bytes.Buffer
	began := time.Now()
	status, err := send(context.Background(), url, authorization, body, &reply)
	took = time.Since(began).Round(100 * time.Microsecond)
	if err != nil {
		return 0, "", err
	}
	var refused struct {
		Message string
		Errors  []struct{ Message string }
	}
	switch err := json.Unmarshal(reply.Bytes(), &refused); {
	case status >= http.StatusInternalServerError:
		return 0, "", fmt.Errorf("status %d: %s", status, &reply)
	case err != nil:
		return took, reply.String(), nil //nolint:nilerr // AuthZEN refuses with a bare message.
	case len(refused.Errors) > 0:
		return took, refused.Errors[0].Message, nil
	}
	return took, refused.Message, nil
}

const signInBody = `{"query":"mutation { generateCustomerToken(email: \"member1@example.com\", password: \"a long enough password\") { token } }"}`

// provision makes signInBody work.
func provision(location string) error {
	password := exec.Command(*binary, "customer", "set-password", "--email", "member1@example.com", "--password-stdin", "--db", location)
	password.Stdin = strings.NewReader("a long enough password")
	return password.Run()
}
