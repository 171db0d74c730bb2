package e2e

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"

	"rolebook/internal/store"
	"rolebook/internal/test/rig"
)

// receiver takes webhooks, and answers with its status. With 0 it hangs.
type receiver struct {
	URL    string
	status atomic.Int32
	mu     sync.Mutex
	got    []delivery
}

type delivery struct {
	Body   string
	Header http.Header
}

func newReceiver(t *testing.T) *receiver {
	r := &receiver{}
	r.status.Store(204)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, req *http.Request) {
		body, _ := io.ReadAll(req.Body)
		status := int(r.status.Load())
		r.mu.Lock()
		r.got = append(r.got, delivery{string(body), req.Header})
		r.mu.Unlock()
		if status == 0 {
			<-req.Context().Done()
			return
		}
		w.Header().Set("Location", "/elsewhere")
		if status == http.StatusTooManyRequests {
			w.Header().Set("Retry-After", "60")
		}
		w.WriteHeader(status)
	}))
	t.Cleanup(func() {
		server.CloseClientConnections()
		server.Close()
	})
	r.URL = server.URL
	return r
}

// await returns all that has come, once that is at least so much.
func (r *receiver) await(t *testing.T, count int) (got []delivery) {
	t.Helper()
	rig.Eventually(t, "the deliveries", func() bool {
		r.mu.Lock()
		defer r.mu.Unlock()
		got = slices.Clone(r.got)
		return len(got) >= count
	})
	return got
}

func (w *world) webhook(status int32, flags ...string) (r *receiver, secret string) {
	r = newReceiver(w.t)
	r.status.Store(status)
	return r, w.Run("", append([]string{"webhook", "add", "--url", r.URL}, flags...)...)
}

func TestAWebhookGetsItsEventsAsTheFeedHasThem(t *testing.T) {
	w := newWorld(t)
	other, _ := w.company("Other")
	r, _ := w.webhook(200, "--events", "role.*, company.deleted", "--company", fmt.Sprint(other))
	after := w.office.Get("/rest/V1/events").Text("next")
	w.role(demoCompany, "Elsewhere", credit)
	w.join(person{id: buyerID}, other)
	w.role(other, "Buyer", credit)
	feed := w.office.Get("/rest/V1/events?after=", after).Has("items.*.type", `["role.created", "member.added", "role.created"]`)
	w.office.Do("DELETE", rig.Path("/rest/V1/company/", other), "").OK()

	got := r.await(t, 2)
	equal(t, unmarshal[any](t, json.RawMessage(got[0].Body)), any(map[string]any{"type": "role.created", "timestamp": feed.At("items.2.timestamp"), "data": feed.At("items.2")}))
	contains(t, got[1].Body, `"type":"company.deleted"`)
	failsInOneLine(t, rig.Run("", "webhook", "add", "--url", r.URL, "--events", "roles.*", "--db", w.DB), "role.created")
	failsInOneLine(t, rig.Run("", "webhook", "add", "--url", "ftp://127.0.0.1", "--db", w.DB), "--url")
}

func TestWebhooksRetryAndFollowNoRedirect(t *testing.T) {
	w := newWorld(t)
	r, _ := w.webhook(307, "--events", "member.updated")
	updateUser(w.admin, buyerID, `job_title: "Secret"`).OK()
	r.await(t, 1)
	rig.Exec(t, w.DB, "UPDATE jobs SET expires_at = created_at") // Three days pass.
	rig.Eventually(t, "the last attempt", func() bool { return strings.Contains(w.Run("", "webhook", "list", "--json"), `"failed": 1`) })
	got := r.await(t, 2)
	equal(t, []any{len(got), got[1].Header.Get("Webhook-Id")}, []any{2, got[0].Header.Get("Webhook-Id")})
	failsInOneLine(t, rig.Run("", "webhook", "test", "1", "--db", w.DB), "follows no redirect")

	w.office.Do("DELETE", "/rest/V1/customers/2", "").OK()
	r.status.Store(200)
	contains(t, w.Run("", "webhook", "retry", "1"), "Queued 1 ")
	last := r.await(t, 4)[3].Body
	equal(t, []bool{strings.Contains(last, "member.updated"), strings.Contains(last, buyerEmail), strings.Contains(last, "Secret")}, []bool{true, false, false})
	rig.Eventually(t, "an empty queue", func() bool { return w.Metric("rolebook_webhook_backlog") == 0 })
}

func TestADeliverySurvivesAKill(t *testing.T) {
	w := spawnedWorld(t)
	r, _ := w.webhook(0)
	w.role(demoCompany, "Buyer", credit)
	first := r.await(t, 1)[0]
	w.Kill()
	r.status.Store(200)
	rig.Exec(t, w.DB, "UPDATE jobs SET due_at = due_at - 20") // The lease runs out.
	rig.Serve(t, w.DB)
	second := r.await(t, 2)[1]
	equal(t, []string{second.Body, second.Header.Get("Webhook-Id")}, []string{first.Body, first.Header.Get("Webhook-Id")})
}

func TestAHangingReceiverDelaysNothingElse(t *testing.T) {
	w := newWorld(t)
	hanging, _ := w.webhook(0)
	healthy, _ := w.webhook(200)
	w.role(demoCompany, "First", credit)
	hanging.await(t, 1)
	for i := range 5 {
		createUser(w.admin, fmt.Sprint(i, "@example.com"), defaultRole).OK()
	}
	healthy.await(t, 6)
	equal(t, []int{len(w.Mails("4@example.com")), len(hanging.await(t, 1))}, []int{1, 1}) // Its first is still under way.
}

func TestTheFeedSkipsNoEvent(t *testing.T) {
	w := newWorld(t)
	second := w.at(rig.Serve(t, w.DB))
	var writers sync.WaitGroup
	for i := range 6 {
		company, _ := w.company(fmt.Sprint("Co ", i))
		writers.Go(func() {
			for n := range 40 {
				body := rig.Fill(`{"role": {"role_name": %s, "company_id": %s, "permissions": %s}}`, fmt.Sprint("Role ", n), company, restPermissions(withAncestors(credit)))
				_, _ = []*world{w, second}[n%2].office.Try("POST", rolePath, body)
			}
		})
	}
	var finished atomic.Bool
	go func() {
		writers.Wait()
		finished.Store(true)
	}()
	var got, want []int64
	for next, n, last := "", 0, false; !last; n++ {
		last = finished.Load()
		reply := []*world{w, second}[n%2].office.Get("/rest/V1/events?limit=7&after=", next).OK()
		page := unmarshal[[]int64](t, reply.At("items.*.id"))
		got, next, last = append(got, page...), reply.Text("next"), last && len(page) == 0
	}
	rig.Reading(t, w.DB, func(tx *store.Tx) error { return tx.Table("events").Order("id").Pluck("id", &want).Error })
	slices.Sort(got)
	equal(t, []any{got, len(want) > 200}, []any{want, true})
	w.companyToken(demoCompany).Get("/rest/V1/events").Has("items.*.company_id", "[1, 1, 1, 1]")
	for _, query := range []string{"after=soon", "limit=0", "limit=1001"} {
		w.office.Get("/rest/V1/events?", query).HasStatus(400)
	}
}

func TestAReceiverCanPauseOrEndItsWebhook(t *testing.T) {
	w := newWorld(t)
	r, _ := w.webhook(429, "--events", "role.*")
	w.role(demoCompany, "First")
	w.role(demoCompany, "Second")
	rig.Eventually(t, "both to wait a minute", func() (both bool) {
		rig.Reading(t, w.DB, func(tx *store.Tx) error {
			var waiting int64
			err := tx.Table("jobs").Where("attempts = 1 AND due_at >= created_at + 59").Count(&waiting).Error
			both = waiting == 2
			return err
		})
		return both
	})
	equal(t, len(r.await(t, 1)), 1)

	r.status.Store(410)
	w.Run("", "webhook", "retry", "1")
	rig.Eventually(t, "both to fail", func() bool { return strings.Contains(w.Run("", "webhook", "list", "--json"), `"failed": 2`) })
	contains(t, w.Run("", "webhook", "list"), "turned off")
	w.role(demoCompany, "Third")
	equal(t, len(r.await(t, 2)), 2)
	contains(t, rig.Run("", "webhook", "remove", "1", "--db", w.DB).Err, "Dropped 2 event(s)")
}

func TestARotatedSecretSignsWhatIsQueuedToo(t *testing.T) {
	w := newWorld(t)
	r, old := w.webhook(503, "--events", "role.*")
	w.role(demoCompany, "First")
	r.await(t, 1)
	secret := w.Run("", "webhook", "rotate", "1")
	verifies := func(secret string) bool {
		got := r.await(t, 1)
		verifier, err := standardwebhooks.NewWebhook(secret)
		rig.Must(t, err)
		return verifier.Verify([]byte(got[len(got)-1].Body), got[len(got)-1].Header) == nil
	}
	r.status.Store(200)
	rig.Eventually(t, "both signatures", func() bool { return verifies(secret) && verifies(old) })
	rig.Exec(t, w.DB, "UPDATE webhooks SET former_secret_until = former_secret_until - 86400")
	w.Run("", "webhook", "test", "1")
	equal(t, []bool{verifies(secret), verifies(old)}, []bool{true, false})
}

func TestFailingMailAndWebhooksAreListed(t *testing.T) {
	w := newWorld(t, "--smtp-url", "smtp://127.0.0.1:1", "--mail-from", "rolebook@example.com")
	w.office.Get("/rest/V1/failures").Is(200, `{"mail": [], "webhooks": []}`)
	w.Run("", "webhook", "add", "--url", "http://127.0.0.1:1")
	w.office.Do("POST", "/rest/V1/customers/2/companies/1/invitation", "").OK()
	rig.Eventually(t, "both failures", func() bool { return strings.Count(w.office.Get("/rest/V1/failures").Body, "last_error") == 2 })
	w.office.Get("/rest/V1/failures").Has("mail.*.target", `[%s]`, buyerEmail).Has("webhooks.*.count", "[1]")
}
