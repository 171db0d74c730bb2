package rest

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"rolebook/internal/api/httpx"
	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/text"
)

// object reads a JSON object as Adobe does: keys in snake_case or camelCase, numbers and strings
// for each other, and [] for an empty object. An absent or null key reads as nil. It keeps the first
// mistake for all objects of one body, so an endpoint reads everything and then checks once.
type object struct {
	path   string
	fields map[string]any
	// given has the keys as they were spelled.
	given map[string]any
	err   *error
}

func (r request) body() object {
	var value any
	err := httpx.ReadJSON(r.Request, &value)
	return object{err: &err}.child("", value)
}

// Err is the first mistake found in the body.
func (o object) Err() error { return *o.err }

func (o object) fail(err error) {
	if *o.err == nil {
		*o.err = err
	}
}

func (o object) wrongType(key, want string) {
	o.fail(fault.Input("The %s must be %s.", o.pathTo(key), want))
}

func (o object) pathTo(key string) string {
	if o.path == "" || key == "" {
		return cmp.Or(o.path+key, "request body")
	}
	return o.path + "." + key
}

func (o object) child(key string, value any) object {
	child := object{path: strings.TrimPrefix(o.path+"."+key, "."), fields: map[string]any{}, err: o.err}
	given, ok := value.(map[string]any)
	child.given = given
	if !ok && !httpx.EmptyList(value) {
		o.wrongType(key, "an object")
	}
	for name, field := range given {
		name = text.SnakeCase(name)
		if _, repeated := child.fields[name]; repeated {
			o.fail(fault.Input("The %s is given twice, in different key styles.", child.pathTo(fault.Clip(name))))
		}
		child.fields[name] = field
	}
	return child
}

// take removes a key, so that what is left at the end is what nobody asked for.
func (o object) take(key string) any {
	value := o.fields[key]
	delete(o.fields, key)
	return value
}

func (o object) has(key string) bool { return o.fields[key] != nil }

func (o object) require(keys ...string) object {
	for _, key := range keys {
		if !o.has(key) {
			o.fail(fault.Required(key))
		}
	}
	return o
}

// object returns an empty one for a key that is absent.
func (o object) object(key string) object {
	if !o.has(key) {
		o.fields[key] = map[string]any{}
	}
	return o.child(key, o.take(key))
}

func (o object) objects(key string) []object {
	value := o.take(key)
	list, ok := value.([]any)
	if !ok && value != nil {
		o.wrongType(key, "an array")
	}
	var objects []object
	for i := 0; i < len(list) && o.Err() == nil; i++ {
		objects = append(objects, o.child(fmt.Sprintf("%s[%d]", key, i), list[i]))
	}
	return objects
}

func (o object) text(key string) *string {
	switch value := o.take(key).(type) {
	case string:
		return &value
	case json.Number: // Such as a role named 2024.
		return new(value.String())
	case nil:
	default:
		o.wrongType(key, "a string")
	}
	return nil
}

// texts also takes one string for a list of one.
func (o object) texts(key string) []string {
	texts := []string{}
	list, isList := o.fields[key].([]any)
	if !isList && o.has(key) {
		list = []any{o.fields[key]}
	}
	o.take(key)
	for _, item := range list {
		s, ok := item.(string)
		if !ok {
			o.wrongType(key, "an array of strings")
		}
		texts = append(texts, s)
	}
	return texts
}

func (o object) integer(key string) *int64 {
	value := o.take(key)
	if value == nil {
		return nil
	}
	digits, _ := value.(string)
	if number, ok := value.(json.Number); ok {
		digits = number.String()
	}
	n, ok := text.Whole(digits)
	if !ok {
		o.wrongType(key, "an integer")
	}
	return &n
}

// boolean also takes 0 and 1, as PHP does.
func (o object) boolean(key string) *bool {
	value := o.take(key)
	if value == nil {
		return nil
	}
	truth, err := strconv.ParseBool(fmt.Sprint(value))
	if err != nil {
		o.wrongType(key, "true or false")
	}
	return &truth
}

// done refuses any key that was not read, other than the ignored ones. A misspelled key would otherwise be lost.
func (o object) done(ignored ...string) {
	for _, key := range slices.Sorted(maps.Keys(o.fields)) {
		if !slices.Contains(ignored, key) {
			o.fail(fault.Input("The key %s is not supported.", o.pathTo(fault.Clip(key))))
		}
	}
}

// misplaced refuses a key that belongs elsewhere, and would silently do nothing here.
func (o object) misplaced(key, where string) {
	if o.has(key) {
		o.fail(fault.Input("The key %s belongs %s.", o.pathTo(key), where))
	}
}

// rest returns the keys that were not read, as they were spelled.
func (o object) rest() map[string]json.RawMessage {
	rest := make(map[string]json.RawMessage, len(o.fields))
	for key, value := range o.given {
		if _, left := o.fields[text.SnakeCase(key)]; left {
			rest[key] = httpx.Marshal(value)
		}
	}
	return rest
}
