package ledger

import (
	"encoding/base64"
	"encoding/hex"
	"strconv"
	"time"

	"github.com/jackc/pgx/v5/pgtype"
	"golang.org/x/mod/sumdb/tlog"
)

// row is an entry as its leaf has it. The bytes of a leaf are not stored, so every later build must
// write them exactly as this one does. That is why they come from the columns' own text and owe nothing
// to trail.Entry or to a JSON library. A new column may be added at the end, and only where it is not null.
//
// Its texts are the driver's buffer, and last until the next row is read.
type row struct {
	id, organization, actor, workspace, tenant, project, circle pgtype.UUID

	eventType, eventName, entityType, entityID, entityName, actorType,
	fromState, toState, transitionName, failureReason, rationale, requestID, correlationID,
	changes, sideEffects, extraData column

	entityVersion pgtype.Int8
	success       pgtype.Bool
	occurredAt    pgtype.Timestamptz
}

const rowColumns = `
	id, nullif(organization_id, platform()), event_type, event_name, entity_type, entity_id, entity_name, entity_version,
	actor_type, actor_id, from_state, to_state, transition_name, success, failure_reason, rationale,
	workspace_id, tenant_id, project_id, request_id, correlation_id, changes, side_effects, extra_data, occurred_at,
	circle_id`

func (r *row) targets() []any {
	return []any{
		&r.id, &r.organization, &r.eventType, &r.eventName, &r.entityType, &r.entityID, &r.entityName, &r.entityVersion,
		&r.actorType, &r.actor, &r.fromState, &r.toState, &r.transitionName, &r.success, &r.failureReason, &r.rationale,
		&r.workspace, &r.tenant, &r.project, &r.requestID, &r.correlationID, &r.changes, &r.sideEffects, &r.extraData,
		&r.occurredAt, &r.circle,
	}
}

// column is a text or json value, uncopied. It is nil for NULL.
type column []byte

// ScanBytes implements pgtype.BytesScanner.
func (c *column) ScanBytes(value []byte) error {
	*c = value
	return nil
}

// appendLink starts a leaf. The tree needs neither member, but with them a copy of the log shows by itself where it
// was changed.
func appendLink(b []byte, position int64, previous tlog.Hash) []byte {
	b = strconv.AppendInt(append(b, `{"position":`...), position, 10)
	if position == 0 {
		return append(b, `,"previous_hash":null`...)
	}
	b = base64.StdEncoding.AppendEncode(append(b, `,"previous_hash":"`...), previous[:])
	return append(b, '"')
}

// appendLeaf writes one line of JSON, without its line feed.
func (r *row) appendLeaf(b []byte, position int64, previous tlog.Hash) []byte {
	l := leafWriter(appendLink(b, position, previous))
	l.id("id", r.id)
	l.id("organization_id", r.organization)
	l.text("event_type", r.eventType)
	l.text("event_name", r.eventName)
	l.text("entity_type", r.entityType)
	l.text("entity_id", r.entityID)
	l.text("entity_name", r.entityName)
	if l.member("entity_version", r.entityVersion.Valid) {
		l = strconv.AppendInt(l, r.entityVersion.Int64, 10)
	}
	l.text("actor_type", r.actorType)
	l.id("actor_id", r.actor)
	l.text("from_state", r.fromState)
	l.text("to_state", r.toState)
	l.text("transition_name", r.transitionName)
	if l.member("success", r.success.Valid) {
		l = strconv.AppendBool(l, r.success.Bool)
	}
	l.text("failure_reason", r.failureReason)
	l.text("rationale", r.rationale)
	l.id("workspace_id", r.workspace)
	l.id("tenant_id", r.tenant)
	l.id("project_id", r.project)
	l.text("request_id", r.requestID)
	l.text("correlation_id", r.correlationID)
	l.json("changes", r.changes)
	l.json("side_effects", r.sideEffects)
	l.json("extra_data", r.extraData)
	if l.member("occurred_at", r.occurredAt.Valid) {
		l = append(r.occurredAt.Time.UTC().AppendFormat(append(l, '"'), time.RFC3339Nano), '"')
	}
	if r.circle.Valid {
		l.id("circle_id", r.circle)
	}
	return append(l, '}')
}

type leafWriter []byte

// member writes a name, and null unless a value is to follow.
func (l *leafWriter) member(name string, present bool) bool {
	*l = append(append(append(*l, `,"`...), name...), `":`...)
	if !present {
		*l = append(*l, "null"...)
	}
	return present
}

func (l *leafWriter) id(name string, id pgtype.UUID) {
	if !l.member(name, id.Valid) {
		return
	}
	b := append(*l, '"')
	for _, group := range [][]byte{id.Bytes[:4], id.Bytes[4:6], id.Bytes[6:8], id.Bytes[8:10]} {
		b = append(hex.AppendEncode(b, group), '-')
	}
	*l = append(hex.AppendEncode(b, id.Bytes[10:]), '"')
}

// text escapes only what JSON demands.
func (l *leafWriter) text(name string, value column) {
	if !l.member(name, value != nil) {
		return
	}
	b := append(*l, '"')
	for _, c := range value {
		switch {
		case c == '"' || c == '\\':
			b = append(b, '\\', c)
		case c < ' ':
			b = hex.AppendEncode(append(b, `\u00`...), []byte{c})
		default:
			b = append(b, c)
		}
	}
	b = append(b, '"')
	*l = b
}

// json copies a value. A line break in one can only be spacing.
func (l *leafWriter) json(name string, value column) {
	if !l.member(name, value != nil) {
		return
	}
	b := *l
	for _, c := range value {
		if c == '\n' || c == '\r' {
			c = ' '
		}
		b = append(b, c)
	}
	*l = b
}
