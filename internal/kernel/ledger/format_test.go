package ledger

import (
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5/pgtype"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/mod/sumdb/tlog"

	"commandcentral/internal/platform/secrets"
)

// What these tests pin is in databases and in auditors' files. If one fails, mend the code and not the test.

func TestTheBytesOfALeafNeverChange(t *testing.T) {
	t.Parallel()
	id := func(last string) pgtype.UUID {
		return pgtype.UUID{Bytes: uuid.MustParse("0190a1b2-c3d4-7e5f-8a6b-00000000000" + last), Valid: true}
	}
	full := &row{
		id: id("1"), organization: id("2"), actor: id("3"), workspace: id("4"), tenant: id("5"), project: id("6"),
		eventType: column("transition_denied"), eventName: column("project.kill"), entityType: column("project"),
		entityID:   column("a/b"),
		entityName: column("<Café> & 🚀\u2028\x7f"), entityVersion: pgtype.Int8{Int64: 7, Valid: true},
		actorType: column("user"),
		fromState: column("active"), toState: column("killed"), transitionName: column("kill"),
		success:       pgtype.Bool{Valid: true},
		failureReason: column{}, rationale: column("\"a\"\\\n\t\x1f"), requestID: column("request"),
		correlationID: column("order"),
		changes:       column(`{"n":{"old":1.10,"new":1e400}}`), sideEffects: column("[ \r\n]"),
		extraData: column(`{"z":"\u00e9","a":null}`),
		occurredAt: pgtype.Timestamptz{
			Time: time.Date(2030, 1, 31, 10, 30, 0, 120_000, time.FixedZone("", 3600)), Valid: true,
		},
	}
	assert.Equal(t, `{"position":12,"previous_hash":"AQIDAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA=",`+
		`"id":"0190a1b2-c3d4-7e5f-8a6b-000000000001","organization_id":"0190a1b2-c3d4-7e5f-8a6b-000000000002",`+
		`"event_type":"transition_denied","event_name":"project.kill","entity_type":"project","entity_id":"a/b",`+
		"\"entity_name\":\"<Café> & 🚀\u2028\x7f\","+
		`"entity_version":7,"actor_type":"user","actor_id":"0190a1b2-c3d4-7e5f-8a6b-000000000003",`+
		`"from_state":"active","to_state":"killed","transition_name":"kill","success":false,"failure_reason":"",`+
		`"rationale":"\"a\"\\\u000a\u0009\u001f","workspace_id":"0190a1b2-c3d4-7e5f-8a6b-000000000004",`+
		`"tenant_id":"0190a1b2-c3d4-7e5f-8a6b-000000000005","project_id":"0190a1b2-c3d4-7e5f-8a6b-000000000006",`+
		`"request_id":"request","correlation_id":"order","changes":{"n":{"old":1.10,"new":1e400}},"side_effects":[   ],`+
		`"extra_data":{"z":"\u00e9","a":null},"occurred_at":"2030-01-31T09:30:00.00012Z"}`,
		string(full.appendLeaf(nil, 12, tlog.Hash{1, 2, 3})))

	assert.Equal(t,
		`{"position":0,"previous_hash":null,"id":null,"organization_id":null,"event_type":null,"event_name":null,`+
			`"entity_type":null,"entity_id":null,"entity_name":null,"entity_version":null,"actor_type":null,"actor_id":null,`+
			`"from_state":null,"to_state":null,"transition_name":null,"success":null,"failure_reason":null,"rationale":null,`+
			`"workspace_id":null,"tenant_id":null,"project_id":null,"request_id":null,"correlation_id":null,`+
			`"changes":null,"side_effects":null,"extra_data":null,"occurred_at":null}`,
		string(new(row).appendLeaf(nil, 0, tlog.Hash{})))
}

func TestASecretAlwaysGivesTheSameKeys(t *testing.T) {
	t.Parallel()
	keys, err := secrets.NewKeyring("a secret of at least thirty-two bytes")
	require.NoError(t, err)
	assert.Equal(t, "commandcentral/10cf4fbb05ec/platform+b02da21f+ARIfjdhsIShnBJRTtEOhEdJW6H220QU5q5maP8/vxV+p",
		KeyOf(keys, uuid.Nil).Public)
	assert.Equal(t,
		"commandcentral/10cf4fbb05ec/0190a1b2-c3d4-7e5f-8a6b-000000000002+46414226+"+
			"Af99Zg87xBpSCw/ZSvomU8++fLS2+0aYXyP35JPyet52",
		KeyOf(keys, uuid.MustParse("0190a1b2-c3d4-7e5f-8a6b-000000000002")).Public)
}
