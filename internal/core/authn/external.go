package authn

import (
	"cmp"
	"context"
	"errors"
	"math"
	"net/netip"
	"strconv"
	"strings"
	"time"

	"rolebook/internal/core/event"
	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/text"
	"rolebook/internal/store"
)

// Provider verifies tokens that a shop's own sign-in has issued.
type Provider interface {
	// Source is stored with each external id, so that the id means nothing to another provider.
	Source() string
	// Backdating is how long before it is issued a token's iat may be.
	Backdating() time.Duration
	// Identify returns ErrRejected or ErrExpired for a bad token, and may wrap the first with a reason for the log.
	// Any other error means that it cannot tell.
	Identify(ctx context.Context, q IdentifyRequest) (ExternalIdentity, error)
}

// IdentifyRequest asks a Provider whose a token is.
type IdentifyRequest struct {
	Token  string
	Client netip.Addr
	// Store is the store view to ask at, for a provider that has several.
	Store string
	// AllowStale lets a provider that cannot tell now repeat its last answer.
	AllowStale bool
	// NotBefore refuses an answer that the provider has kept from before it.
	NotBefore time.Time
}

// What a Provider says of a bad token.
var (
	ErrRejected = errors.New("the token is not valid")
	ErrExpired  = errors.New("the token has expired")
)

// ExternalIdentity is who a Provider says a token belongs to.
type ExternalIdentity struct {
	Subject string
	// Email is the provider's word for it, which proves nothing.
	Email string
	// Firstname and Lastname are set by a shop.
	Firstname, Lastname string
	// VerifiedEmail is empty unless the provider has confirmed that the person owns the address.
	VerifiedEmail string
	// Issued and Expires are in Unix seconds, or 0 if the token does not say.
	Issued, Expires int64
	// Twin is another spelling of the token that its holder can work out, or "".
	Twin string
	// AskedAt is when a provider that keeps its answers got this one.
	AskedAt time.Time
}

const (
	// longestToken stands in for an expiry that a token does not state.
	longestToken = 30 * 24 * time.Hour
	// issuedUnknown is for a token that does not say when it was issued, and so cannot be told from a new one.
	issuedUnknown = math.MaxInt64
)

func (s *Service) verifyExternal(ctx context.Context, raw string, r Request) (*token, error) {
	who, link, err := s.identifyAccount(ctx, IdentifyRequest{Token: raw, Client: r.Client, Store: r.Store})
	if err != nil {
		return nil, err
	}
	t, err := s.externalToken(ctx, raw, who, link.customer)
	switch {
	case err != nil:
		return nil, err
	case t.customer == 0 && who.VerifiedEmail == "":
		return nil, errTokenInvalid.Because(
			"no customer has the external_id %q, and the token has no verified email to link it by", who.Subject,
		)
	case t.customer == 0:
		return nil, errTokenInvalid.Because(
			"no customer has the external_id %q, and its verified email is nobody's, or linked to another id", who.Subject,
		)
	}
	s.noteIfRecent(ctx, t)
	return t, nil
}

func (s *Service) askProvider(ctx context.Context, q IdentifyRequest) (ExternalIdentity, error) {
	who, err := s.config.Provider.Identify(ctx, q)
	switch {
	case errors.Is(err, ErrExpired):
		return who, errTokenExpired
	case errors.Is(err, ErrRejected):
		return who, errTokenInvalid.Because("%v", err)
	case err != nil:
		return who, fault.Down("The shop's sign-in service", err)
	}
	if id, err := text.Required("subject", who.Subject); err != nil || id != who.Subject {
		return who, errTokenInvalid.Because("the token's subject is missing, or is no line of text")
	}
	return who, nil
}

// externalToken describes a token that the provider has accepted.
// Its customer is 0 if nobody is linked to that identity.
func (s *Service) externalToken(ctx context.Context, raw string, who ExternalIdentity, customer int64) (*token, error) {
	if customer == 0 && who.VerifiedEmail != "" {
		if err := s.linkByEmail(ctx, who); err != nil {
			return nil, err
		}
		link, err := s.readAccount(ctx, who.Subject)
		if err != nil {
			return nil, err
		}
		customer = link.customer
	}
	now, twin := time.Now(), HashSecret(cmp.Or(who.Twin, raw))
	return &token{
		id:       HashSecret(raw),
		twin:     twin,
		customer: customer,
		epoch:    who.Issued * 1000,
		external: true,
		expires:  time.Unix(cmp.Or(who.Expires, now.Add(longestToken).Unix()), 0),
		tokenOrigin: tokenOrigin{
			revokedAt: cmp.Or(who.Issued*1000, issuedUnknown),
			deadline:  cmp.Or(who.Expires, now.Add(s.config.TokenTTL).Unix()),
		},
	}, nil
}

// linkByEmail ties the identity to the customer with its email, unless they have an id from this source or from a shop.
func (s *Service) linkByEmail(ctx context.Context, who ExternalIdentity) error {
	if text.Visible(who.VerifiedEmail) != who.VerifiedEmail { // To the provider, that may be another mailbox.
		return nil
	}
	c, err := s.credentialOf(ctx, who.VerifiedEmail)
	if err != nil {
		return err
	}
	if c.CustomerID == 0 || s.ExternalID(c) != "" {
		return nil
	}
	source := s.config.Provider.Source()
	err = s.store.WriteTx(ctx, store.Lock{Customer: c.CustomerID}, func(tx *store.Tx) error {
		linked := credentials(tx, c.CustomerID).
			Where("customer_id = (?)", tx.WithEmail(who.VerifiedEmail)).
			Where("COALESCE(external_source, '') <> ? AND COALESCE(external_source, '') NOT LIKE ?", source, ShopSource+"%").
			Updates(map[string]any{"external_source": source, "external_id": who.Subject})
		if linked.RowsAffected == 0 {
			return linked.Error
		}
		if err := revokeWelcomeInvitations(tx, c.CustomerID); err != nil {
			return err
		}
		return recordAccountChange(tx, nil, c.CustomerID, event.Change{Field: "external_id", To: "set"})
	})
	if store.IsDuplicate(err) { // Another request has just linked this subject.
		return nil
	}
	return err
}

// Source is what the ids of the provider in use are stored with, or "".
func (s *Service) Source() string {
	if s.config.Provider == nil {
		return ""
	}
	return s.config.Provider.Source()
}

// ExternalID returns the customer's id at the provider in use, or "".
func (s *Service) ExternalID(c *store.Credential) string {
	if c.ExternalSource == nil || *c.ExternalSource != s.Source() {
		return ""
	}
	return *c.ExternalID
}

// ExternalLink is a customer's id at a provider, or zero for none.
type ExternalLink struct{ Source, ID string }

// NewLink writes a shop's id as the shop does, since 17.0 or 017 would fit no account and so bind nobody.
func NewLink(source, id string) (ExternalLink, error) {
	if !isShop(source) || id == "" {
		return ExternalLink{source, id}, nil
	}
	number, whole := text.Whole(id)
	if !whole || number < 1 || strings.HasSuffix(id, ".000") { // In German, 17.000 is 17000.
		return ExternalLink{}, fault.Input(
			"An id at the shop must be a whole number such as 17, without separators, not %q.", fault.Clip(id),
		)
	}
	return ExternalLink{source, strconv.FormatInt(number, 10)}, nil
}

// LinkOf returns a customer's link, whichever provider it is for.
func LinkOf(c *store.Credential) ExternalLink {
	if c.ExternalSource == nil || c.ExternalID == nil {
		return ExternalLink{}
	}
	return ExternalLink{*c.ExternalSource, *c.ExternalID}
}

// ErrLinkTaken refuses an external id that another customer has.
func ErrLinkTaken(id string) error {
	return fault.Input("Another customer has the external_id %q.", id)
}

// errLinkedElsewhere keeps a link to a shop from being replaced by one that the shop's gateway would not find.
func errLinkedElsewhere(old ExternalLink) error {
	return fault.New(fault.Invalid, fault.AlreadyLinked, "This customer is linked to the shop under another URL. "+
		"Run `rolebook customer move-links`, or clear their external_id first.").Because("it is linked to %s", old.Source)
}

// Link is SetLink for the provider in use. An empty id removes the link.
func (s *Service) Link(tx *store.Tx, actor *Caller, customer int64, id string) error {
	id, err := text.Optional("external_id", id)
	switch {
	case err != nil:
		return err
	case id != "" && s.config.Provider == nil:
		return fault.Input("An external_id is stored with its source: start the server with --jwks-url or --magento-url first.")
	}
	link, err := NewLink(s.Source(), id)
	if err != nil {
		return err
	}
	return SetLink(tx, actor, customer, link)
}

// SetUnprovedLink is SetLink for an account of which it is only known that it has the customer's email.
func SetUnprovedLink(tx *store.Tx, actor *Caller, customer int64, link ExternalLink) error {
	if err := SetLink(tx, actor, customer, link); err != nil {
		return err
	}
	return credentials(tx, customer).Update("link_unproved", true).Error
}

// SetLink stores a locked customer's link, as one that is proved. A nil actor is the customer.
// Replacing or removing one revokes the customer's tokens, because some may have been made from that identity's.
func SetLink(tx *store.Tx, actor *Caller, customer int64, link ExternalLink) error {
	var stored store.Credential
	if err := credentials(tx, customer).Find(&stored).Error; err != nil {
		return err
	}
	old, outcome := LinkOf(&stored), "replaced"
	columns := map[string]any{
		"external_source": link.Source,
		"external_id":     link.ID,
		"external_email":  "",
		"link_unproved":   false,
	}
	switch {
	case old == link && stored.LinkUnproved:
		outcome, columns = "proved", map[string]any{"link_unproved": false}
	case old == link, old.ID == "" && link.ID == "":
		return nil
	case link.ID == "":
		outcome, columns["external_source"], columns["external_id"] = "cleared", nil, nil
	case old.ID == "":
		outcome = "set"
	case isShop(old.Source) && link.Source != old.Source:
		return errLinkedElsewhere(old)
	}
	if err := credentials(tx, customer).Updates(columns).Error; store.IsDuplicate(err) {
		return ErrLinkTaken(link.ID)
	} else if err != nil {
		return err
	}
	if old.ID != "" && old != link && !stored.LinkUnproved { // No token can have been made from an unproved link.
		if err := revokeAll(tx, customer); err != nil {
			return err
		}
	}
	if link.ID != "" {
		if err := revokeWelcomeInvitations(tx, customer); err != nil {
			return err
		}
	}
	// A company is not shown the ids.
	return recordAccountChange(tx, actor, customer, event.Change{Field: "external_id", To: outcome})
}
