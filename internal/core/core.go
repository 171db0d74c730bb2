// Package core defines the things that Rolebook's rules are about: companies, roles, customers and
// memberships. The rules themselves are in the folders below it.
package core
