package shop

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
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

// searchCustomers ignores case and an accent, as the shop's database does.
func (s *Shop) searchCustomers(w http.ResponseWriter, r *http.Request) {
	fold := func(s string) string { return strings.ReplaceAll(strings.ToLower(s), "ö", "o") }
	wanted := strings.Split(fold(r.FormValue("searchCriteria[filterGroups][0][filters][0][value]")), ",")
	var items []Object
	for _, c := range s.state.customers {
		if slices.Contains(wanted, fold(c.email)) {
			items = append(items, Object{"id": c.id, "email": c.email, "firstname": c.firstname, "lastname": "Shop"})
		}
	}
	write(w, http.StatusOK, Object{"items": items})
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
		var items []Object
		for i, o := range s.state.Orders {
			items = append(items, Object{"entity_id": i + 1, "state": o.State, "status": o.State})
		}
		write(w, http.StatusOK, Object{"items": items})
	case id == 0 || id > len(s.state.Orders):
		write(w, http.StatusNotFound, Object{"message": "No such order."})
	default:
		s.state.Orders[id-1].serve(w, r, m[2])
	}
}

func (o *Order) serve(w http.ResponseWriter, r *http.Request, action string) {
	switch {
	case action == "/comments":
		var body any
		_ = json.NewDecoder(r.Body).Decode(&body)
		o.Comments = append(o.Comments, text(body, "statusHistory", "comment"))
		write(w, http.StatusOK, true)
	case action == "/hold" && o.State == "holded":
		write(w, http.StatusBadRequest, Object{"message": "It cannot be held."})
	case action == "/hold":
		o.State = "holded"
		write(w, http.StatusOK, true)
	default:
		var history []Object
		for _, comment := range o.Comments {
			history = append(history, Object{"comment": comment})
		}
		write(w, http.StatusOK, Object{"status_histories": history})
	}
}
