package groups_test

import (
	"net/http"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"

	"commandcentral/internal/app/apptest"
)

type JSON = apptest.JSON

func TestMain(m *testing.M) { apptest.Main(m) }

func TestMembersAreAddedOnceAndLeaveWithTheOrganization(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	ana := s.Owner.NewMember("member")
	bo := s.Owner.NewMember("member")
	made := s.Owner.Post("/groups", JSON{"name": "Site Reliability", "member_ids": []string{ana.ID}})
	made.Want(http.StatusCreated).Has(JSON{"slug": "site-reliability", "member_count": 1, "managed_by": nil})
	group := "/groups/" + made.Text("id")
	for range 2 {
		s.Owner.Put(group+"/members/"+bo.ID, nil).Want(http.StatusNoContent)
	}
	assert.ElementsMatch(t, []string{ana.ID, bo.ID}, ana.All(group+"/members?limit=1", "user_id"))
	ana.Get("/groups?member_id=" + bo.ID).Has(JSON{"items.#.member_count": []int{2}})
	ana.Get("/groups?member_id=" + s.Owner.ID).Has(JSON{"items.#": 0})

	s.Owner.Delete("/memberships/" + s.Owner.Get("/memberships?user_id="+bo.ID).Text("items.0.id")).
		Want(http.StatusNoContent)
	s.Owner.Delete(group + "/members/" + bo.ID).Want(http.StatusNotFound)
	s.Owner.Get(group + "/history").Has(JSON{
		"items.#.event_name": []string{
			"group.created", "group.member_added", "group.member_added", "group.member_removed",
		},
		"items.3.extra_data.input.user_id": bo.ID,
	})
}

func TestOnlyMembersOfTheOrganizationJoinAndOnlyByHand(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	stranger := s.NewOrganization().ID
	s.Owner.Post("/groups", JSON{"name": "A", "member_ids": []string{stranger}}).Invalid("member_ids[0]")
	group := "/groups/" + s.Owner.Create("/groups", JSON{"name": "A"})
	s.Owner.Post("/groups", JSON{"name": "a"}).Want(http.StatusConflict)
	for _, user := range []string{stranger, uuid.NewString(), s.Owner.NewPerson()} {
		s.Owner.Put(group+"/members/"+user, nil).Invalid("user_id")
	}
	s.DB.Exec(t, `UPDATE groups SET managed_by = 'scim'`)
	s.Owner.Put(group+"/members/"+s.Owner.ID, nil).Refused(http.StatusConflict, "group_managed")
}

func TestAGroupsRoleCountsAsAGrant(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	key := owner.NewKey("groups:read", "groups:write")
	owner.Post("/groups", JSON{"name": "Owners", "role": "owner"}).Invalid("role")
	key.Post("/groups", JSON{"name": "Admins", "role": "admin"}).Want(http.StatusForbidden)
	plain := "/groups/" + key.Create("/groups", JSON{"name": "Plain"})
	key.Patch(plain, JSON{"role": "admin"}).Want(http.StatusForbidden)

	admins := "/groups/" + owner.Create("/groups", JSON{"name": "Admins", "role": "admin"})
	key.Put(admins+"/members/"+owner.ID, nil).Want(http.StatusForbidden)
	key.Patch(admins, JSON{"name": "Administrators"}).Want(http.StatusOK)
}

func TestARuleSeesAChangeOfGroupAtOnceOnEveryServer(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	member := s.Owner.NewMember("member").On(s.Replica())
	group := "/groups/" + s.Owner.Create("/groups", JSON{"name": "Makers"})
	policy := "/policies/" + s.Owner.Enact(
		JSON{
			"name": "makers", "effect": "deny", "actions": []string{"project.created"},
			"when": "!('makers' in subject.properties.groups)",
		},
		JSON{"name": "no leaving", "effect": "deny", "actions": []string{"group.member_removed"}})
	create := func() *apptest.Response { return member.Post("/projects", JSON{"name": apptest.Unique("p")}) }

	create().Refused(http.StatusForbidden, "policy_denied")
	s.Owner.Put(group+"/members/"+member.ID, nil).Want(http.StatusNoContent)
	create().Want(http.StatusCreated)
	s.Owner.Delete(group + "/members/" + member.ID).Want(http.StatusNoContent)
	create().Refused(http.StatusForbidden, "policy_denied")

	s.Owner.Delete(group).Refused(http.StatusConflict, "in_use")
	s.Owner.Patch(group, JSON{"slug": "builders"}).Refused(http.StatusConflict, "in_use")
	s.Owner.Patch(group, JSON{"name": "Builders"}).Want(http.StatusOK)
	s.Owner.Move(policy, "suspended").Want(http.StatusOK)
	s.Owner.Delete(group).Want(http.StatusNoContent)
}

func TestTheGroupsThatAQuestionSendsCountUnlessTheOrganizationHasThem(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	owner.Enact(JSON{
		"name": "finance", "effect": "allow", "actions": []string{"invoice.pay"},
		"when": "'finance' in subject.properties.groups",
	})
	ask := func() *apptest.Response {
		return owner.At("").Post("/access/v1/evaluation", JSON{
			"subject": JSON{"type": "user", "id": owner.ID, "properties": JSON{"groups": []string{"finance"}}},
			"action":  JSON{"name": "invoice.pay"}, "resource": JSON{"type": "invoice", "id": "1"},
		})
	}
	ask().Has(JSON{"decision": true})
	owner.Create("/groups", JSON{"name": "Unrelated"})
	ask().Has(JSON{"decision": true})
	finance := owner.Create("/groups", JSON{"name": "Finance"})
	ask().Has(JSON{"decision": false})
	owner.Put("/groups/"+finance+"/members/"+owner.ID, nil).Want(http.StatusNoContent)
	ask().Has(JSON{"decision": true})
}

func TestOtherSystemsKeepTheirOwnGroupEvents(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	owner.Post("/audit", JSON{"event_name": "group.created"}).Want(http.StatusCreated)
	owner.NewAgent("group.deleted")
	owner.Enact(JSON{"name": "theirs", "effect": "allow", "actions": []string{"group.created"}})
	owner.At("").Post("/access/v1/evaluation", JSON{
		"subject": JSON{"type": "customer", "id": "1"}, "action": JSON{"name": "group.created"},
		"resource": JSON{"type": "group", "id": uuid.NewString()},
	}).Has(JSON{"decision": true})
}

func TestAnAdminOfOneWorkspaceCannotChangeAGroup(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	group := "/groups/" + owner.Create("/groups", JSON{"name": "SRE"})
	admin := owner.NewMember("admin")
	membership := "/memberships/" + owner.Get("/memberships?user_id="+admin.ID).Text("items.0.id")
	owner.Patch(membership, JSON{"workspace_ids": []string{owner.Create("/workspaces", JSON{"name": "Staging"})}}).
		Want(http.StatusOK)
	admin.Get(group).Want(http.StatusOK)
	admin.Put(group+"/members/"+admin.ID, nil).Want(http.StatusForbidden)
}
