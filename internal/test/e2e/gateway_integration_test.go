package e2e

import (
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"rolebook/internal/core/job"
	"rolebook/internal/store"
	"rolebook/internal/test/rig"

	standin "rolebook/internal/test/shop"
)

func (f *front) shopsOrder() (o standin.Order) {
	f.shop.With(func(s *standin.State) { o = *s.Orders[0] })
	return o
}

func TestTheShopIsToldOnceWhoseAnOrderIsAndHoldsADearerOne(t *testing.T) {
	f, cart := approvedCheckout(t, "--magento-integration", tempFile(t, standin.Secrets))
	f.Stop()
	var commented atomic.Bool
	f.trouble(func(w http.ResponseWriter, r *http.Request, serve http.HandlerFunc) bool {
		if strings.HasSuffix(r.URL.Path, "/comments") && !commented.Swap(true) {
			serve(httptest.NewRecorder(), r)
			panic(http.ErrAbortHandler)
		}
		serve(w, r)
		f.shop.With(func(s *standin.State) { s.Price = 120 }) // It rises just after the cart was read.
		return true
	})
	order(f.junior, cart).OK()
	rig.Eventually(t, "the note's second attempt", func() bool {
		var left int64
		rig.Reading(t, f.DB, func(tx *store.Tx) error { return job.Unfinished(tx, job.OrderNote).Count(&left).Error })
		return left == 0
	})
	held := f.shopsOrder()
	equal(t, []any{held.State, held.Total, held.Comments}, []any{"holded", 120.0, []string{
		"Example Co: purchase order 000000001, approved by Demo Admin. Only 100 USD was approved. The order is on hold.",
	}})
}

func TestAnOrderThatTheShopCancelsFreesItsBudget(t *testing.T) {
	f, cart := newCheckout(t)
	f.rule("Budget", "MONTHLY_TOTAL", 40, managerUID)
	f.shop.With(func(s *standin.State) { s.Price = 30 })
	order(f.junior, cart).OK()
	f.shop.With(func(s *standin.State) { s.Orders[0].Cancel() })
	f.serveGateway("--magento-integration", tempFile(t, standin.Secrets))
	rig.Eventually(t, "the status", func() bool {
		return strings.Contains(f.admin.GQL(`{ company { orders { items { status } } } }`).Body, "canceled")
	})
	f.spent("0")
}

func TestDoctorSaysWhatIsWrong(t *testing.T) {
	f := newFront(t, standin.V247)
	unlinked := f.member()
	doctor := func(db, shop string, flags ...string) rig.Result {
		return rig.Run("", append([]string{"doctor", "--db", db, "--magento-url", shop, "--gateway-listen", "127.0.0.1:0",
			"--magento-integration", tempFile(t, standin.Secrets)}, flags...)...)
	}
	mild := doctor(f.DB, f.shop.URL)
	equal(t, mild.Code, 0)
	for _, line := range []string{"ok       database", "warning  mail", "ok       schema", "ok       integration", "warning  guest checkout", unlinked.email} {
		contains(t, mild.Out, line)
	}

	wrong := rig.Run("", "doctor", "--db", f.DB, "--magento-url", f.shop.URL, "--magento-integration", tempFile(t, "{consumer_key: a, consumer_secret: b, access_token: c, access_token_secret: d}"))
	equal(t, strings.Count(wrong.Out, "Check its four secrets"), 1)

	f.shop.With(func(s *standin.State) { s.MayNotHold, s.NoIntrospection = true, true })
	closed := httptest.NewServer(nil)
	closed.Close()
	missing := filepath.Join(t.TempDir(), "missing.db")
	bad := doctor(missing, f.shop.URL, "--gateway-members-only", "--smtp-url", "smtp://"+closed.Listener.Addr().String(), "--mail-from", cfo)
	contains(t, bad.Err, "found 4 problem(s)")
	for _, line := range []string{"PROBLEM  database", "PROBLEM  mail", "--gateway-schema", "Magento_Sales::hold", "ok       guest checkout"} {
		contains(t, bad.Out, line)
	}
	_, err := os.Stat(missing)
	equal(t, os.IsNotExist(err), true)
	unreached := doctor(f.DB, closed.URL)
	contains(t, unreached.Out, "PROBLEM  shop: The shop cannot be reached.")
	contains(t, unreached.Err, "found 1 problem(s)")
	contains(t, doctor(f.DB, f.shop.URL, "--magento-store", "nope").Out, "PROBLEM  shop: ")
	contains(t, rig.Run("", "doctor", "--db", f.DB).Out, "warning  shop: none is set")
}

func TestAnOrderThatRisesPastARuleIsHeld(t *testing.T) {
	f, cart := newCheckout(t, "--magento-integration", tempFile(t, standin.Secrets))
	f.Stop()
	f.shop.With(func(s *standin.State) { s.Price = 40 })
	f.intercept("placeOrder", func(w http.ResponseWriter, r *http.Request, serve http.HandlerFunc) {
		f.shop.With(func(s *standin.State) { s.Price = 900 })
		serve(w, r)
	})
	order(f.junior, cart).OK()
	rig.Eventually(t, "the note", func() bool { return f.shopsOrder().Comments != nil })
	equal(t, f.shopsOrder().State, "holded")
}
