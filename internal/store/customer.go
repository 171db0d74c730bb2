package store

import (
	"slices"
	"strings"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"rolebook/internal/lib/text"
)

// SetSearchKeys derives them from the name and the email, which is found in either form of its domain.
func (c *Customer) SetSearchKeys() {
	c.FirstnameKey, c.LastnameKey = text.SearchKey(c.Firstname), text.SearchKey(c.Lastname)
	spellings := slices.Compact([]string{text.SearchKey(text.EmailKey(c.Email)), text.SearchKey(text.MailAddress(c.Email))})
	c.SearchKey = strings.Join(append([]string{c.FirstnameKey, c.LastnameKey}, spellings...), " ")
}

// WithEmail selects the id of the customer with an email, or no row. Where an upgrade
// has left two accounts with one address, it is the one that is spelled as given.
func (tx *Tx) WithEmail(email string) *gorm.DB {
	query, key, spelling := tx.Model(&Customer{}).Select("id"), text.EmailKey(email), text.EmailSpelling(email)
	if key == spelling {
		return query.Where("email_key = ?", key)
	}
	return query.Where("email_key IN (?, ?)", key, spelling).Order(clause.OrderBy{Expression: gorm.Expr("email_key = ?", key)}).Limit(1)
}
