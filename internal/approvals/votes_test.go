package approvals_test

import (
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"commandcentral/internal/app/apptest"
)

func TestTheRequesterAndThoseBehindItNeverVote(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	maker := owner.NewMember("admin")
	keeper := owner.NewMember("admin")
	heir := owner.NewMember("admin")
	impartial := owner.NewMember("admin")
	grandchild := maker.NewKey("*").NewKey("workspaces:write")
	agent := keeper.NewAgent("workspaces:write")
	agentsKey := maker.NewKeyWith(JSON{"agent_id": agent.ID})
	unrelatedKey := owner.NewKey("*")
	owner.Enact(needing(JSON{"required_roles": []string{"admin"}}, "workspace.created"))
	ask := func(c *apptest.Client) string { return c.Post("/workspaces", JSON{"name": "W"}).Held() }
	own := ask(maker)
	ofKey := ask(grandchild)
	ofAgent := ask(agentsKey)
	owner.Patch("/agents/"+agent.ID, JSON{"owner_id": heir.ID}).Want(http.StatusOK)
	latecomer := owner.NewMember("admin")

	for approval, barred := range map[string][]*apptest.Client{
		own: {maker}, ofKey: {maker}, ofAgent: {maker, keeper, heir},
	} {
		for _, voter := range append(barred, latecomer, unrelatedKey) {
			voter.Approve(approval).Refused(http.StatusForbidden, "forbidden")
		}
		owner.Move(approval, "approved").Refused(http.StatusUnprocessableEntity, "requirements_missing")
	}
	for voter, awaiting := range map[*apptest.Client]int{
		maker: 0, latecomer: 0, unrelatedKey: 0, keeper: 2, impartial: 3,
	} {
		voter.Get("/approvals?awaiting_me=true").Has(JSON{"items.#": awaiting})
	}
	impartial.Approve(ofAgent).Has(JSON{"state": "approved"})
}

func TestAQuorumNeedsItsNumberItsNamedApproversAndItsRoles(t *testing.T) {
	t.Parallel()
	g := guard(t, JSON{"minimum_approvals": 2, "required_roles": []string{"admin"}})
	named, third := g.Owner.NewMember("member"), g.Owner.NewMember("member")
	g.Owner.Enact(needing(JSON{"required_approvers": []string{named.ID}}, "tool.*"))
	approval := g.pay(1).Held()
	g.member.Approve(approval).Has(JSON{
		"missing": []string{"approvals:1", "approver:" + named.ID, "role:admin"}, "grounds.#": 2,
	})
	g.member.Approve(approval).Refused(http.StatusConflict, "already_voted")
	third.Approve(approval).Has(JSON{"missing": []string{"approver:" + named.ID, "role:admin"}})
	g.admin.Approve(approval).Has(JSON{"state": "pending"})
	named.Approve(approval).Has(JSON{"state": "approved", "missing": []string{}})

	// What was enough for the old rules is not for stricter ones.
	g.Owner.Enact(needing(JSON{"minimum_approvals": 9}, "tool.pay"))
	assert.NotEqual(t, approval, g.pay(1).Held())
}

func TestOneRejectionEndsItAndItStaysRejectedAfterItsTimeout(t *testing.T) {
	t.Parallel()
	g := guard(t, JSON{"minimum_approvals": 2, "timeout_seconds": 60})
	approval := g.pay(1).Held()
	g.member.Post(approval+"/votes", JSON{"decision": "reject", "comment": "No."}).Has(JSON{"state": "rejected"})
	g.admin.Approve(approval).Refused(http.StatusConflict, "state_conflict").Has(JSON{"state": "rejected"})
	g.Clock.Advance(2 * time.Minute)
	g.admin.Get(approval).Has(JSON{"state": "rejected"})
	assert.Equal(t, []string{"approval.created", "approval.voted", "approval.reject"},
		g.admin.All(approval+"/history?limit=3", "event_name")[:3])
	g.admin.Get("/audit?event_name=approval.expire").Has(JSON{"items.#": 0})
}

func TestACodeOrAnAssertionCountsOnceAndForOneApproval(t *testing.T) {
	t.Parallel()
	g := guard(t, JSON{"external": []string{"totp", "webauthn"}})
	app, key := g.member.EnrolTOTP(), g.admin.EnrolKey()
	first, second := g.pay(1).Held(), g.pay(2).Held()

	vote := JSON{"decision": "approve", "totp": app.Code()}
	g.member.Post(first+"/votes", JSON{"decision": "approve", "totp": app.CodeIn(time.Hour)}).Invalid("totp")
	for range 2 { // the repeat of an idempotent request needs no fresh code
		g.member.With("Idempotency-Key", "vote").Post(first+"/votes", vote).Has(JSON{"missing": []string{"webauthn"}})
	}
	g.member.Post(second+"/votes", vote).Invalid("totp")

	sign := func(approval string) JSON {
		return JSON{"webauthn": key.Answer(g.admin.Post(approval+"/challenge", nil).Want(http.StatusOK).Body)}
	}
	g.admin.Approve(first).Has(JSON{"state": "pending"})
	g.admin.Approve(second).Has(JSON{"missing": []string{"totp", "webauthn"}})
	g.admin.Post(second+"/verifications", sign(first)).Invalid("webauthn")
	proof := sign(second)
	g.admin.Post(second+"/verifications", proof).Has(JSON{"missing": []string{"totp"}})
	g.admin.Post(second+"/verifications", proof).Invalid("webauthn")
	g.admin.Post(first+"/verifications", proof).Invalid("webauthn")
	g.admin.Post(first+"/verifications", sign(first)).Has(JSON{
		"state": "approved", "votes.#.verified_by": [][]string{{"totp"}, {"webauthn"}},
	})
	g.pay(1).Want(http.StatusOK)
}

func TestACustomCheckIsAttestedByAKeyThatOwesNothingToTheRequester(t *testing.T) {
	t.Parallel()
	g := guard(t, JSON{"external": []string{"custom:scan"}})
	scanner, path := g.admin.NewKey("approvals:attest"), g.pay(1).Held()+"/attestations"
	clean := JSON{"name": "scan", "evidence": JSON{"report": "r-17"}}
	for _, unfit := range []*apptest.Client{
		g.admin, g.Owner.NewKey("approvals:attest"), g.admin.NewKey("approvals:write"),
	} {
		unfit.Post(path, clean).Refused(http.StatusForbidden, "forbidden")
	}
	scanner.Post(path, JSON{"name": "other", "evidence": JSON{"a": 1}}).Invalid("name")
	scanner.Post(path, JSON{"name": "scan", "evidence": JSON{}}).Invalid("evidence")
	scanner.Post(path, clean).Has(JSON{
		"state": "approved", "attestations.0.evidence.report": "r-17", "attestations.0.attested_by": scanner.ID,
	})
	g.pay(1).Want(http.StatusOK)
}

func TestNothingAwaitsAMemberWhoMayNotVote(t *testing.T) {
	t.Parallel()
	g := guard(t, JSON{})
	reader := g.Owner.NewMember("read_only")
	approval := g.pay(1).Held()
	reader.Approve(approval).Refused(http.StatusForbidden, "forbidden")
	reader.Get("/approvals?state=pending").Has(JSON{"items.#": 1})
	reader.Get("/approvals?awaiting_me=true").Has(JSON{"items.#": 0})
	g.member.Get("/approvals?awaiting_me=true").Has(JSON{"items.#": 1})
}
