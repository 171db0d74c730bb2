package shop

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"
)

// Secrets are those of the shop's one integration.
const Secrets = "{consumer_key: ck, consumer_secret: cs, access_token: at, access_token_secret: as}"

// isSigned checks a signature as RFC 5849 says, with HMAC-SHA256.
func isSigned(r *http.Request) bool {
	params := r.URL.Query()
	for _, m := range regexp.MustCompile(`(\w+)="([^"]*)"`).FindAllStringSubmatch(r.Header.Get("Authorization"), -1) {
		value, _ := url.PathUnescape(m[2])
		params.Set(m[1], value)
	}
	signature := params.Get("oauth_signature")
	params.Del("oauth_signature")
	mac := hmac.New(sha256.New, []byte("cs&as"))
	mac.Write([]byte(r.Method + "&" + url.QueryEscape("http://"+r.Host+r.URL.Path) + "&" + url.QueryEscape(params.Encode())))
	return signature == base64.StdEncoding.EncodeToString(mac.Sum(nil)) && params.Get("oauth_signature_method") == "HMAC-SHA256"
}

// searchCustomers ignores case and an accent, as the shop's database does.
func (s *Shop) searchCustomers(w http.ResponseWriter, r *http.Request) {
	if !isSigned(r) {
		write(w, http.StatusUnauthorized, Object{"message": "Not signed."})
		return
	}
	fold := func(s string) string { return strings.ReplaceAll(strings.ToLower(s), "ö", "o") }
	wanted := strings.Split(fold(r.FormValue("searchCriteria[filterGroups][0][filters][0][value]")), ",")
	var items []Object
	for _, c := range s.state.customers {
		if slices.Contains(wanted, fold(c.email)) {
			items = append(items, Object{"id": c.id, "email": c.email})
		}
	}
	write(w, http.StatusOK, Object{"items": items})
}
