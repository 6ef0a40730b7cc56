package people_test

import (
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"

	"commandcentral/internal/app/apptest"
)

func TestNeitherPoliciesNorApproversSeeASensitiveField(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	approver, person := s.Owner.NewMember("admin"), s.Owner.NewPerson()
	s.Owner.Enact(
		apptest.Rule("deny",
			`has(action.properties.input.data.government_id) || has(action.properties.input.data.date_of_birth)`,
			"person.updated"),
		apptest.Needing(JSON{"minimum_approvals": 1}, "person.updated"))

	path := "/people/" + person + "/components/identity"
	approval := s.Owner.Put(path, identity).Held()
	shown := approver.Approve(approval).Want(http.StatusOK).Body
	assert.Contains(t, shown, "components.identity.government_id")
	assert.NotContains(t, shown, passport)

	// The approval is for those very values, though it does not show them.
	s.Owner.Put(path, JSON{
		"legal_name": "Ana Alves", "preferred_name": nil, "date_of_birth": birthday, "government_id": "OTHER",
	}).Held()
	s.Owner.Put(path, identity).Want(http.StatusCreated)
	assertNowhere(t, s, person, birthday, passport)
}

func TestEveryChangedRowOfAnImportPassesThePolicies(t *testing.T) {
	t.Parallel()
	s := withSales(t)
	owner, approver := s.Owner, s.Owner.NewMember("admin")
	policy := owner.Enact(apptest.Rule("deny", `action.properties.input.data.title == "Head of sales"`, "person.updated"))
	for _, query := range []string{"?dry_run=true", ""} {
		assert.Contains(t, owner.Import(query, staff).Refused(http.StatusForbidden, "policy_denied").Text("detail"),
			"Row 3: ")
	}
	assert.Zero(t, s.DB.Count(t, `people WHERE standing = 'ghost'`))
	owner.Move("/policies/"+policy, "suspended").Want(http.StatusOK)

	hold := apptest.Needing(JSON{"minimum_approvals": 1}, "person.created")
	hold["when"] = `resource.properties.email == "sam@example.com"`
	owner.Enact(hold)
	owner.Import("?dry_run=true", staff).Refused(http.StatusForbidden, "approval_required")
	assert.Zero(t, s.DB.Count(t, `approvals WHERE state = 'pending'`))
	approver.Approve(owner.Import("", staff).Held()).Want(http.StatusOK)
	owner.Import("", staff).Want(http.StatusOK).Has(counts(3, 0, 0))
}

func TestTheEmploymentOfSomeoneNewInAFileCanBeApproved(t *testing.T) {
	t.Parallel()
	s := withSales(t)
	approver := s.Owner.NewMember("admin")
	hold := apptest.Needing(JSON{"minimum_approvals": 1}, "person.updated")
	hold["when"] = `action.properties.input.data.title == "Buyer"` // whose manager is new too
	s.Owner.Enact(hold)
	approver.Approve(s.Owner.Import("", staff).Held()).Want(http.StatusOK)
	s.Owner.Import("", staff).Want(http.StatusOK).Has(counts(3, 0, 0))
}

func TestAnApprovalIsForTheComponentAsItWas(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	approver := s.Owner.NewMember("admin")
	hold := apptest.Needing(JSON{"minimum_approvals": 1}, "person.updated")
	hold["when"] = `action.properties.input.data == "high"`
	s.Owner.Enact(hold)
	path := "/people/" + s.Owner.NewPerson() + "/components/x-grade"
	s.Owner.Put(path, `"mid"`).Want(http.StatusCreated)
	approver.Approve(s.Owner.Put(path, `"high"`).Held()).Want(http.StatusOK)
	s.Owner.Put(path, `"low"`).Want(http.StatusOK)
	approver.Approve(s.Owner.Put(path, `"high"`).Held()).Want(http.StatusOK)
	s.Owner.Put(path, `"high"`).Want(http.StatusOK)
}

func TestAPolicyForAGhostHoldsForThemOnceTheyHaveJoined(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	ghost := s.Owner.Create("/people", JSON{"email": "ana@example.com"})
	policy := apptest.Policy(apptest.Rule("deny", "true", "person.updated"))
	policy["scope"] = JSON{"type": "entities", "entity_ids": []string{"other", ghost}}
	id := s.Owner.EnactAt("/policies", policy)
	user := accept(s, invite(s, "ana@example.com", "member"), "Ana").Want(http.StatusOK).Text("user_id")
	s.Owner.Patch("/people/"+user, JSON{"full_name": "New"}).Refused(http.StatusForbidden, "policy_denied")
	s.Owner.LastEntry("entity_id=" + id).Has(JSON{"changes.scope.new.entity_ids": []string{"other", user}})
}
