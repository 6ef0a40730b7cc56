package units_test

import (
	"net/http"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"

	"commandcentral/internal/app/apptest"
)

func scopedTo(unit string, actions ...string) JSON {
	policy := apptest.Policy(apptest.Rule("deny", "true", actions...))
	policy["scope"] = JSON{"type": "organization", "unit_id": unit}
	return policy
}

func TestAPolicyHoldsInItsUnitAndBelowRightAfterEveryMove(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	owner, replica := s.Owner, s.Replica()
	division, elsewhere := owner.NewUnit(""), owner.NewUnit("")
	team := owner.NewUnit(owner.NewUnit(division))
	ana, ben := owner.NewMember("member").On(replica), owner.NewMember("member").On(replica)
	owner.Put("/units/"+team+"/members/"+ana.ID, nil).Want(http.StatusOK)
	owner.EnactAt("/policies", scopedTo(division, "project.created"))

	// The replica remembers each answer, and the next change is made on the other server.
	bound := func() (bound []bool) {
		for _, member := range []*apptest.Client{ana, ben} {
			answer := member.Post("/projects", JSON{"name": apptest.Unique("project")})
			bound = append(bound, answer.Status != http.StatusCreated)
			if answer.Status != http.StatusCreated {
				answer.Refused(http.StatusForbidden, "policy_denied")
			}
		}
		return bound
	}
	assert.Equal(t, []bool{true, false}, bound())
	for i, step := range []struct {
		change func() *apptest.Response
		want   []bool
	}{
		{func() *apptest.Response { return owner.Patch("/units/"+team, JSON{"parent_id": elsewhere}) }, []bool{false, false}},
		{func() *apptest.Response { return owner.Patch("/units/"+team, JSON{"parent_id": division}) }, []bool{true, false}},
		{func() *apptest.Response { return owner.Employ(ben.ID, team, nil) }, []bool{true, true}},
		{func() *apptest.Response { return owner.Delete("/units/" + team + "/members/" + ana.ID) }, []bool{false, true}},
		{func() *apptest.Response { return owner.Employ(ben.ID, elsewhere, nil) }, []bool{false, false}},
		{func() *apptest.Response { return owner.Import("", "email,unit\n"+ben.Email+","+division) }, []bool{false, true}},
		{func() *apptest.Response {
			return owner.Delete("/people/" + ben.ID + "/components/employment")
		}, []bool{false, false}},
		{func() *apptest.Response { return owner.Put("/units/"+division+"/members/"+ana.ID, nil) }, []bool{true, false}},
	} {
		assert.Less(t, step.change().Status, http.StatusMultipleChoices, "step %d", i)
		assert.Equal(t, step.want, bound(), "step %d", i)
	}
}

func TestAPolicyGuardsTheUnitsBelowItsOwnAndKeepsThatFromBeingDeleted(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	division := owner.NewUnit("")
	team := owner.NewUnit(division)
	owner.Post("/policies", scopedTo(uuid.NewString(), "unit.updated")).Invalid("scope.unit_id")
	owner.EnactAt("/policies", scopedTo(division, "unit.updated", "unit.created"))

	owner.Post("/units", JSON{"name": "Below", "unit_type": "team", "parent_id": team}).
		Refused(http.StatusForbidden, "policy_denied")
	owner.Patch("/units/"+owner.NewUnit(""), JSON{"parent_id": team}).Refused(http.StatusForbidden, "policy_denied")
	owner.Put("/units/"+team+"/components/metadata", JSON{}).Refused(http.StatusForbidden, "policy_denied")
	owner.Put("/units/"+owner.NewUnit("")+"/components/metadata", JSON{}).Want(http.StatusCreated)
	owner.Delete("/units/" + team).Want(http.StatusNoContent)
	assert.Contains(t, owner.Delete("/units/"+division).Refused(http.StatusConflict, "in_use").Text("detail"), "policy")
}

func TestComponentsFreezeWithAPolicyOrAnAgent(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	agent := "/agents/" + owner.NewAgent().ID
	owner.Move(agent, "decommissioned").Want(http.StatusOK)
	for _, path := range []string{agent, "/policies/" + owner.Enact(apptest.Rule("deny", "true", "project.kill"))} {
		owner.Put(path+"/components/x-note", JSON{}).Refused(http.StatusConflict, "not_editable")
	}
}
