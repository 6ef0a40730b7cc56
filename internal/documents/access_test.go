package documents_test

import (
	"net/http"
	"path"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"commandcentral/internal/app/apptest"
)

const secret = "Merger with Initech"

// traces returns the routes on which c finds the document at a path, or its title.
func traces(s *apptest.Server, c *apptest.Client, document string, more ...string) []string {
	s.Seal()
	id := path.Base(document)
	found := []string{}
	for _, route := range append([]string{
		"/documents", "/documents?q=merger", "/documents?tag=board", document, document + "/history",
		document + "/versions/1", "/audit?limit=500", "/audit?entity_id=" + id, "/events?limit=500",
	}, more...) {
		if body := c.Get(route).Body; strings.Contains(body, id) || strings.Contains(body, secret) {
			found = append(found, route)
		}
	}
	return found
}

func TestARestrictedDocumentIsAbsentForEveryoneElseWithAllItsPast(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	author := s.Owner.NewMember("member")
	reader := s.Owner.NewMember("read_only")
	editor := s.Owner.NewKey("*")
	other := s.Owner.NewMember("member")
	everyoneElse := []*apptest.Client{other, s.Owner, s.Owner.NewMember("admin"), s.Owner.NewKey("*")}

	document := newDocument(author, JSON{"title": secret, "tags": []string{"board"}})
	upload(author, document, "terms").Want(http.StatusOK)
	other.Move(document, "archived").Want(http.StatusConflict)
	publish := other.With("Idempotency-Key", "publish")
	publish.Move(document, "published").Want(http.StatusOK)
	first := other.Get(document + "/history").Text("items.0.id")
	everywhere := traces(s, other, document)
	assert.Len(t, everywhere, 9)

	author.Patch(document, JSON{"readers": []string{reader.ID}, "editors": []string{editor.ID}}).Want(http.StatusOK)
	for _, c := range []*apptest.Client{author, reader, editor} {
		assert.Equal(t, everywhere, traces(s, c, document))
	}
	later := s.Owner.Create("/workspaces", JSON{"name": "Later"})
	for _, c := range everyoneElse {
		assert.Empty(t, traces(s, c, document))
		for _, answer := range []*apptest.Response{
			c.Get(document + "/content"), c.Get(document + "/revisions"), c.Get("/audit/" + first),
			c.Patch(document, JSON{"readers": nil}), upload(c, document, "mine"), c.Move(document, "archived"),
			c.Delete(document),
		} {
			answer.Refused(http.StatusNotFound, "not_found")
		}
		stream := c.Follow("/events/stream")
		for event := stream.Next(); event.Text("data.entity_id") != later; event = stream.Next() {
			assert.NotContains(t, event.Body, path.Base(document))
		}
		stream.Close()
	}
	publish.Move(document, "published").Refused(http.StatusNotFound, "not_found")
	assert.Contains(t, s.Owner.Get("/audit/export?format=jsonl").Want(http.StatusOK).Body, secret,
		"an export carries everything")

	author.Patch(document, JSON{"readers": []string{}}).Want(http.StatusOK)
	assert.Empty(t, traces(s, reader, document))
	author.Patch(document, JSON{"readers": nil}).Want(http.StatusOK)
	assert.Equal(t, everywhere, traces(s, other, document))
}

func TestARestrictedDraftLeavesNoTraceOnceItIsDeleted(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	author := s.Owner.NewMember("member")
	document := newDocument(author, JSON{"title": secret, "readers": []string{}})
	author.Delete(document).Want(http.StatusNoContent)
	assert.Empty(t, traces(s, s.Owner, document))
	assert.Equal(t, []string{"document.deleted", "document.created"},
		author.All("/audit?entity_type=document", "event_name"))
}

func TestOnlyEditorsChangeADocumentThatNamesAnyone(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	author := s.Owner.NewMember("member")
	editor := s.Owner.NewMember("member")
	other := s.Owner.NewMember("member")
	document := newDocument(author, JSON{})
	upload(other, document, "open to all").Want(http.StatusOK)
	for field, value := range (JSON{"readers": []string{}, "editors": []string{other.ID}, "owner_id": other.ID}) {
		other.Patch(document, JSON{field: value}).Refused(http.StatusForbidden, "forbidden")
	}

	for _, lists := range []JSON{
		{"readers": []string{other.ID, s.Owner.ID}}, {"readers": nil, "editors": []string{editor.ID}},
	} {
		author.Patch(document, lists).Want(http.StatusOK)
		for _, c := range []*apptest.Client{other, s.Owner} {
			c.Get(document + "/content").Want(http.StatusOK)
			for _, answer := range []*apptest.Response{
				upload(c, document, "mine"), c.Patch(document, JSON{"title": "Mine"}), c.Move(document, "published"),
				c.Delete(document),
			} {
				answer.Refused(http.StatusForbidden, "forbidden")
			}
		}
	}
	author.LastEntry("event_type=permission_denied").Has(JSON{
		"actor_id": s.Owner.ID, "extra_data.action": "document.deleted",
	})
	upload(editor, document, "edited").Want(http.StatusOK)

	// An admin can hand over a document that they see, as when its owner has left.
	s.Owner.Patch(document, JSON{"owner_id": other.ID}).Want(http.StatusOK)
	other.Move(document, "published").Want(http.StatusOK)
}

func TestApprovalsAndRefusalsHideARestrictedDocumentToo(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	author := s.Owner.NewMember("member")
	reader := s.Owner.NewMember("member")
	other := s.Owner.NewMember("admin")
	document := newDocument(author, JSON{"title": secret})
	policy := s.Owner.Enact(apptest.Needing(JSON{"minimum_approvals": 1}, "document.publish", "document.created"))
	publishing := author.Move(document, "published").Held()
	assert.Contains(t, traces(s, other, document, "/approvals"), "/approvals")

	author.Patch(document, JSON{"readers": []string{reader.ID}, "policy_ids": []string{policy}}).Want(http.StatusOK)
	twin := JSON{"title": secret, "readers": []string{reader.ID}}
	creating := author.Post("/documents", twin).Held()
	reader.Get(publishing).Has(JSON{"state": "cancelled", "end_reason": "target_changed"})
	publishingAgain := author.Move(document, "published").Held()
	for _, approval := range []string{publishing, publishingAgain, creating} {
		assert.Empty(t, traces(s, other, document, "/approvals", "/approvals?q=merger", "/approvals?awaiting_me=true",
			approval, approval+"/history"))
		other.Approve(approval).Want(http.StatusNotFound)
	}
	reader.Approve(publishingAgain).Want(http.StatusOK)
	reader.Approve(creating).Want(http.StatusOK)
	author.Post("/documents", twin).Want(http.StatusCreated)
	assert.Empty(t, traces(s, other, document, "/approvals", "/documents?policy_id="+policy))
	assert.Len(t, reader.All("/documents?policy_id="+policy, "id"), 1)
}

func TestTheAttemptsAtCreatingADocumentFollowItsLaterRestriction(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	author, voter := s.Owner.NewMember("member"), s.Owner.NewMember("member")
	s.Owner.Enact(apptest.Needing(JSON{"minimum_approvals": 1}, "document.created"))
	draft := JSON{"title": secret}
	approval := author.Post("/documents", draft).Held()
	author.Post("/documents", draft).Held()
	voter.Approve(approval).Has(JSON{"state": "approved"})
	document := newDocument(author, draft)
	voter.Get(approval).Want(http.StatusOK)

	author.Patch(document, JSON{"readers": []string{}}).Want(http.StatusOK)
	assert.Empty(t, traces(s, voter, document, "/approvals"))
	author.Get(approval).Want(http.StatusOK)
	author.Patch(document, JSON{"readers": nil}).Want(http.StatusOK)
	voter.Get(approval).Want(http.StatusOK)
}
