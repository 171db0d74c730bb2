package magento

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"sync/atomic"
	"testing"
	"time"

	"rolebook/internal/core/authn"
)

func TestOnlyTheGatewayRecallsAnOldAnswerWhileTheShopIsDown(t *testing.T) {
	var status atomic.Int64
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.WriteHeader(int(status.Load()))
		fmt.Fprint(w, `{"id": 7}`)
	}))
	defer server.Close()
	shop, err := New(Config{URL: server.URL, Timeout: time.Minute, SignInTimeout: time.Minute})
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		age       time.Duration
		status    int64
		mayRecall bool
		want      string
	}{
		{time.Minute, 503, true, "41"}, {time.Minute, 503, false, ""}, {2 * time.Hour, 503, true, ""},
		{time.Minute, 401, true, ""}, {time.Minute, 200, true, "7"}, {time.Second, 401, false, "41"},
	} {
		provider := NewProvider(shop)
		provider.answers.Put(authn.HashSecret("token"), answer{customer: "41", at: time.Now().Add(-c.age)}, 1)
		status.Store(c.status)
		if who, err := provider.Identify(t.Context(), authn.IdentifyRequest{Token: "token", AllowStale: c.mayRecall}); who.Subject != c.want || (err == nil) != (c.want != "") {
			t.Errorf("%+v: got %q, %v", c, who.Subject, err)
		}
	}
}
