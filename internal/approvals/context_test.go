package approvals_test

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"commandcentral/internal/app/apptest"
)

const release = "/entity-states/ci/deployment/1"

// pipeline is an organization in which a key's move to production needs one approval.
type pipeline struct {
	*apptest.Server
	job, author, reviewer *apptest.Client
}

func newPipeline(t *testing.T) pipeline {
	t.Parallel()
	s := apptest.New(t)
	p := pipeline{s, s.Owner.NewKey("entity_states:write"), s.Owner.NewMember("member"), s.Owner.NewMember("member")}
	p.job.Put(release, JSON{"state": "staging", "extra_data": JSON{"commit": "abc"}}).Want(http.StatusCreated)
	hold := needing(JSON{"minimum_approvals": 1, "timeout_seconds": 60}, "entity_state.*")
	hold["when"] = "action.properties.to == 'production'"
	s.Owner.Enact(hold)
	return p
}

func TestSomeoneForWhomItIsRequestedCanRejectButNotApprove(t *testing.T) {
	p := newPipeline(t)
	forAuthor := p.job.With("X-Requested-For", "stranger@example.com, "+strings.ToUpper(p.author.Email))
	approval := forAuthor.Move(release, "production").Held()
	assert.ElementsMatch(t, []any{
		JSON{"email": p.author.Email, "user_id": p.author.ID}, JSON{"email": "stranger@example.com", "user_id": nil},
	}, p.author.Get(approval).Get("requested_for").Value())
	p.author.Approve(approval).Refused(http.StatusForbidden, "forbidden")
	assert.Empty(t, p.author.All("/approvals?awaiting_me=true", "id"))
	assert.Len(t, p.reviewer.All("/approvals?awaiting_me=true", "id"), 1)
	p.reviewer.Approve(approval).Has(JSON{"state": "approved"})

	assert.NotEqual(t, approval, p.job.Move(release, "production").Held(), "the header was dropped")
	fewer := p.job.With("X-Requested-For", p.author.Email).Move(release, "production").Held()
	assert.NotEqual(t, approval, fewer)
	p.author.Post(fewer+"/votes", JSON{"decision": "reject"}).Has(JSON{"state": "rejected"})

	reordered := p.job.With("X-Requested-For", p.author.Email+",stranger@example.com,")
	reordered.Move(release, "production").Want(http.StatusOK)
	assert.ElementsMatch(t, []string{p.author.Email, "stranger@example.com"},
		p.Owner.LastEntry("event_name=entity_state.transition").Texts("extra_data.requested_for"))
}

func TestTheHeaderIsCheckedAndIsPartOfAnIdempotentRequest(t *testing.T) {
	p := newPipeline(t)
	p.job.With("X-Requested-For", "Ana Lopez").Move(release, "qa").Invalid("X-Requested-For")
	keyed := p.job.With("Idempotency-Key", "one")
	keyed.With("X-Requested-For", p.author.Email).Move(release, "qa").Want(http.StatusOK)
	assert.Equal(t, "idempotency_key_reused", keyed.Move(release, "qa").Text("code"))
}

func TestRulesSeeForWhomItIsRequested(t *testing.T) {
	p := newPipeline(t)
	p.Owner.Enact(apptest.Rule("deny", "!subject.properties.requested_for.exists(p, p.user_id != null)", "entity_state.*"))
	p.job.Move(release, "qa").Refused(http.StatusForbidden, "policy_denied")
	p.job.With("X-Requested-For", "stranger@example.com").Move(release, "qa").
		Refused(http.StatusForbidden, "policy_denied")
	p.job.With("X-Requested-For", p.author.Email).Move(release, "qa").Want(http.StatusOK)
}

func TestARequesterReadsItsOwnApprovalAndVotersSeeTheTarget(t *testing.T) {
	p := newPipeline(t)
	approval := p.job.Move(release, "production").Held()
	p.job.Get(approval).Has(JSON{"state": "pending", "target": nil})
	p.Owner.NewKey("entity_states:write").Get(approval).Refused(http.StatusForbidden, "forbidden")
	p.Owner.NewKey("approvals:read").Get(approval).Has(JSON{"target": nil})
	p.NewOrganization().Get(approval).Want(http.StatusNotFound)

	p.job.Patch(release, JSON{"extra_data": JSON{"commit": "def"}}).Want(http.StatusOK)
	p.reviewer.Get(approval).Has(JSON{"target.extra_data.commit": "abc", "target.state": "staging", "target.version": 1})
	assert.NotContains(t, p.reviewer.Get(approval+"/history").Body, `"abc"`)
}

func TestARequesterWhoCannotSeeTheTargetLearnsOnlyTheOutcome(t *testing.T) {
	p := newPipeline(t)
	agent := p.Owner.NewAgent("entity_states:read", "entity_states:write")
	approval := agent.Move(release, "production").Held()
	agent.Get(approval).Has(JSON{"target.extra_data.commit": "abc"})
	elsewhere := p.Owner.NewKeyWith(JSON{
		"agent_id": agent.ID, "workspace_ids": []string{p.Owner.Create("/workspaces", JSON{"name": "Asia"})},
	})
	elsewhere.Get(approval).Has(JSON{"state": "pending", "target": nil, "target_name": nil})
}

func TestAnApprovalEndsWhenItsTargetChanges(t *testing.T) {
	p := newPipeline(t)
	for name, change := range map[string]func(path string) *apptest.Response{
		"edited":  func(path string) *apptest.Response { return p.job.Patch(path, JSON{"extra_data": JSON{"a": 1}}) },
		"moved":   func(path string) *apptest.Response { return p.job.Move(path, "failed") },
		"deleted": p.Owner.Delete,
	} {
		path := release + name
		p.job.Put(path, JSON{"state": "staging"}).Want(http.StatusCreated)
		pending := p.job.Move(path, "production").Held()
		approved := p.job.Post(path+"/transitions", JSON{"to": "production", "input": JSON{"hurry": true}}).Held()
		p.reviewer.Approve(approved).Has(JSON{"state": "approved"})
		p.job.Post(path+"/transitions", JSON{"to": "qa", "dry_run": true}).Want(http.StatusOK)
		p.job.Get(pending).Has(JSON{"state": "pending"})

		require.Less(t, change(path).Status, 300)
		p.reviewer.Approve(pending).Refused(http.StatusConflict, "state_conflict")
		for _, approval := range []string{pending, approved} {
			p.job.Get(approval).Has(JSON{"state": "cancelled", "end_reason": "target_changed"})
		}
	}

	used := p.job.Move(release, "production").Held()
	p.reviewer.Approve(used).Want(http.StatusOK)
	p.job.Move(release, "production").Want(http.StatusOK)
	p.job.Get(used).Has(JSON{"state": "used", "end_reason": nil})
}

func TestAnOutdatedApprovalIsCancelledWithoutAnyoneLooking(t *testing.T) {
	p := newPipeline(t)
	p.job.Move(release, "production").Held()
	p.job.Move(release, "failed").Want(http.StatusOK)
	p.RunBackground()
	require.Eventually(t, func() bool {
		return p.DB.Count(t, `approvals WHERE end_reason = 'target_changed'`) == 1 && p.DB.Count(t, `wakeups`) == 0
	}, time.Minute, 20*time.Millisecond)
}

func TestAnApprovalIsNotLeftOpenByAChangeThatRacesWithIt(t *testing.T) {
	p := newPipeline(t)
	other := p.job.On(p.Replica())
	for round := range 30 {
		answers := apptest.Together(2, func(i int) *apptest.Response {
			if i == 0 {
				return p.job.Move(release, "production")
			}
			return other.Patch(release, JSON{"extra_data": JSON{"round": round}})
		})
		approval := p.job.Get(answers[0].Held())
		current := approval.Text("target_version") == answers[1].Want(http.StatusOK).Text("version")
		require.Equal(t, current, approval.Text("state") == "pending", approval.Body)
	}
}

func TestARefusalNamesThePreviousApprovalIfThatWasRejectedOrExpired(t *testing.T) {
	p := newPipeline(t)
	first := p.job.Move(release, "production")
	assert.False(t, first.Get("previous_approval").Exists())
	p.reviewer.Post(first.Held()+"/votes", JSON{"decision": "reject"}).Want(http.StatusOK)
	rejected := JSON{"previous_approval": JSON{"id": first.Text("approval_id"), "state": "rejected"}}
	p.job.Post(release+"/transitions", JSON{"to": "production", "dry_run": true}).Want(http.StatusForbidden).Has(rejected)

	second := p.job.Move(release, "production").Want(http.StatusForbidden).Has(rejected)
	p.Clock.Advance(time.Minute)
	p.job.Move(release, "production").Want(http.StatusForbidden).
		Has(JSON{"previous_approval": JSON{"id": second.Text("approval_id"), "state": "expired"}})
}

func TestAnAgentsOwnerVotesOnlyIfEveryRuleAllowsIt(t *testing.T) {
	t.Parallel()
	g := guard(t, JSON{"owner_may_vote": true, "chat_votes": true})
	approval := g.pay(1).Held()
	g.Owner.Get(approval).Has(JSON{"requirements.owner_may_vote": true, "requirements.minimum_approvals": 1})
	assert.Len(t, g.Owner.All("/approvals?awaiting_me=true", "id"), 1)
	g.Owner.Approve(approval).Has(JSON{"state": "approved"})
	g.pay(1).Want(http.StatusOK)

	g.Owner.Enact(needing(JSON{"chat_votes": true}, "tool.pay"))
	approval = g.pay(1).Held()
	assert.False(t, g.Owner.Get(approval).Has(JSON{"requirements.chat_votes": true}).
		Get("requirements.owner_may_vote").Bool())
	g.Owner.Approve(approval).Refused(http.StatusForbidden, "forbidden")

	g.Owner.Enact(needing(JSON{"owner_may_vote": true}, "project.created"))
	for _, requester := range []*apptest.Client{g.Owner, g.Owner.NewKey("*")} {
		g.Owner.Approve(requester.Post("/projects", JSON{"name": "A"}).Held()).Refused(http.StatusForbidden, "forbidden")
	}
}

func TestAnApprovalSaysWhatNobodyCouldGiveIt(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	agent, member := s.Owner.NewAgent(), s.Owner.NewMember("member")
	reader := s.Owner.NewMember("read_only")
	warnings := func(requirements JSON) (fields []string) {
		policy := s.Owner.Enact(needing(requirements, "tool.pay"))
		defer s.Owner.Move("/policies/"+policy, "suspended")
		for _, warning := range s.Owner.Get(agent.CallTool("pay", nil).Held()).Texts("warnings") {
			field, _, _ := strings.Cut(warning, ":")
			fields = append(fields, field)
		}
		return fields
	}
	assert.Empty(t, warnings(JSON{"minimum_approvals": 1, "required_approvers": []string{member.ID}}))
	assert.Equal(t, []string{"requirements.minimum_approvals"}, warnings(JSON{"minimum_approvals": 2}))
	assert.Equal(t, []string{"requirements.required_roles[0]"}, warnings(JSON{"required_roles": []string{"admin"}}))
	assert.Equal(t, []string{"requirements.required_approvers[0]"},
		warnings(JSON{"required_approvers": []string{reader.ID}}))

	s.Owner.Enact(needing(JSON{"required_approvers": []string{member.ID}}, "tool.search"))
	approval := agent.CallTool("search", nil).Held()
	s.Owner.Get(approval).Has(JSON{"warnings.#": 0})
	s.Owner.Delete("/memberships/" + s.Owner.Get("/memberships?user_id="+member.ID).Text("items.0.id")).
		Want(http.StatusNoContent)
	s.Owner.Get(approval).Has(JSON{"warnings.#": 1})
}

func TestAPolicyThatNeedsNobodysApprovalIsInNobodysList(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	id := owner.Create("/policies", apptest.Policy())
	approval := owner.Move("/policies/"+id, "pending_approval").Text("approval_id")
	assert.Empty(t, owner.All("/approvals", "id"))
	owner.Get("/approvals/" + approval).Has(JSON{"state": "approved"})
}
