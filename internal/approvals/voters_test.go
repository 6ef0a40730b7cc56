package approvals_test

import (
	"net/http"
	"testing"

	"commandcentral/internal/app/apptest"
)

// withGroup is an organization in which a payment needs some approvers from the group sre, which has three members.
type withGroup struct {
	guarded
	group  string
	voters [3]*apptest.Client
}

func guardByGroup(t *testing.T, count int) withGroup {
	s := apptest.New(t)
	g := withGroup{guarded: guarded{s, s.Owner.NewAgent(), s.Owner.NewMember("admin"), s.Owner.NewMember("member")}}
	var ids []string
	for i := range g.voters {
		g.voters[i] = s.Owner.NewMember("member")
		ids = append(ids, g.voters[i].ID)
	}
	g.group = "/groups/" + s.Owner.Create("/groups", JSON{"name": "SRE", "member_ids": ids})
	s.Owner.Enact(needing(fromSRE(count), "tool.pay"))
	return g
}

func fromSRE(count int) JSON {
	return JSON{"required_groups": []JSON{{"group": "sre", "count": count}}}
}

func TestOnlyThoseWhoWereInTheGroupWhenItWasAskedCountForIt(t *testing.T) {
	t.Parallel()
	g := guardByGroup(t, 2)
	approval := g.pay(1).Held()
	g.Owner.Put(g.group+"/members/"+g.member.ID, nil).Want(http.StatusNoContent)
	g.member.Approve(approval).Has(JSON{"missing": []string{"group:sre:2"}})
	g.admin.Approve(approval).Has(JSON{"missing": []string{"group:sre:2"}, "warnings.#": 0})
	g.voters[0].Approve(approval).Has(JSON{"missing": []string{"group:sre:1"}, "votes.2.groups": []string{"sre"}})

	// Coming back does not bring the vote back.
	g.Owner.Delete(g.group + "/members/" + g.voters[0].ID).Want(http.StatusNoContent)
	g.Owner.Put(g.group+"/members/"+g.voters[0].ID, nil).Want(http.StatusNoContent)
	g.voters[1].Approve(approval).Has(JSON{"state": "pending", "missing": []string{"group:sre:1"}})
	g.voters[2].Approve(approval).Has(JSON{"state": "approved"})
	g.pay(1).Want(http.StatusOK)
}

func TestAnApprovedOneEndsWhenItLosesAVoteThatItNeeds(t *testing.T) {
	t.Parallel()
	g := guardByGroup(t, 1)
	leftGroup := g.pay(1).Held()
	g.voters[0].Approve(leftGroup).Has(JSON{"state": "approved"})
	leftOrganization := g.pay(2).Held()
	g.member.Approve(leftOrganization).Want(http.StatusOK)
	g.voters[1].Approve(leftOrganization).Has(JSON{"state": "approved"})
	remove := func(member *apptest.Client) {
		membership := g.Owner.Get("/memberships?user_id=" + member.ID).Text("items.0.id")
		g.Owner.Delete("/memberships/" + membership).Want(http.StatusNoContent)
	}

	remove(g.member)
	g.Owner.Get(leftOrganization).Has(JSON{"state": "approved", "end_reason": nil, "votes.0.voter_left": true})
	remove(g.voters[1])
	g.Owner.Delete(g.group + "/members/" + g.voters[0].ID).Want(http.StatusNoContent)
	for _, approval := range []string{leftGroup, leftOrganization} {
		g.Owner.Get(approval).Has(JSON{"state": "cancelled", "end_reason": "voter_left"})
	}
	g.Owner.Get(leftGroup + "/history").Has(JSON{"items.#.event_name": []string{
		"approval.created", "approval.voted", "approval.approve", "approval.vote_lapsed", "approval.cancel",
	}})
	g.pay(1).Held()
}

func TestAVoteAndItsVotersRemovalAtOnceLeaveNothingApproved(t *testing.T) {
	t.Parallel()
	g := guardByGroup(t, 1)
	voter := g.voters[0]
	for amount := range 10 {
		approval := g.pay(amount).Held()
		apptest.Together(2, func(i int) *apptest.Response {
			if i == 0 {
				return voter.Approve(approval).Want(http.StatusOK)
			}
			return g.Owner.Delete(g.group + "/members/" + voter.ID).Want(http.StatusNoContent)
		})
		g.pay(amount).Held()
		g.Owner.Put(g.group+"/members/"+voter.ID, nil).Want(http.StatusNoContent)
	}
}

func TestRulesAboutOneGroupNeedTheLargerCountAndSayIfNobodyCouldMeetIt(t *testing.T) {
	t.Parallel()
	g := guardByGroup(t, 1)
	g.Owner.Enact(needing(fromSRE(4), "tool.pay"))
	g.Owner.Get(g.pay(1).Held()).Has(JSON{
		"missing": []string{"group:sre:4"},
		"warnings": []string{"requirements.required_groups[0]: This cannot be met: it needs 4 from the group sre, " +
			"and 3 could approve. Those who ask, cannot see it or joined later do not count. " +
			"Withdraw it, and ask again once that is mended. An agent's owner counts only if the rule has owner_may_vote."},
	})
}

func TestAPolicyNamesOnlyGroupsThatExist(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	const field = "rules[0].approval.required_groups[0]"
	owner.Post("/policies", apptest.Policy(needing(fromSRE(1), "tool.pay"))).Invalid(field + ".group")
	group := "/groups/" + owner.Create("/groups", JSON{"name": "SRE"})
	owner.Post("/policies", apptest.Policy(needing(fromSRE(0), "tool.pay"))).Invalid(field + ".count")

	policy := "/policies/" + owner.Create("/policies", apptest.Policy(needing(fromSRE(1), "tool.pay")))
	owner.Move(policy, "pending_approval").Want(http.StatusOK)
	owner.Delete(group).Want(http.StatusNoContent)
	owner.Move(policy, "active").Invalid(field + ".group")
}

func TestAGroupThatTakesOverASlugHasNoSayInWhatWasAskedBefore(t *testing.T) {
	t.Parallel()
	g := guardByGroup(t, 1)
	interns := "/groups/" + g.Owner.Create("/groups", JSON{"name": "Interns", "member_ids": []string{g.member.ID}})
	approval := g.pay(1).Held()
	g.Owner.Move("/policies/"+g.Owner.Get("/policies").Text("items.0.id"), "suspended").Want(http.StatusOK)
	g.Owner.Patch(g.group, JSON{"slug": "former"}).Want(http.StatusOK)
	g.Owner.Patch(interns, JSON{"slug": "sre"}).Want(http.StatusOK)
	g.member.Approve(approval).Has(JSON{"state": "pending"})
}
