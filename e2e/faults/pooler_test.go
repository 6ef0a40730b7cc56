//go:build e2e

package faults

import (
	"fmt"
	"net/http"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"

	"commandcentral/e2e/rig"
	"commandcentral/internal/platform/embedded"
)

// behindPooler returns a cluster, and a shell whose commands reach it through PgBouncer as its superuser,
// whom nothing but the request role keeps from seeing every organization's rows.
func behindPooler(t *testing.T, mode string) (*rig.Cluster, func(parameters string) rig.Shell) {
	cluster := rig.NewCluster(t)
	pooler := rig.NewPooler(t, newProxy(t, cluster.Socket()).address, mode, embedded.Superuser)
	return cluster, func(parameters string) rig.Shell {
		url := fmt.Sprintf("postgres://%s@%s/postgres?sslmode=disable%s", embedded.Superuser, pooler, parameters)
		return rig.NewShell(t, "CC_DATABASE_URL="+url, "CC_SECRET_KEY="+rig.Secret, "CC_LOG_LEVEL=warn")
	}
}

func TestRowLevelSecurityHoldsBehindATransactionPooler(t *testing.T) {
	t.Parallel()
	cluster, shell := behindPooler(t, "transaction")
	server := shell("&default_query_exec_mode=cache_describe").Serve("--migrate")
	admin := server.Admin()
	key := admin.Post("/api-keys", `{"name": "Load", "scopes": ["*"]}`).Text("secret")
	// Each write notes how many organizations it can see, and each read can only pass under row-level security.
	cluster.Exec(`CREATE TABLE witnessed (seen int)`)
	cluster.Exec(`GRANT ALL ON witnessed TO PUBLIC`)
	cluster.Exec(`CREATE FUNCTION witness() RETURNS trigger LANGUAGE plpgsql AS
		'BEGIN INSERT INTO witnessed SELECT count(*) FROM organizations; RETURN NULL; END'`)
	cluster.Exec(`CREATE TRIGGER witness AFTER INSERT OR UPDATE ON entity_states FOR EACH ROW EXECUTE FUNCTION witness()`)
	cluster.Exec(`CREATE POLICY hide ON workspaces AS RESTRICTIVE FOR SELECT USING (name <> 'Hidden')`)
	admin.Post("/workspaces", `{"name": "Hidden"}`)
	admin.Post("/platform/organizations", `{"name": "Other"}`)

	const clients, moves = 16, 25
	var running sync.WaitGroup
	for i := range clients {
		running.Go(func() {
			c := rig.Client{T: t, Server: server, Token: key}
			door := fmt.Sprint("/entity-states/house/door/", i)
			c.Do(http.MethodPut, door, `{"state": "new"}`)
			for n := range moves {
				c.Post(door+"/transitions", fmt.Sprintf(`{"to": "state-%d"}`, n))
				assert.Equal(t, "1", c.Get("/workspaces").Text("items.#"))
			}
		})
	}
	running.Wait()
	assert.Equal(t, clients*(moves+1), cluster.Count(`witnessed WHERE seen = 1`))
	assert.Zero(t, cluster.Count(`witnessed WHERE seen <> 1`))
}

func TestWhatCannotWorkBehindAPoolerIsRefusedByName(t *testing.T) {
	t.Parallel()
	_, shell := behindPooler(t, "transaction")
	shell("").Succeeds("migrate", "up")
	// PgBouncer keeps track of prepared statements from 1.21 on, but not as it is set up here.
	for _, mode := range []string{"exec", "simple_protocol", "describe_exec", "cache_statement"} {
		assert.Contains(t, shell("&default_query_exec_mode="+mode).Fails("serve"), "default_query_exec_mode="+mode)
	}
	assert.Contains(t, shell("").Fails("backup", "dump"), "through a transaction pooler")
}

func TestAPoolerInSessionModeNeedsNothingSpecial(t *testing.T) {
	t.Parallel()
	_, shell := behindPooler(t, "session")
	server := shell("&default_query_exec_mode=cache_statement").Serve("--migrate")
	server.Admin().Post("/projects", `{"name": "Pooled"}`)
	server.Stop()
	shell("").Succeeds("backup", "dump")
}
