package magento

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"

	"github.com/dghubble/oauth1"

	"rolebook/internal/lib/yamlfile"
)

// Integration calls a shop's REST API as one of its integrations. It signs with OAuth 1.0a, which works on default settings.
type Integration struct {
	shop   *Shop
	client *http.Client
}

// Integration reads the four secrets, from YAML or JSON.
func (s *Shop) Integration(ctx context.Context, file []byte) (*Integration, error) {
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
	config := oauth1.Config{ConsumerKey: secrets[0], Signer: &oauth1.HMAC256Signer{ConsumerSecret: secrets[1]}, Noncer: oauth1.HexNoncer{}}
	client := config.Client(context.WithValue(ctx, oauth1.HTTPClient, &http.Client{Transport: s.transport}), oauth1.NewToken(secrets[2], secrets[3]))
	client.Timeout, client.CheckRedirect = s.config.Timeout, func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	return &Integration{s, client}, nil
}

// Account is a customer of the shop's.
type Account struct {
	ID    int64
	Email string
	// Confirmation is set while the shop waits for them to confirm the address.
	Confirmation string
}

// MaxEmails keeps a search's URL short enough for the shop's web server.
const MaxEmails = 40

// Accounts searches by email. The shop ignores accents, so it may also return other people.
func (i *Integration) Accounts(ctx context.Context, emails []string) ([]Account, error) {
	const filter = "searchCriteria[filterGroups][0][filters][0]"
	query := url.Values{filter + "[field]": {"email"}, filter + "[conditionType]": {"in"}, filter + "[value]": {strings.Join(emails, ",")}, "fields": {"items[id,email,confirmation]"}}
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, i.shop.config.URL+"/rest/V1/customers/search?"+query.Encode(), http.NoBody)
	if err != nil {
		return nil, err
	}
	response, err := i.client.Do(request)
	if err != nil {
		return nil, i.shop.translateError(err)
	}
	defer response.Body.Close()
	var reply struct{ Items []Account }
	switch {
	case response.StatusCode == http.StatusUnauthorized:
		return nil, unavailable(nil, "The shop refuses the integration. Check its four secrets, that it has the resource Magento_Customer::customer, and this machine's clock.")
	case response.StatusCode != http.StatusOK, json.NewDecoder(io.LimitReader(response.Body, maxReplyBytes)).Decode(&reply) != nil:
		return nil, unavailable(nil, "The shop answered with status %d, and no list of customers.", response.StatusCode)
	}
	return reply.Items, nil
}
