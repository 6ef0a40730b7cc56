package people_test

import (
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"

	"commandcentral/internal/app/apptest"
)

type JSON = apptest.JSON

func TestMain(m *testing.M) { apptest.Main(m) }

func TestANewGhostHasExactlyTheFrontEndsFields(t *testing.T) {
	t.Parallel()
	agency := apptest.New(t).Owner.Agency()

	bare := agency.Post("/team", JSON{
		"email": " Ana@Example.com ", "displayName": "", "avatarUrl": " ", "slackUserId": nil,
	}).Want(http.StatusCreated)
	id := bare.Text("teamMember.id")
	bare.Has(JSON{"@this": JSON{"teamMember": JSON{
		"id": id, "authUserId": nil, "email": "ana@example.com", "displayName": nil, "fullName": nil, "avatarUrl": nil,
		"isAdmin": false, "allowedTools": []string{}, "employmentStatus": "active", "benchStatus": "available",
		"clickupUserId": nil, "slackUserId": nil,
	}}})

	agency.Patch("/team/"+id, JSON{
		"email": "ana@example.org", "displayName": "Ana", "slackUserId": "U1", "allowedTools": []string{"a", "b", "a"},
	}).
		Want(http.StatusOK)
	agency.Patch("/team/"+id, JSON{"slackUserId": nil, "isAdmin": true}).Want(http.StatusOK)
	agency.TeamMember(id).Has(JSON{
		"email": "ana@example.org", "displayName": "Ana", "slackUserId": nil, "isAdmin": true,
		"allowedTools": []string{"a", "b"},
	})
	agency.Patch("/team/"+id, JSON{"avatarUrl": "javascript:alert(1)"}).
		Fails(http.StatusBadRequest, "validation_failed", "avatarUrl must be a URL")
	agency.Patch("/team/"+id, JSON{"email": nil}).Fails(http.StatusBadRequest, "validation_failed", "email")
}

func TestEveryMemberHasAPersonWithTheirUsersID(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	agency := s.Owner.Agency()
	agency.TeamMember(s.Owner.ID).Has(JSON{"authUserId": s.Owner.ID, "email": apptest.AdminEmail, "isAdmin": true})

	user := accept(s, invite(s, "bo@example.com", "read_only"), "Bo Berg").Want(http.StatusOK).Text("user_id")
	agency.TeamMember(user).Has(JSON{
		"authUserId": user, "displayName": "Bo Berg", "fullName": "Bo Berg", "isAdmin": false,
	})
}

func TestAnAddressIsOnePersonsInAnyLetterCase(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	agency := s.Owner.Agency()
	agency.Post("/team", JSON{"email": "ana@example.com"}).Want(http.StatusCreated)
	other := agency.NewGhost()
	before, entries := agency.Get("/team").Body, s.DB.Count(t, "audit_entries")

	for _, taken := range []string{"ANA@example.com", "Admin@Example.com"} {
		agency.Post("/team", JSON{"email": taken}).
			Fails(http.StatusConflict, "already_exists", "email belongs to another person")
		agency.Patch("/team/"+other, JSON{"email": taken}).
			Fails(http.StatusConflict, "already_exists", "email belongs to another person")
	}
	assert.Equal(t, before, agency.Get("/team").Body)
	assert.Equal(t, entries, s.DB.Count(t, "audit_entries"))

	s.NewOrganization().Agency().Post("/team", JSON{"email": "ana@example.com"}).Want(http.StatusCreated)
}

func TestNoOrganizationChangesTheAddressOfAnAccount(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	agency, member := owner.Agency(), owner.NewMember("member")
	path := "/team/" + member.ID

	agency.Patch(path, JSON{"email": member.Email, "displayName": "Same address"}).Want(http.StatusOK)
	agency.Patch(path, JSON{"email": "mine@example.com"}).Fails(http.StatusConflict, "not_editable", member.Email)
	owner.Delete("/memberships/" + member.MembershipID).Want(http.StatusNoContent)
	agency.Patch(path, JSON{"email": "mine@example.com"}).Fails(http.StatusConflict, "not_editable", member.Email)
}

func TestIsAdminOfAMemberFollowsTheMembershipRules(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	agency, member := owner.Agency(), owner.NewMember("read_only")
	path, membership := "/team/"+member.ID, "/memberships/"+member.MembershipID

	// A form sends the value back unchanged, and that is no change of role.
	peopleKey := owner.NewKey("people:write").Agency()
	peopleKey.Patch(path, JSON{"isAdmin": false}).Want(http.StatusOK)
	owner.Get(membership).Has(JSON{"role": "read_only"})

	peopleKey.Patch(path, JSON{"isAdmin": true, "displayName": "Boss"}).
		Fails(http.StatusForbidden, "forbidden", "memberships:write")
	owner.NewKey("people:write", "memberships:write").Agency().Patch(path, JSON{"isAdmin": true}).
		Fails(http.StatusForbidden, "forbidden", "cannot grant")
	agency.TeamMember(member.ID).Has(JSON{"isAdmin": false, "displayName": nil})

	agency.Patch(path, JSON{"isAdmin": true}).Want(http.StatusOK).Has(JSON{"teamMember.isAdmin": true})
	owner.LastEntry("event_name=membership.role_changed").Has(JSON{
		"changes.role": JSON{"old": "read_only", "new": "admin"},
	})
	member.Agency().Patch("/team/"+owner.ID, JSON{"isAdmin": false}).
		Fails(http.StatusForbidden, "forbidden", "Only an owner")
	agency.Patch("/team/"+owner.ID, JSON{"isAdmin": false}).Fails(http.StatusConflict, "last_owner", "only owner")

	agency.Patch(path, JSON{"isAdmin": false}).Want(http.StatusOK).Has(JSON{"teamMember.isAdmin": false})
	member.Agency().Get("/team").Want(http.StatusForbidden)
	owner.Patch(membership, JSON{"role": "admin"}).Want(http.StatusOK)
	agency.TeamMember(member.ID).Has(JSON{"isAdmin": true})
}

func TestOnlyAnInactiveGhostWithNoAssignmentsCanBeDeleted(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	agency := owner.Agency()
	ghost := agency.NewGhost()
	assignment := agency.Assign(agency.NewClient(), "", agency.RoleID("brand_manager"), ghost)

	agency.Delete("/team/"+ghost).Fails(http.StatusConflict, "in_use", "Archive them first")
	agency.Post("/team/"+ghost+"/archive", nil).Want(http.StatusOK).
		Has(JSON{"teamMember.employmentStatus": "inactive", "teamMember.benchStatus": "unavailable"})
	agency.Delete("/team/"+ghost).Fails(http.StatusConflict, "in_use", "still has assignments")
	agency.Post("/assignments/remove", JSON{"assignmentId": assignment}).Want(http.StatusOK)
	agency.Delete("/team/" + ghost).Want(http.StatusOK).Has(JSON{"@this": JSON{"ok": true}})
	agency.Delete("/team/"+ghost).Fails(http.StatusNotFound, "not_found", "no such person")

	agency.Post("/team/"+owner.ID+"/archive", nil).Want(http.StatusOK)
	agency.Delete("/team/"+owner.ID).Fails(http.StatusConflict, "in_use", "is a member")

	former := owner.NewMember("member")
	owner.Delete("/memberships/" + former.MembershipID).Want(http.StatusNoContent)
	agency.Delete("/team/"+former.ID).Fails(http.StatusConflict, "in_use", "was a member")
}
