package company

import "rolebook/internal/lib/text"

// cleaner checks a value and returns it as it is stored.
type cleaner func(string) (string, error)

func required(field string) cleaner {
	return func(s string) (string, error) { return text.Required(field, s) }
}

func optional(field string) cleaner {
	return func(s string) (string, error) { return text.Optional(field, s) }
}

// set puts a value that was given into its place.
func set(place, given *string, clean cleaner) (err error) {
	if given != nil {
		*place, err = clean(*given)
	}
	return err
}
