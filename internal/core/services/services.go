// Package services names every service once, for the APIs that call them and the wiring that makes them.
package services

import (
	"rolebook/internal/core/address"
	"rolebook/internal/core/audit"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/authz"
	"rolebook/internal/core/company"
	"rolebook/internal/core/credit"
	"rolebook/internal/core/delegate"
	"rolebook/internal/core/member"
	"rolebook/internal/core/purchase"
	"rolebook/internal/core/rate"
	"rolebook/internal/core/role"
	"rolebook/internal/core/team"
	"rolebook/internal/core/transfer"
)

// All is the services on one database.
type All struct {
	Authn     *authn.Service
	Authz     *authz.Service
	Events    *audit.Service
	Roles     *role.Service
	Teams     *team.Service
	Rates     *rate.Service
	Credits   *credit.Service
	Addresses *address.Service
	Delegates *delegate.Service
	Purchases *purchase.Service
	Members   *member.Service
	Companies *company.Service
	Transfers *transfer.Service
}
