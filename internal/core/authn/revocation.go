package authn

import (
	"context"
	"slices"

	"gorm.io/gorm/clause"

	"rolebook/internal/core/snapshot"
	"rolebook/internal/store"
)

// EndAccess runs end, which deactivates or removes a locked customer's membership, and makes that final
// for the tokens that exist now: none of them works in the company again, even if the customer returns.
func EndAccess(tx *store.Tx, customer, company int64, end func() error) error {
	before, err := snapshot.ReadSession(tx.Context(), tx, customer, "")
	if err != nil {
		return err
	}
	if err := keepStopped(tx, before); err != nil {
		return err
	}
	last, err := lastRevokedAt(tx.Context(), tx, customer)
	if err != nil {
		return err
	}
	row := store.AccessRevocation{CustomerID: customer, CompanyID: company, RevokedAt: max(tx.Now().UnixMilli(), last+1)}
	if err := tx.Clauses(clause.OnConflict{UpdateAll: true}).Create(&row).Error; err != nil {
		return err
	}
	err = tx.Model(&store.Membership{}).
		Where("customer_id = ? AND company_id = ?", customer, company).
		Update("cutoff", row.RevokedAt).Error
	if err != nil {
		return err
	}
	if err := end(); err != nil {
		return err
	}
	// Being locked out stops a token altogether, and that must not end when the lock does.
	after, err := snapshot.ReadSession(tx.Context(), tx, customer, "")
	switch {
	case err != nil:
		return err
	case before.LockedOut(), after.LockedOut():
		return revokeAll(tx, customer)
	}
	return keepStopped(tx, after)
}

// RevokeStoppedTokens follows the making or confirming of a locked
// customer's membership of a company that they were in before.
func RevokeStoppedTokens(tx *store.Tx, customer int64) error {
	state, err := snapshot.ReadSession(tx.Context(), tx, customer, "")
	if err != nil {
		return err
	}
	return keepStopped(tx, state)
}

// keepStopped revokes for good the tokens that are too old for every company that the customer can use.
// They are refused already, but would work again after the next change of membership.
func keepStopped(tx *store.Tx, state *snapshot.SessionState) error {
	var cutoffs []int64
	for _, m := range state.Memberships {
		if m.Usable() {
			cutoffs = append(cutoffs, m.RevokedAt)
		}
	}
	if cutoffs == nil || slices.Min(cutoffs) <= state.MinRevokedAt {
		return nil
	}
	return credentials(tx, state.Customer.ID).Update("min_cutoff", slices.Min(cutoffs)).Error
}

// RevokedAtIn returns the revocation time that a new membership inherits
// from the customer's earlier one in that company, or 0.
func RevokedAtIn(tx *store.Tx, customer, company int64) (revokedAt int64, err error) {
	err = tx.Model(&store.AccessRevocation{}).
		Select("cutoff").
		Where("customer_id = ? AND company_id = ?", customer, company).
		Find(&revokedAt).Error
	return revokedAt, err
}

// lastRevokedAt goes into a new token.
// Comparing revocation times and not times of issue makes the servers' clocks irrelevant.
func lastRevokedAt(ctx context.Context, q store.Querier, customer int64) (last int64, err error) {
	const query = `SELECT COALESCE(MAX(cutoff), 0) FROM
(SELECT cutoff FROM cutoffs WHERE customer_id = $1 UNION ALL SELECT min_cutoff FROM credentials WHERE customer_id = $1) AS known`
	err = q.Query(ctx, query, []any{customer}, store.Into(&last))
	return last, err
}

// asSeenBy makes a state what this token sees: a membership that was cut off after
// its sign-in stays inactive, and a token of an account that is not proved to be the customer's is limited.
func asSeenBy(t *token, state *snapshot.SessionState) *snapshot.SessionState {
	for i, m := range state.Memberships {
		state.Memberships[i].LinkUnproved = t.external && state.LinkUnproved
		if m.Active && m.RevokedAt > t.revokedAt {
			state.Memberships[i].Active, state.Memberships[i].TokenPredatesRevocation = false, true
		}
	}
	return state
}
