package audit_test

import (
	"encoding/csv"
	"io"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"commandcentral/internal/app/apptest"
)

func TestALeafIsTheEntryThatTheAPIShows(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	s.Owner.Create("/audit", JSON{
		"event_name": "a.b", "rationale": "\"quoted\" \\ <é🚀>\r\n\x01\u2028", "failure_reason": "",
	})
	s.Seal()
	leaves := leavesOf(s.Owner, "/audit")
	for _, leaf := range leaves {
		_, entry, _ := strings.Cut(leaf, `,"id":`)
		assert.JSONEq(t, s.Owner.Get("/audit/"+gjson.Get(leaf, "id").String()).Body, `{"id":`+entry)
	}
	part := s.Owner.Get("/audit/export?size=2")
	assert.Equal(t, leaves[0]+"\n"+leaves[1]+"\n", part.Body)
	assert.Equal(t, "attachment; filename=audit-2.jsonl", part.Header.Get("Content-Disposition"))
}

func TestASpreadsheetShowsEveryExportedTextAsText(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	formulas := []string{"=1+1", "+1", "-1", "@SUM(A1)", "\t=1", "\r=1", "\n=1", "  =1", "＝1"}
	plain := []string{"a=1", "Überholt, \"quoted\"\nover two lines"}
	for _, value := range append(formulas, plain...) {
		s.Owner.Create("/audit", JSON{
			"event_name": "a.b", "rationale": value, "entity_id": value, "failure_reason": value, "correlation_id": value,
		})
	}
	s.Owner.With("X-Request-ID", "=2+2").Create("/projects", JSON{"name": "=HYPERLINK(1)"})
	s.Seal()

	content, marked := strings.CutPrefix(s.Owner.Get("/audit/export?format=csv").Want(http.StatusOK).Body, "\ufeff")
	assert.True(t, marked)
	rows, err := csv.NewReader(strings.NewReader(content)).ReadAll()
	require.NoError(t, err)
	require.Len(t, rows, 1+len(leavesOf(s.Owner, "/audit")))
	cell := func(row []string, column string) string { return row[slices.Index(rows[0], column)] }

	last := rows[len(rows)-1]
	assert.Equal(t, []string{"'=HYPERLINK(1)", "'=2+2", "true", "1", ""},
		[]string{
			cell(last, "entity_name"), cell(last, "request_id"), cell(last, "success"), cell(last, "entity_version"),
			cell(last, "tenant_id"),
		})
	assert.Equal(t, "=HYPERLINK(1)", gjson.Get(cell(last, "changes"), "name.new").String())
	for i, row := range rows[len(rows)-1-len(formulas)-len(plain) : len(rows)-1] {
		want := slices.Concat(formulas, plain)[i]
		if i < len(formulas) {
			want = "'" + want
		}
		for _, column := range []string{"rationale", "entity_id", "failure_reason", "correlation_id"} {
			assert.Equal(t, want, cell(row, column))
		}
	}
}

func TestOnlyThoseWithoutLimitsCanExport(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	workspaces := owner.All("/workspaces", "id")
	admin, member := owner.NewMember("admin"), owner.NewMember("member")
	admin.Get("/audit/export").Want(http.StatusOK)
	owner.Patch("/memberships/"+admin.MembershipID, JSON{"workspace_ids": workspaces}).Want(http.StatusOK)
	owner.Patch("/memberships/"+member.MembershipID, JSON{"permissions": JSON{"audit:export": true}})

	for _, limited := range []*apptest.Client{
		admin, member, owner.NewKeyWith(JSON{"scopes": []string{"*"}, "workspace_ids": workspaces}),
	} {
		limited.Get("/audit/export").Refused(http.StatusForbidden, "forbidden")
	}
}

func TestAnExportOfLongEntriesIsWholeAndBreaksOffWithItsCredential(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	key := s.Owner.NewKey("audit:export")
	// Far more than a connection's buffers hold, and than one page.
	s.DB.Exec(t, `
		WITH long AS (
			INSERT INTO audit_entries (organization_id, id, occurred_at, success, event_type, event_name, actor_type, request_id,
			                           changes, side_effects, extra_data, rationale)
			SELECT $1, gen_random_uuid(), now(), true, 'service_event', 'a.b', 'system', '', '{}', '[]', '{}', repeat('x',
			       1000000)
			FROM generate_series(1, 30)
			RETURNING organization_id, id)
		INSERT INTO audit_unsealed SELECT * FROM long`, s.Owner.OrganizationID())
	s.Seal()
	assert.Equal(t, checkpointOf(t, s.Owner, "/audit").Hash, rootOf(t, leavesOf(key, "/audit")))

	request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, s.URL+"/api/v1/audit/export", nil)
	require.NoError(t, err)
	request.Header.Set("Authorization", "Bearer "+key.Token)
	answer, err := http.DefaultClient.Do(request)
	require.NoError(t, err)
	defer answer.Body.Close()
	s.Owner.Delete("/api-keys/" + key.ID).Want(http.StatusNoContent)
	_, err = io.Copy(io.Discard, answer.Body)
	assert.ErrorIs(t, err, io.ErrUnexpectedEOF)
}
