package store

import (
	"cmp"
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
	return query.Where("email_key IN (?, ?)", key, spelling).
		Order(clause.OrderBy{Expression: gorm.Expr("email_key = ?", key)}).
		Limit(1)
}

// WithEmails is WithEmail for many. It leaves out the emails that are nobody's.
func (tx *Tx) WithEmails(emails []string) (map[string]*Customer, error) {
	found := map[string]*Customer{}
	for batch := range slices.Chunk(emails, 500) {
		var keys []string
		for _, email := range batch {
			keys = append(keys, text.EmailKey(email), text.EmailSpelling(email))
		}
		var rows []*Customer
		if err := tx.Where("email_key IN ?", slices.Compact(keys)).Find(&rows).Error; err != nil {
			return nil, err
		}
		byKey := map[string]*Customer{}
		for _, row := range rows {
			byKey[row.EmailKey] = row
		}
		for _, email := range batch {
			if row := cmp.Or(byKey[text.EmailSpelling(email)], byKey[text.EmailKey(email)]); row != nil {
				found[email] = row
			}
		}
	}
	return found, nil
}
