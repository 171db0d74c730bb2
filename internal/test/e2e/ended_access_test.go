package e2e

import "testing"

func TestARejectedCompanysTokenIsRefusedEverywhere(t *testing.T) {
	w := newWorld(t)
	portal := w.companyToken(demoCompany)
	w.setStatus(2)
	portal.Get(rolePath).HasStatus(401)
	for _, route := range []string{"evaluation", "evaluations", "search/subject", "search/action"} {
		portal.Do("POST", "/access/v1/"+route, question).Is(401, `"This token is for a company that is rejected."`)
	}
	w.setStatus(3)
	evaluate(portal, "1", credit, "1").Has("decision", "true")
}
