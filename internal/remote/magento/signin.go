package magento

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"path"
	"regexp"
	"strings"
	"time"

	"golang.org/x/sync/singleflight"

	"rolebook/internal/core/authn"
	"rolebook/internal/lib/cache"
	"rolebook/internal/lib/throttle"
	"rolebook/internal/remote"
)

const (
	// answerLifetime is how long a token still works here after Magento has revoked it.
	answerLifetime = 30 * time.Second
	// While the shop cannot tell, an answer may be recalled until its token expires, but for this long at most.
	recallLifetime = time.Hour
	// recallAfter is how long a new answer is awaited when the last one would do.
	recallAfter = 2 * time.Second
	maxCalls    = 8
	everyone    = ""
)

var (
	tokenShape    = regexp.MustCompile(`^[A-Za-z0-9._~+/=-]+$`)
	errTooManyBad = errors.New("too many tokens failed at the Magento shop, so new ones must wait")
	errShopBusy   = errors.New("too many calls to the Magento shop are under way")
)

// Provider checks a customer token by asking the shop whose it is.
type Provider struct {
	shop    *Shop
	answers *cache.Cache[string, answer]
	asking  singleflight.Group
	slots   chan struct{}
	// Only calls that fail count against these, so junk is bounded and customers are not.
	failuresByClient, failures *throttle.Limiter
}

// answer has no customer if the shop refused the token. Another store may still take it.
type answer struct {
	customer, email, firstname, lastname, store string
	at                                          time.Time
}

// NewProvider returns a provider that has asked nothing yet.
func NewProvider(shop *Shop) *Provider {
	return &Provider{
		shop:             shop,
		answers:          cache.New[string, answer](8 << 20),
		slots:            make(chan struct{}, maxCalls),
		failuresByClient: throttle.New(20, 500*time.Millisecond),
		failures:         throttle.New(100, 50*time.Millisecond),
	}
}

// Source implements authn.Provider.
func (p *Provider) Source() string { return Source(p.shop.config.URL) }

// Source is what the links to a shop at this URL are stored with.
func Source(address string) string { return authn.ShopSource + strings.TrimRight(address, "/") }

// Backdating implements authn.Provider.
func (*Provider) Backdating() time.Duration { return 0 }

// Identify implements authn.Provider. It gives no verified email, because Magento may not have confirmed it.
func (p *Provider) Identify(ctx context.Context, q authn.IdentifyRequest) (authn.ExternalIdentity, error) {
	if !tokenShape.MatchString(q.Token) {
		return authn.ExternalIdentity{}, authn.ErrRejected
	}
	if q.Store = strings.TrimSpace(q.Store); !storeCode.MatchString(q.Store) {
		q.Store = p.shop.config.Store
	}
	issued, expires := remote.Times(q.Token)
	known, err := p.lastAnswer(q), error(nil)
	if age, outdated := time.Since(known.at), known.at.Before(q.NotBefore); age > answerLifetime || outdated {
		q.AllowStale = q.AllowStale && !outdated && known.customer != "" && age < recallLifetime &&
			(expires == 0 || time.Now().Unix() < expires)
		if known, err = p.renew(ctx, q, known); err != nil {
			return authn.ExternalIdentity{}, err
		}
	}
	if known.customer == "" {
		return authn.ExternalIdentity{}, authn.ErrRejected
	}
	return authn.ExternalIdentity{
		Subject:   known.customer,
		Email:     known.email,
		Firstname: known.firstname,
		Lastname:  known.lastname,
		Issued:    issued,
		Expires:   expires,
		AskedAt:   known.at,
	}, nil
}

func (p *Provider) lastAnswer(q authn.IdentifyRequest) answer {
	known, _ := p.answers.Get(authn.HashSecret(q.Token))
	if known.customer == "" && known.store != q.Store {
		return answer{}
	}
	return known
}

// renew asks the shop, once for all requests that wait for the same answer.
func (p *Provider) renew(ctx context.Context, q authn.IdentifyRequest, last answer) (answer, error) {
	key := authn.HashSecret(q.Token)
	asked := p.asking.DoChan(fmt.Sprint(key, q.Store, q.NotBefore.UnixNano()), func() (any, error) {
		fresh, err := p.askWithinLimits(context.WithoutCancel(ctx), q, last.customer != "")
		if err == nil {
			p.answers.Put(
				key, fresh, len(key)+len(fresh.customer)+len(fresh.email)+len(fresh.firstname)+len(fresh.lastname)+len(fresh.store),
			)
		}
		return fresh, err
	})
	var impatience <-chan time.Time
	if q.AllowStale {
		impatience = time.After(recallAfter)
	}
	select {
	case result := <-asked:
		if fresh, _ := result.Val.(answer); result.Err == nil || !q.AllowStale {
			return fresh, result.Err
		}
	case <-impatience:
	}
	return last, nil
}

// askWithinLimits lets a token that was good before through even when junk has used up the allowance.
func (p *Provider) askWithinLimits(ctx context.Context, q authn.IdentifyRequest, wasGood bool) (answer, error) {
	select {
	case p.slots <- struct{}{}:
		defer func() { <-p.slots }()
	case <-time.After(p.shop.config.SignInTimeout):
		return answer{}, errShopBusy
	}
	client := throttle.Client(q.Client)
	if !wasGood && (p.failuresByClient.Spent(client) || p.failures.Spent(everyone)) {
		return answer{}, errTooManyBad
	}
	fresh, err := p.ask(ctx, q.Token, q.Store)
	if errors.Is(err, errNoStore) && q.Store != p.shop.config.Store { // A wrong Store header must not look like an outage.
		fresh, err = p.ask(ctx, q.Token, p.shop.config.Store)
	}
	fresh.store = strings.Clone(q.Store)
	if fresh.customer == "" {
		p.failuresByClient.Take(client)
		p.failures.Take(everyone)
	}
	return fresh, err
}

var errNoStore = errors.New("is the URL or the store wrong?")

func (p *Provider) ask(ctx context.Context, token, store string) (answer, error) {
	ctx, cancel := context.WithTimeout(ctx, p.shop.config.SignInTimeout)
	defer cancel()
	r, err := http.NewRequestWithContext(
		ctx, http.MethodGet, p.shop.config.URL+path.Join("/rest", store, "V1/customers/me"), nil,
	)
	if err != nil {
		return answer{}, err
	}
	r.Header = http.Header{"Accept": {"application/json"}, "Authorization": {"Bearer " + token}}
	asked := time.Now()
	response, err := p.shop.roundTrip("identity", r)
	if err != nil {
		return answer{}, err
	}
	defer response.Body.Close()
	var me struct {
		ID                         json.Number
		Email, Firstname, Lastname string
	}
	body := bufio.NewReader(io.LimitReader(response.Body, maxReplyBytes))
	skipByteOrderMarks(body)
	err = json.NewDecoder(body).Decode(&me)
	switch status := response.StatusCode; {
	case status == http.StatusUnauthorized:
		return answer{at: asked}, nil
	case status == http.StatusNotFound, status == http.StatusBadRequest:
		return answer{}, fmt.Errorf("--magento-url answered with status %d: %w", status, errNoStore)
	case status != http.StatusOK, err != nil, me.ID == "":
		return answer{}, fmt.Errorf("--magento-url answered with status %d and no customer", status)
	}
	return answer{
		customer:  me.ID.String(),
		email:     me.Email,
		firstname: me.Firstname,
		lastname:  me.Lastname,
		at:        asked,
	}, nil
}
