package e2e

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"rolebook/internal/core/acl"
	"rolebook/internal/test/rig"
)

// manyResources is an apply file with 100 resources in chains of four, and the tree that it makes.
func manyResources() (string, *acl.Tree) {
	var file strings.Builder
	var custom []acl.Resource
	file.WriteString("resources:\n")
	for i := range 100 {
		r := acl.Resource{
			ID: fmt.Sprint("Acme::r", i), ParentID: builtin.Nodes()[i/4].ID, Text: fmt.Sprintf(`"Own" \ <é> %d`, i),
			SortOrder: i*37%700 + 1, Number: acl.FirstCustomNumber + i,
		}
		if i%4 != 0 {
			r.ParentID = custom[i-1].ID
		}
		custom = append(custom, r)
		file.WriteString(rig.Fill("  - {id: %s, parent: %s, text: %s, sort_order: %s}\n", r.ID, r.ParentID, r.Text, r.SortOrder))
	}
	return file.String(), acl.NewTree(custom)
}

// pick is one selected field. It may be left out by a directive, or reached through a fragment.
type pick struct {
	key, field string
	skipped    bool
	children   []pick
}

type queryWriter struct {
	t         *rapid.T
	fragments []string
	budget    int
}

func (q *queryWriter) selection(depth int) (picks []pick, text string) {
	for range rapid.IntRange(1, 4).Draw(q.t, "fields") {
		fields := []string{"id", "text", "sort_order", "__typename", "children", "children", "children"}
		if q.budget--; depth == 0 || q.budget < 0 {
			fields = fields[:4]
		}
		p := pick{field: rapid.SampledFrom(fields).Draw(q.t, "field")}
		// An alias names its field, so that equal keys can always be merged.
		p.key = rapid.SampledFrom([]string{"", "", "a_", "b_"}).Draw(q.t, "alias") + p.field
		directive := rapid.SampledFrom([]string{"", "", "", "@skip(if: $no)", "@include(if: true)", "@skip(if: true)", "@include(if: $no)"}).Draw(q.t, "directive")
		p.skipped = directive == "@skip(if: true)" || directive == "@include(if: $no)"
		var inner string
		if p.field == "children" {
			p.children, inner = q.selection(depth - 1)
			inner = "{ " + inner + " }"
		}
		switch field := p.key + ": " + p.field; rapid.IntRange(0, 3).Draw(q.t, "wrapping") {
		case 0:
			text += fmt.Sprintf("... on CompanyAclResource %s { %s %s } ", directive, field, inner)
		case 1:
			q.fragments = append(q.fragments, fmt.Sprintf("fragment F%d on CompanyAclResource { %s %s }", len(q.fragments), field, inner))
			text += fmt.Sprintf("...F%d %s ", len(q.fragments)-1, directive)
		default:
			text += fmt.Sprintf("%s %s %s ", field, directive, inner)
		}
		picks = append(picks, p)
	}
	return picks, text
}

// plainTree is the GraphQL specification's way: merge fields by key, then visit each node.
func plainTree(nodes []*acl.Node, allowed []string, picks []pick) string {
	var merged []pick
	for _, p := range picks {
		switch i := slices.IndexFunc(merged, func(m pick) bool { return m.key == p.key }); {
		case p.skipped:
		case i < 0:
			merged = append(merged, p)
		default:
			merged[i].children = slices.Concat(merged[i].children, p.children)
		}
	}
	var objects []string
	for _, n := range nodes {
		if !slices.Contains(allowed, n.ID) {
			continue
		}
		var pairs []string
		for _, p := range merged {
			value := map[string]string{
				"id": fmt.Sprintf("%q", n.ID), "text": fmt.Sprintf("%q", n.Text), "sort_order": fmt.Sprint(n.SortOrder), "__typename": `"CompanyAclResource"`,
			}[p.field]
			if p.field == "children" {
				value = plainTree(n.Children, allowed, p.children)
			}
			pairs = append(pairs, `"`+p.key+`":`+value)
		}
		objects = append(objects, "{"+strings.Join(pairs, ",")+"}")
	}
	return "[" + strings.Join(objects, ",") + "]"
}

func TestTheFastTreeWriterMatchesAPlainOne(t *testing.T) {
	w := newWorld(t)
	file, tree := manyResources()
	equal(t, w.apply(file).Code, 0)
	rapid.Check(t, func(t *rapid.T) {
		admin := w.admin
		admin.T = t
		for range 25 {
			set, err := tree.None().Amend(rapid.SliceOfN(rapid.SampledFrom(tree.All().IDs()), 0, 60).Draw(t, "grants"), nil)
			rig.Must(t, err)
			q := queryWriter{t: t, budget: 120}
			picks, text := q.selection(8)
			reply := admin.GQL(`mutation($no: Boolean = false) { updateCompanyRole(input: {id: "MQ==", permissions: %s}) {
				role { id @include(if: $no) permissions { `+text+` } } } } `+strings.Join(q.fragments, "\n"), set.IDs())
			equal(t, reply.Body, `{"data":{"updateCompanyRole":{"role":{"permissions":`+plainTree(tree.Nodes()[:1], set.IDs(), picks)+`}}}}`)
		}
	})
}
