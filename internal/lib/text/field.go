package text

// Cleaner checks a value and returns it as it is stored.
type Cleaner func(string) (string, error)

// RequiredField is Required for one field.
func RequiredField(name string) Cleaner {
	return func(s string) (string, error) { return Required(name, s) }
}

// OptionalField is Optional for one field.
func OptionalField(name string) Cleaner {
	return func(s string) (string, error) { return Optional(name, s) }
}

// Set puts a value into its place, if one was given.
func Set(place, given *string, clean Cleaner) (err error) {
	if given != nil {
		*place, err = clean(*given)
	}
	return err
}
