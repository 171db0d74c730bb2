package e2e

import (
	"net/http"
	"net/http/httptest"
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
	equal(t, f.shopsOrder(), standin.Order{State: "holded", Total: 120, Comments: []string{
		"Example Co: purchase order 000000001, approved by Demo Admin. It is on hold, because only 100 USD was approved.",
	}})
}

func TestAnOrderThatTheShopCancelsFreesItsBudget(t *testing.T) {
	f, cart := newCheckout(t)
	f.rule("Budget", "MONTHLY_TOTAL", 40, managerUID)
	f.shop.With(func(s *standin.State) { s.Price = 30 })
	order(f.junior, cart).OK()
	for _, step := range [][2]string{{"complete", "30"}, {"closed", "0"}} {
		f.shop.With(func(s *standin.State) { s.Orders[0].State = step[0] })
		f.serveGateway("--magento-integration", tempFile(t, standin.Secrets))
		rig.Eventually(t, "the status", func() bool {
			return strings.Contains(f.admin.GQL(`{ company { orders { items { status } } } }`).Body, step[0])
		})
		f.junior.GQL(`{ customer { budgets { spent { value } } } }`).Has("data.customer.budgets.0.spent.value", step[1])
	}
}
