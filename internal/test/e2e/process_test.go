package e2e

import (
	"bufio"
	"fmt"
	"io"
	"maps"
	"math/rand/v2"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"rolebook/internal/store"
	"rolebook/internal/test/rig"
)

func TestSIGKILLLosesNoAcknowledgedChange(t *testing.T) {
	w := spawnedWorld(t)
	var ws writers
	random := rand.New(rand.NewPCG(1, 1))
	for range 50 {
		ws.start(w.office)
		await(t, &ws.acknowledged, 1+random.Int64N(10))
		w.Kill()
		ws.stop()
		w = w.at(rig.Spawn(t, w.DB).Ready())
	}
	ws.verify(t, w, ws.versions)
}

func TestServersThatStartTogetherShareEverything(t *testing.T) {
	t.Parallel()
	db := rig.Database(t)
	var servers []*rig.Server
	for range 5 {
		servers = append(servers, rig.Spawn(t, db, "--demo"))
	}
	w := worldOn(t, servers[0].Ready())
	for _, s := range servers {
		w.admin.At(s.Ready()).GQL(`{ company { id users { total_count } } }`).Data(`{"company": {"id": "MQ==", "users": {"total_count": 2}}}`)
	}
	w.admin.GQL(`mutation { revokeCustomerToken { result } }`).OK()
	for _, s := range servers {
		whoAmI(w.admin.At(s)).Fails(401, "TOKEN_REVOKED")
	}
}

func TestARevokeOnOneServerHoldsOnTheOtherAtOnce(t *testing.T) {
	w := spawnedWorld(t)
	servers, buyer := []*rig.Server{w.Server, rig.Spawn(t, w.DB).Ready()}, w.buyer()
	for round := range 1000 {
		writer, reader := w.admin.At(servers[round%2]), buyer.At(servers[1-round%2])
		updateRole(writer, defaultRole, `revoke: [%s]`, placeOrder).OK()
		equal(t, may(reader, placeOrder), false)
		updateRole(writer, defaultRole, `grant: [%s]`, placeOrder).OK()
		equal(t, may(reader, placeOrder), true)
	}
}

func TestRacingDeletesLeaveOneDefaultRole(t *testing.T) {
	w := spawnedWorld(t)
	servers := []*rig.Server{w.Server, rig.Spawn(t, w.DB).Ready()}
	removeUser(w.admin, buyerID).OK()
	for round := range 25 {
		for i := range 3 {
			w.role(demoCompany, fmt.Sprint(round, "-", i))
		}
		roles := w.admin.GQL(`{ companyRoles { items { id } } }`).Texts("data.companyRoles.items.*.id")
		equal(t, together(t, len(roles), func(i int) (rig.Client, string) {
			return w.admin.At(servers[i%2]), rig.Query(`mutation { deleteCompanyRole(id: %s) { success } }`, roles[i])
		}), map[string]int{"": 3, "ONLY_ROLE": 1})
		w.admin.GQL(`{ companyRoles { items { is_default } } }`).Has("data.companyRoles.items", `[{"is_default": true}]`)
	}
}

func TestSIGTERMLetsARunningRequestFinish(t *testing.T) {
	w := spawnedWorld(t)
	address := strings.TrimPrefix(w.URL, "http://")
	conn, err := net.Dial("tcp", address)
	rig.Must(t, err)
	defer conn.Close()
	body := rig.Query(`mutation { createCompanyRole(input: {name: "Last", permissions: []}) { role { name } } }`)
	fmt.Fprintf(conn, "POST /graphql HTTP/1.1\r\nHost: a\r\nContent-Type: application/json\r\nAuthorization: Bearer %s\r\nExpect: 100-continue\r\nContent-Length: %d\r\n\r\n",
		w.admin.Token, len(body))
	read := func(replies *bufio.Reader) string {
		resp, err := http.ReadResponse(replies, nil)
		rig.Must(t, err)
		defer resp.Body.Close()
		text, _ := io.ReadAll(resp.Body)
		return resp.Status + " " + string(text)
	}
	replies := bufio.NewReader(conn)
	equal(t, read(replies), "100 Continue ")

	rig.Must(t, w.Process.Signal(syscall.SIGTERM))
	rig.Eventually(t, "the port to close", func() bool {
		probe, err := net.Dial("tcp", address)
		return err != nil || probe.Close() != nil
	})
	fmt.Fprint(conn, body)
	equal(t, read(replies), `200 OK {"data":{"createCompanyRole":{"role":{"name":"Last"}}}}`)
	equal(t, w.Wait(), 0)
}

func TestABusyDatabaseRefusesChangesAndGoesOnReading(t *testing.T) {
	w := spawnedWorld(t)
	rig.InDatabase(t, w.DB, func(*store.Tx) error {
		equal(t, together(t, 20, func(i int) (rig.Client, string) {
			if i%2 == 0 {
				return w.admin, rig.Query(`{ companyRoleHistory { total_count } }`)
			}
			return w.admin, rig.Query(`mutation { createCompanyRole(input: {name: "Waiting", permissions: []}) { role { id } } }`)
		}), map[string]int{"": 10, "SERVICE_UNAVAILABLE": 10})
		// If each of these waited in turn, the reply would miss the server's deadline.
		w.admin.GQL("mutation {" + repeat(40, `a#: createCompanyRole(input: {name: "#", permissions: []}) { role { id } }`) + "}").HasStatus(503)
		return nil
	})
	createRole(w.admin, "Waiting").OK()
}

func TestABackupTakenDuringWritesIsWhole(t *testing.T) {
	w := spawnedWorld(t)
	file := filepath.Join(t.TempDir(), "backup.db")
	var ws writers
	ws.start(w.office)
	defer ws.stop()
	await(t, &ws.acknowledged, 50)
	ws.mu.Lock()
	before := maps.Clone(ws.versions)
	ws.mu.Unlock()

	if rig.OnPostgres() {
		failsInOneLine(t, rig.Run("", "backup", file, "--db", w.DB), "pg_dump")
		w.Run("", "copy", "--to", file)
	} else {
		w.Run("", "backup", file)
		failsInOneLine(t, rig.Run("", "backup", file, "--db", w.DB), "never overwrites")
	}
	await(t, &ws.acknowledged, 10)
	ws.stop()

	info, err := os.Stat(file)
	rig.Must(t, err)
	equal(t, info.Mode().Perm(), 0o600)
	ws.verify(t, w.at(rig.Spawn(t, file).Ready()), before)
	ws.verify(t, w, ws.versions)
}

func TestAnInterruptedApplyLeavesTheOldState(t *testing.T) {
	w := spawnedWorld(t)
	rig.Exec(t, w.DB, `INSERT INTO companies (revision, status, admin_id, uuid, name, name_key, legal_name, email, email_key, created_at, extra)
		WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 5000) SELECT 1, 1, 1, '', '', '', '', '', '', 0, '{}' FROM n`)
	file := returns + "templates:\n"
	for i := range 100 {
		file += fmt.Sprintf("  - {name: T%d, permissions: [Acme::request]}\n", i)
	}
	before := dump(t, w.DB)
	for _, signal := range []os.Signal{syscall.SIGINT, syscall.SIGKILL} {
		apply := rig.Command(t, rig.Binary(t), "apply", tempFile(t, file), "--db", w.DB)
		written := func() (size int64) {
			if !rig.OnPostgres() {
				info, _ := os.Stat(w.DB + "-wal")
				return info.Size() >> 20
			}
			rig.Reading(t, w.DB, func(tx *store.Tx) error {
				return tx.Raw("SELECT last_value / 1000 FROM roles_id_seq").Scan(&size).Error
			})
			return size
		}
		var said rig.Buffer
		apply.Stderr = &said
		start := written()
		rig.Must(t, apply.Start())
		rig.Eventually(t, "apply to be well under way", func() bool { return written() > start+1 })
		equal(t, may(w.admin, "Acme::request"), false)
		rig.Must(t, apply.Process.Signal(signal))
		equal(t, apply.Wait() != nil, true)
		equal(t, strings.Contains(said.String(), "nothing was left half done"), signal == syscall.SIGINT)
		equal(t, dump(t, w.DB), before)
	}
	createRole(w.admin, "Afterwards").OK()
}
