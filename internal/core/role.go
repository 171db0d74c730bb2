package core

import "rolebook/internal/core/acl"

// Role is a named set of permissions. It is immutable.
type Role struct {
	ID          int64
	CompanyID   int64
	UUID        string
	Name        string
	Description string
	// Key is the form in which names are compared.
	Key        string
	Version    int
	UsersCount int
	// IsDefault marks the role that new members get when nobody chooses one.
	IsDefault bool
	// Predefined marks the role that the company started with.
	Predefined bool
	Allows     acl.Set
}
