//go:build full

package e2e

import (
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"rolebook/internal/test/rig"
)

// replicated is a server that reaches a primary under a name, which can also lead to a standby.
type replicated struct {
	*world
	primary, standby *rig.Postgres
	name             *rig.Relay
}

func eachWayToPostgres(t *testing.T, test func(*testing.T, replicated)) {
	t.Parallel()
	for _, way := range []string{"directly", "through PgBouncer"} {
		t.Run(way, func(t *testing.T) {
			r := replicated{primary: cluster(t, rig.StartPostgres)}
			r.standby, r.name = cluster(t, r.primary.StartStandby), rig.NewRelay(t, r.primary.Address())
			db := strings.Replace(r.primary.URL, r.primary.Address(), r.name.Address, 1)
			if way != "directly" {
				db = rig.PgBouncer(t, db)
			}
			r.world = worldOn(t, rig.Spawn(t, db, "--demo").Ready())
			test(t, r)
		})
	}
}

func (r replicated) await(what string, on *rig.Postgres, condition string) {
	db := rawDatabase(r.t, on.URL)
	rig.Eventually(r.t, what, func() (met bool) { return db.Raw("SELECT "+condition).Scan(&met).Error == nil && met })
}

func (r replicated) awaitReady() {
	rig.Eventually(r.t, "the recovery", func() bool {
		return !slices.ContainsFunc(make([]int, 20), func(int) bool { return r.guest.Get("/readyz").Status != 200 })
	})
}

func TestAServerNeverAnswersFromAStandby(t *testing.T) {
	eachWayToPostgres(t, func(t *testing.T, r replicated) {
		buyer := r.buyer()
		r.await("the standby", r.standby, "EXISTS (SELECT 1 FROM integrations)")
		rig.Must(t, rawDatabase(t, r.standby.URL).Exec("SELECT pg_wal_replay_pause()").Error)
		updateRole(r.admin, defaultRole, "revoke: [%s]", placeOrder).OK()

		r.name.Switch(r.standby.Address())
		rig.Eventually(t, "the log to name the cause", func() bool {
			r.guest.Get("/readyz").HasStatus(503)
			return strings.Contains(r.Log.String(), "standby")
		})
		buyer.GQL(`{ checkCompanyPermissions(resources: [%s]) { allowed } }`, placeOrder).Fails(503, "SERVICE_UNAVAILABLE")
		evaluate(r.office, "2", placeOrder, "1").HasStatus(503)
		r.guest.As("rb_unknown").Get(rolePath).HasStatus(503)
		signIn(r.guest, buyerEmail, password).HasStatus(503)

		r.name.Switch(r.primary.Address())
		r.awaitReady()
		equal(t, may(buyer, placeOrder), false)
		hosts := strings.Replace(r.primary.URL, "@", "@"+r.standby.Address()+",", 1)
		equal(t, rig.Run("", "token", "create", "--name", "Of two hosts, the primary", "--db", hosts).Code, 0)
	})
}

func TestFailoverToASynchronousStandbyUnderLoad(t *testing.T) {
	eachWayToPostgres(t, func(t *testing.T, r replicated) {
		for _, statement := range []string{"ALTER SYSTEM SET synchronous_standby_names = '*'", "SELECT pg_reload_conf()"} {
			rig.Must(t, rawDatabase(t, r.primary.URL).Exec(statement).Error)
		}
		r.await("synchronous replication", r.primary, "EXISTS (SELECT 1 FROM pg_stat_replication WHERE sync_state = 'sync')")
		var ws writers
		ws.start(r.office)
		defer ws.stop()
		// Each answer must be at least as new as the last change that was acknowledged before it was asked for.
		var stale, answered atomic.Int64
		ws.running.Go(func() {
			for !ws.stopping.Load() {
				before := ws.acknowledged.Load()
				if reply, err := r.admin.Try("POST", "/graphql", rig.Query(`{ companyRoleHistory { total_count } }`)); err == nil && reply.Succeeded() {
					if answered.Add(1); reply.Int("data.companyRoleHistory.total_count") < before+2 {
						stale.Add(1)
					}
				}
			}
		})
		await(t, &ws.acknowledged, 50)

		rig.Must(t, r.primary.Crash())
		r.name.Switch(r.standby.Address())
		await(t, &ws.refused, 20)
		rig.Must(t, r.standby.Promote())
		await(t, &ws.acknowledged, 50)
		await(t, &answered, 10)
		ws.stop()
		r.awaitReady()
		equal(t, stale.Load(), 0)
		ws.verify(t, r.world, ws.versions)
	})
}
