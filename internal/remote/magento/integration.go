package magento

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/dghubble/oauth1"

	"rolebook/internal/lib/yamlfile"
)

// Integration calls a shop's REST API as one of its integrations.
// It signs with OAuth 1.0a, which works on default settings.
type Integration struct {
	shop   *Shop
	client *http.Client
}

// Integration reads the four secrets, from YAML or JSON.
func (s *Shop) Integration(ctx context.Context, file []byte) (_ *Integration, err error) {
	defer func() {
		err = yamlfile.OnlyLine(err, "each line must have a name such as consumer_key, a colon, a space and the secret")
	}()
	root, err := yamlfile.Parse(file, 1<<16)
	if err != nil {
		return nil, err
	}
	if root == nil {
		return nil, errors.New("the file is empty")
	}
	keys := []string{"consumer_key", "consumer_secret", "access_token", "access_token_secret"}
	fields, err := yamlfile.Mapping(root, "the integration", keys...)
	if err != nil {
		return nil, err
	}
	secrets := make([]string, len(keys))
	for i, key := range keys {
		if yamlfile.IsNull(fields[key]) {
			return nil, fmt.Errorf("%s is missing", key)
		}
		value, err := yamlfile.Value(fields[key], key)
		if err != nil {
			return nil, err
		}
		secrets[i] = value.Text
	}
	config := oauth1.Config{
		ConsumerKey: secrets[0],
		Signer:      &oauth1.HMAC256Signer{ConsumerSecret: secrets[1]},
		Noncer:      oauth1.HexNoncer{},
	}
	client := config.Client(
		context.WithValue(ctx, oauth1.HTTPClient, &http.Client{Transport: s.transport}),
		oauth1.NewToken(secrets[2], secrets[3]),
	)
	client.Timeout = s.config.Timeout
	client.CheckRedirect = func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	return &Integration{s, client}, nil
}

// Account is a customer of the shop's.
type Account struct {
	ID                         int64
	Email, Firstname, Lastname string
	// Confirmation is set while the shop waits for them to confirm the address.
	Confirmation string
}

// MaxEmails keeps a search's URL short enough for the shop's web server.
const MaxEmails = 40

// accountsPerPage is what a shop with input limits allows by default.
const accountsPerPage = 20

// Accounts searches by email. The shop ignores accents, so it may also return other people.
func (i *Integration) Accounts(ctx context.Context, emails []string) (accounts []Account, err error) {
	q := search{
		resource: findCustomers, path: "customers/search", fields: "id,email,firstname,lastname,confirmation",
		pageSize: accountsPerPage, filters: []filter{{"email", "in", strings.Join(emails, ",")}},
	}
	err = eachMatch(ctx, i, q, func(a Account) (int64, error) {
		accounts = append(accounts, a)
		return a.ID, nil
	})
	return accounts, err
}

// filter is a field, a condition and a value.
type filter [3]string

// search asks for some fields of the rows that pass every filter, from after an id.
type search struct {
	resource, path, fields string
	pageSize               int
	after                  int64
	filters                []filter
}

// eachMatch visits a search's rows in id order. The visit returns the row's id.
// Pages go by id, so that a row which changes meanwhile hides no other.
func eachMatch[Row any](ctx context.Context, i *Integration, s search, visit func(Row) (int64, error)) (err error) {
	for {
		var reply struct{ Items []Row }
		if err := i.call(ctx, s.resource, s.path+"?"+s.query().Encode(), nil, &reply); err != nil {
			return err
		}
		for _, row := range reply.Items {
			if s.after, err = visit(row); err != nil {
				return err
			}
		}
		if len(reply.Items) < s.pageSize {
			return nil
		}
	}
}

func (s search) query() url.Values {
	query := url.Values{
		"fields":                                   {"items[" + s.fields + "]"},
		"searchCriteria[pageSize]":                 {strconv.Itoa(s.pageSize)},
		"searchCriteria[sortOrders][0][field]":     {"entity_id"},
		"searchCriteria[sortOrders][0][direction]": {"ASC"},
	}
	for n, f := range append(slices.Clip(s.filters), filter{"entity_id", "gt", strconv.FormatInt(s.after, 10)}) {
		for i, key := range []string{"field", "conditionType", "value"} {
			query.Set(fmt.Sprintf("searchCriteria[filterGroups][%d][filters][0][%s]", n, key), f[i])
		}
	}
	return query
}

// The resources that an integration needs.
const (
	findCustomers = "Magento_Customer::customer"
	viewOrders    = "Magento_Sales::actions_view"
	commentOrders = "Magento_Sales::comment"
	holdOrders    = "Magento_Sales::hold"
)

// The causes of a call that the shop has not let in, and of one that it has let in and then refused.
var (
	errNotAllowed = errors.New("status 401")
	errRefused    = errors.New("refused by the shop")
)

// call gets a path under /rest/V1/, or posts a body there.
func (i *Integration) call(ctx context.Context, resource, path string, body, reply any) error {
	method, content := http.MethodGet, []byte(nil)
	if body != nil {
		method, content = http.MethodPost, encode(body)
	}
	path = strings.ReplaceAll(path, "+", "%20") // When it checks a signature, the shop does not read + as a space.
	request, err := http.NewRequestWithContext(ctx, method, i.shop.config.URL+"/rest/V1/"+path, bytes.NewReader(content))
	if err != nil {
		return err
	}
	request.Header.Set("Content-Type", "application/json")
	response, err := i.client.Do(request)
	if err != nil {
		return i.shop.translateError(err)
	}
	defer response.Body.Close()
	answer := bufio.NewReader(io.LimitReader(response.Body, maxReplyBytes))
	skipByteOrderMarks(answer)
	switch status := response.StatusCode; {
	case status == http.StatusUnauthorized:
		return unavailable(errNotAllowed,
			"The shop refuses the integration. Check its four secrets, that it has the resource %s, and this machine's clock.",
			resource)
	case status == http.StatusBadRequest, status == http.StatusNotFound:
		return unavailable(errRefused, "The shop refused the call with status %d.", status)
	case status != http.StatusOK, json.NewDecoder(answer).Decode(reply) != nil:
		return unavailable(nil, "The shop answered with status %d, and not as its REST API does.", status)
	}
	return nil
}

// Check tries each resource in a way that changes nothing, since no order has the id 0.
func (i *Integration) Check(ctx context.Context) error {
	if _, err := i.Accounts(ctx, []string{"nobody@example.com"}); err != nil {
		return err
	}
	for _, probe := range []struct {
		resource, path string
		body           any
	}{{viewOrders, "orders/0", nil}, {commentOrders, "orders/0/comments", commentBody("", "")}, {holdOrders, "orders/0/hold", struct{}{}}} {
		if err := i.call(ctx, probe.resource, probe.path, probe.body, new(any)); err != nil && !errors.Is(err, errRefused) {
			return err
		}
	}
	return nil
}
