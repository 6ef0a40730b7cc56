package main

import (
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"commandcentral/e2e/rig"
	"commandcentral/internal/platform/pgtest"
)

func TestAnOutsideDatabaseIsMigratedOnlyWhenAsked(t *testing.T) {
	t.Parallel()
	for name, url := range map[string]string{"owner": pgtest.Empty(t).URL(), "superuser": pgtest.Empty(t).SuperuserURL()} {
		t.Run(name, func(t *testing.T) {
			sh := newShell(t, "CC_DATABASE_URL="+url, secretKey, "CC_ADMIN_PASSWORD="+rig.Password)
			assert.Contains(t, sh.Fails("serve"), `run "commandcentral migrate up"`)
			s := sh.Serve("--migrate")
			s.Admin()
			assert.NotContains(t, s.Output(), rig.Password)
			assert.Contains(t, sh.With(secretKey+"!").Fails("serve"), "CC_SECRET_KEY (--secret-key) is not the secret")
		})
	}
}

func TestMigrateAsksBeforeItDropsAndRecoversFromAFailure(t *testing.T) {
	t.Parallel()
	db := pgtest.New(t)
	sh := newShell(t, "CC_DATABASE_URL="+db.URL(), secretKey)
	latest := pgtest.Values[int](t, db, `SELECT version FROM schema_migrations`)[0]

	assert.Contains(t, sh.Fails("migrate", "down", "1"), "nothing was changed")
	assert.Contains(t, sh.Fails("migrate", "down", "999", "--yes"), "cannot undo 999")
	assert.NotContains(t, sh.Succeeds("migrate", "status"), "pending")
	sh.Given("yes\n").Succeeds("migrate", "down", "1")
	sh.Succeeds("migrate", "down", "1", "--yes")
	assert.Equal(t, 2, strings.Count(sh.Succeeds("migrate", "status"), "pending"))
	sh.Succeeds("migrate", "up")

	db.Exec(t, `UPDATE schema_migrations SET dirty = true`)
	assert.Contains(t, sh.Fails("serve", "--migrate"), "migrate force")
	assert.Contains(t, sh.Fails("migrate", "force", "999"), "there is no migration 999")
	sh.Succeeds("migrate", "force", strconv.Itoa(latest))
	assert.NotContains(t, sh.Succeeds("migrate", "status"), "would not start")

	db.Exec(t, `UPDATE schema_migrations SET version = 999`)
	assert.Contains(t, sh.Fails("serve", "--migrate"), "upgrade commandcentral")
}

func TestEveryMigrationCanBeUndoneOnRealData(t *testing.T) {
	t.Parallel()
	db := pgtest.New(t)
	sh := newShell(t, "CC_DATABASE_URL="+db.URL(), secretKey)
	sh.Serve("--demo").Stop()
	latest := pgtest.Values[int](t, db, `SELECT version FROM schema_migrations`)[0]

	// The log is sealed from version 19 on, and no later migration may take anything out of its entries.
	const sealing = 19
	sh.Succeeds("migrate", "down", strconv.Itoa(latest-sealing), "--yes")
	sh.Succeeds("migrate", "up")
	sh.Succeeds("audit", "verify")
	sh.Succeeds("migrate", "down", strconv.Itoa(latest), "--yes")
	assert.Equal(t, latest, strings.Count(sh.Succeeds("migrate", "status"), "pending"))
}

func TestAStartAfterAKillDuringAMigrationFinishesIt(t *testing.T) {
	t.Parallel()
	db := pgtest.New(t)
	sh := newShell(t, "CC_DATABASE_URL="+db.URL(), secretKey, "CC_ADMIN_PASSWORD="+rig.Password)
	latest := pgtest.Values[int](t, db, `SELECT version FROM schema_migrations`)[0]
	const beforeWorkflows = 30
	sh.Succeeds("migrate", "down", strconv.Itoa(latest-beforeWorkflows), "--yes")

	release := db.Hold(t, `LOCK organizations`)
	kill := sh.Background("serve", "--migrate")
	db.AwaitBlocked(t)
	kill()
	release()

	assert.NotContains(t, sh.Succeeds("migrate", "status"), "dirty")
	sh.Serve("--migrate").Admin()
}
