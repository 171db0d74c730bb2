package authzen

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"net/http"
	"strconv"
	"strings"

	"rolebook/internal/api/httpx"
	"rolebook/internal/core/authn"
	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/uid"
)

const maxResults = 2000

type searchRequest struct {
	question
	// searched is the field that is left open.
	searched string
	// position is where the last page ended, and limit the size of this one.
	position int64
	limit    int
}

type searchReply[T any] struct {
	Page struct {
		NextToken string `json:"next_token"`
		Count     int    `json:"count"`
	} `json:"page"`
	Results []T `json:"results"`
	Context struct {
		Hint string `json:"hint"`
	} `json:"context,omitzero"`
}

func (a *API) searchSubjects(r *http.Request, caller *authn.Caller) (any, error) {
	s, err := readSearch(r, "subject.id")
	if err != nil {
		return nil, err
	}
	// One more than fits tells whether another page follows.
	ids, err := a.Authz.MembersAllowed(r.Context(), caller, s.subject(), s.Action.Name, s.position, s.limit+1)
	return entities(s, customerType, ids), err
}

// searchResources lists the owners whose records the subject may see in one company,
// or the companies in which they may act.
func (a *API) searchResources(r *http.Request, caller *authn.Caller) (any, error) {
	s, err := readSearch(r, "resource.id")
	if err != nil {
		return nil, err
	}
	var ids []int64
	switch ref, company := s.subject(), s.Resource.property("company"); {
	case s.Subject.Type != customerType:
	case s.Resource.Type == companyType:
		ids, err = a.Authz.CompaniesAllowed(r.Context(), caller, ref, s.Action.Name, s.position, s.limit+1)
	case s.Resource.Type == customerType && company == "":
		err = fault.Required("resource.properties.company")
	case s.Resource.Type == customerType:
		ids, err = a.Authz.OwnersAllowed(r.Context(), caller, ref, s.Action.Name, s.position, s.limit+1)
	}
	found := entities(s, s.Resource.Type, ids)
	for i := range found.Results {
		if s.Resource.Type == customerType { // So that a result can be evaluated as it is.
			found.Results[i].Properties = map[string]string{"company": s.Resource.property("company")}
		}
	}
	return found, err
}

func entities(s *searchRequest, kind string, ids []int64) searchReply[entity] {
	return reply(s, len(ids), func(i int) (entity, int64) {
		return entity{Type: kind, ID: strconv.FormatInt(ids[i], 10)}, ids[i]
	})
}

func (a *API) searchActions(r *http.Request, caller *authn.Caller) (any, error) {
	s, err := readSearch(r, "action.name")
	if err != nil {
		return nil, err
	}
	names, err := a.Authz.Permitted(r.Context(), caller, s.subject())
	names = names[min(s.position, int64(len(names))):]
	return reply(s, len(names), func(i int) (action, int64) { return action{names[i]}, s.position + int64(i) + 1 }), err
}

func readSearch(r *http.Request, searched string) (*searchRequest, error) {
	body := readBody(r)
	s := searchRequest{question: body.question(), searched: searched}
	page := body.child("page")
	token, limit := field[string](page, "token"), field[int](page, "limit")
	if err := cmp.Or(*body.err, s.require(searched)); err != nil {
		return nil, err
	}
	if s.limit = min(cmp.Or(limit, maxResults), maxResults); limit < 0 {
		return nil, fault.Input("The page.limit must not be negative.")
	}
	digits, _, _ := strings.Cut(token, ".")
	if s.position, _ = uid.Decimal(digits); token != "" && s.token(s.position) != token {
		return nil, fault.Input("The page.token is not from this search. Send it with the same subject, action and resource.")
	}
	return &s, nil
}

// token ties a position to its search, because the standard wants a changed search refused.
func (s *searchRequest) token(position int64) string {
	sum := sha256.Sum256(httpx.Marshal(s.question))
	return fmt.Sprintf("%d.%x", position, sum[:8])
}

// reply makes a page of the first of count results. Each comes with the position after it.
func reply[T any](s *searchRequest, count int, result func(i int) (T, int64)) searchReply[T] {
	page := searchReply[T]{Results: make([]T, min(count, s.limit))}
	var position int64
	for i := range page.Results {
		page.Results[i], position = result(i)
	}
	page.Page.Count = len(page.Results)
	if count > s.limit {
		page.Page.NextToken = s.token(position)
	}
	if count == 0 {
		page.Context.Hint = s.hint(s.searched)
	}
	return page
}
