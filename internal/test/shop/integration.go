package shop

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Secrets are those of the shop's one integration.
const Secrets = "{consumer_key: ck, consumer_secret: cs, access_token: at, access_token_secret: as}"

// isSigned checks a signature with HMAC-SHA256. Unlike RFC 5849, the shop does not read + as a space.
func isSigned(r *http.Request) bool {
	params, _ := url.ParseQuery(strings.ReplaceAll(r.URL.RawQuery, "+", "%2B"))
	for _, m := range regexp.MustCompile(`(\w+)="([^"]*)"`).FindAllStringSubmatch(r.Header.Get("Authorization"), -1) {
		value, _ := url.PathUnescape(m[2])
		params.Set(m[1], value)
	}
	signature := params.Get("oauth_signature")
	params.Del("oauth_signature")
	mac := hmac.New(sha256.New, []byte("cs&as"))
	mac.Write([]byte(r.Method + "&" + url.QueryEscape("http://"+r.Host+r.URL.Path) + "&" + url.QueryEscape(strings.ReplaceAll(params.Encode(), "+", "%20"))))
	return signature == base64.StdEncoding.EncodeToString(mac.Sum(nil)) && params.Get("oauth_signature_method") == "HMAC-SHA256"
}

// criteria returns the values of a search's filters, by field.
func criteria(r *http.Request) map[string]string {
	values := map[string]string{}
	for n := range 9 {
		filter := fmt.Sprintf("searchCriteria[filterGroups][%d][filters][0]", n)
		values[r.FormValue(filter+"[field]")] = r.FormValue(filter + "[value]")
	}
	return values
}

// writePage answers a search with the first rows after the id that it names.
func (s *Shop) writePage(w http.ResponseWriter, r *http.Request, key string, rows []Object) {
	after, _ := strconv.Atoi(criteria(r)["entity_id"])
	rows = slices.DeleteFunc(rows, func(row Object) bool { return row[key].(int) <= after })
	size, _ := strconv.Atoi(r.FormValue("searchCriteria[pageSize]"))
	if size == 0 && s.state.LimitsPages {
		size = 20
	}
	if size > 0 {
		rows = rows[:min(size, len(rows))]
	}
	write(w, http.StatusOK, Object{"items": rows})
}

// searchCustomers ignores case and an accent, as the shop's database does.
func (s *Shop) searchCustomers(w http.ResponseWriter, r *http.Request) {
	fold := func(s string) string { return strings.ReplaceAll(strings.ToLower(s), "ö", "o") }
	wanted := strings.Split(fold(criteria(r)["email"]), ",")
	var rows []Object
	for _, c := range s.state.customers {
		if slices.Contains(wanted, fold(c.email)) {
			rows = append(rows, Object{"id": c.id, "email": c.email, "firstname": c.firstname, "lastname": "Shop"})
		}
	}
	s.writePage(w, r, "id", rows)
}

func (s *Shop) searchOrders(w http.ResponseWriter, r *http.Request) {
	customer := criteria(r)["customer_id"]
	var rows []Object
	for _, o := range s.state.Orders {
		if customer == "" || customer == strconv.Itoa(o.Customer) {
			rows = append(rows, o.row())
		}
	}
	s.writePage(w, r, "entity_id", rows)
}

var integrationPath = regexp.MustCompile(`^/rest/V1/(?:customers/search|orders(?:/(\d+)(/comments|/hold)?)?)$`)

func (s *Shop) serveIntegration(w http.ResponseWriter, r *http.Request) {
	m := integrationPath.FindStringSubmatch(r.URL.Path)
	switch id, _ := strconv.Atoi(m[1]); {
	case !isSigned(r), s.state.MayNotHold && m[2] == "/hold":
		write(w, http.StatusUnauthorized, Object{"message": "Not allowed."})
	case strings.HasSuffix(r.URL.Path, "search"):
		s.searchCustomers(w, r)
	case m[1] == "":
		s.searchOrders(w, r)
	case id == 0 || id > len(s.state.Orders):
		write(w, http.StatusNotFound, Object{"message": "No such order."})
	default:
		s.serveOrder(w, r, s.state.Orders[id-1], m[2])
	}
}

func (s *Shop) serveOrder(w http.ResponseWriter, r *http.Request, o *Order, action string) {
	switch {
	case action == "/comments":
		var body any
		_ = json.NewDecoder(r.Body).Decode(&body)
		o.Comments = append(o.Comments, text(body, "statusHistory", "comment"))
		if status := text(body, "statusHistory", "status"); status != "" || s.version == V246 {
			o.Status = status
		}
		write(w, http.StatusOK, true)
	case action == "/hold" && o.State != "new" && o.State != "processing":
		write(w, http.StatusBadRequest, Object{"message": "It cannot be held."})
	case action == "/hold":
		o.setState("holded")
		write(w, http.StatusOK, true)
	default:
		write(w, http.StatusOK, o.row())
	}
}

// row is the order as REST shows it: without the totals and links that are not set.
func (o *Order) row() Object {
	var history, items []Object
	for _, comment := range o.Comments {
		history = append(history, Object{"comment": comment})
	}
	for _, l := range o.Lines {
		items = append(items, Object{"sku": l.SKU, "name": l.Name, "qty_ordered": l.Quantity})
		if l.SKU != "bolt" && l.SKU != "washer" {
			items = append(items, Object{"sku": l.SKU, "name": "Its variant", "qty_ordered": l.Quantity, "parent_item_id": 1})
		}
	}
	row := Object{
		"entity_id": o.ID, "increment_id": o.Number, "state": o.State, "status": o.Status, "order_currency_code": o.Currency,
		"grand_total": o.Total, "status_histories": history, "items": items,
	}
	for key, amount := range map[string]float64{"total_invoiced": o.Invoiced, "total_canceled": o.Canceled, "total_refunded": o.Refunded} {
		if amount != 0 {
			row[key] = amount
		}
	}
	for key, id := range map[string]int{"relation_parent_id": o.Parent, "relation_child_id": o.Child} {
		if id != 0 {
			row[key] = strconv.Itoa(id)
		}
	}
	return row
}
