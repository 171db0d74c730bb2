package audit_test

import (
	"strings"
	"testing"

	"rolebook/internal/core/acl"
	"rolebook/internal/core/audit"
	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/page"
	"rolebook/internal/test/fixture"
	"rolebook/internal/test/rig"
)

func TestAMemberReadsOnlyTheEventsThatTheirRoleShows(t *testing.T) {
	f := fixture.New(t)
	subjects := func(reader fixture.Person) map[string]bool {
		events, err := f.Events.List(t.Context(), reader.Caller(), audit.Filter{}, page.Request{Size: 100, Number: 1})
		rig.Must(t, err)
		found := map[string]bool{}
		for _, e := range events.Items {
			subject, _, _ := strings.Cut(string(e.Type), ".")
			found[subject] = true
		}
		return found
	}
	rig.Equal(t, subjects(f.Member(f.Role("Roles", acl.RolesView))), map[string]bool{"role": true})
	rig.Equal(t, subjects(f.Member(f.Role("People", acl.UsersView))), map[string]bool{"member": true})
}

func TestAWebhooksPatternsMustMatchAnEvent(t *testing.T) {
	patterns := []string{" role.* ", "member.added"}
	rig.Must(t, audit.CheckPatterns(patterns))
	rig.Equal(t, patterns[0], "role.*")
	rig.Equal(t, fixture.Code(audit.CheckPatterns([]string{"roles.*"})), fault.InvalidInput)
}
