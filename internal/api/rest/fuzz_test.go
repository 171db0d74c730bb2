package rest

import (
	"bytes"
	"encoding/json"
	"path/filepath"
	"testing"

	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/text"
	"rolebook/internal/store"
	"rolebook/internal/store/search"
)

func refused(t *testing.T, err error) bool {
	if err != nil && fault.From(err).Kind != fault.Invalid {
		t.Errorf("bad input gave %v", err)
	}
	return err != nil
}

// Whatever is accepted must run on a real database, and must not get past the caller's own condition.
func FuzzSearchCriteria(f *testing.F) {
	st, err := store.Open(f.Context(), filepath.Join(f.TempDir(), "fuzz.db"))
	if err == nil {
		err = st.WriteTx(f.Context(), store.Lock{}, func(tx *store.Tx) error { return tx.Create(&store.Template{NameKey: "hidden"}).Error })
	}
	if err != nil {
		f.Fatal(err)
	}
	f.Cleanup(func() { st.Close() })
	const at = "&searchCriteria[filter_groups][0][filters]"
	for _, seed := range []string{
		"searchCriteria=", "searchCriteria[pageSize]=2147483647&searchCriteria[currentPage]=2147483647",
		at + "[0][field]=name" + at + "[0][value]=%25\\" + at + "[0][condition_type]=like" + at + "[1][field]=id" + at + "[1][condition_type]=notnull",
		at + "[0][field]=id" + at + "[0][value]=1,2" + at + "[0][conditionType]=in&searchCriteria[sortOrders][3][field]=name",
	} {
		f.Add(seed)
	}
	fields := search.Fields{"id": {Column: "id"}, "name": {Column: "name_key", Key: text.Key}}
	f.Fuzz(func(t *testing.T, query string) {
		c, err := parseCriteria(query)
		if refused(t, err) {
			return
		}
		refused(t, st.Read(t.Context(), func(tx *store.Tx) error {
			ids, total, err := c.Match(tx.Model(&store.Template{}).Where("name_key <> ?", "hidden"), fields)
			if len(ids)+total > 0 {
				t.Errorf("%q found the hidden row", query)
			}
			return err
		}))
	})
}

func FuzzFields(f *testing.F) {
	for _, seed := range []string{"items[id,role_name],total_count", "a[b],a[c],a", "a[", "a]", "a[]", ",", "a[b]c", "a[a[a[a[a[a[a[a[a[a[a]]]]]]]]]]"} {
		f.Add(seed)
	}
	reply := json.RawMessage(`{"a":{"a":1,"b":[{"c":2}]},"items":[{"id":1,"role_name":"<b>"}],"total_count":1}`)
	f.Fuzz(func(t *testing.T, parameter string) {
		fields, err := parseFields(parameter)
		if refused(t, err) {
			return
		}
		once := fields.encode(reply)
		if _, named := fields.of("total_count"); named != bytes.Contains(once, []byte("total_count")) {
			t.Errorf("%q trims to %s", parameter, once)
		}
		if twice := fields.encode(json.RawMessage(once)); string(twice) != string(once) || len(once) > len(reply) {
			t.Errorf("%q trims to %s, and that to %s", parameter, once, twice)
		}
	})
}
