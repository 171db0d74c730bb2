package authzen

import (
	"cmp"
	"net/http"

	"rolebook/internal/api/httpx"
)

// object is a part of a request. Decoding into a struct would take a key such as "ID" for "id",
// and so let an unknown key change a decision.
type object struct {
	path   string
	fields map[string]any
	// err is the first mistake in the whole request.
	err *error
}

func readBody(r *http.Request) object {
	var body any
	err := httpx.ReadJSON(r, &body)
	return newObject("request body", body, &err)
}

func newObject(name string, value any, err *error) object {
	return object{fields: as[map[string]any](name, value, err), err: err}
}

// as notes a value of another type as a mistake. It takes PHP's [] for an empty object.
func as[T any](name string, value any, err *error) T {
	wanted, fits := value.(T)
	_, wantsObject := any(wanted).(map[string]any)
	if !fits && value != nil && (!wantsObject || !httpx.EmptyList(value)) {
		*err = cmp.Or(*err, httpx.DecodeJSON(name, httpx.Marshal(value), &wanted))
	}
	return wanted
}

func field[T any](o object, key string) T {
	return as[T](o.path+key, httpx.WholeNumber(o.fields[key]), o.err)
}

func (o object) child(key string) object {
	return object{key + ".", field[map[string]any](o, key), o.err}
}

// question leaves nil the parts that are absent.
func (o object) question() question {
	q := question{Subject: o.entity("subject"), Resource: o.entity("resource")}
	if o.fields["action"] != nil {
		q.Action = &action{field[string](o.child("action"), "name")}
	}
	return q
}

func (o object) entity(key string) *entity {
	if o.fields[key] == nil {
		return nil
	}
	e := o.child(key)
	return &entity{field[string](e, "type"), field[string](e, "id"), e.fields["properties"]}
}
