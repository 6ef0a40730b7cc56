package app_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"commandcentral/internal/app/apptest"
)

func TestAnOrganizationWhoseOnlyOwnerIsDisabledGetsAnotherFromAmongItsMembers(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	operator, owner := s.Owner, s.NewOrganization()
	organization := owner.OrganizationID()
	admin := owner.NewMember("admin")
	heir := owner.NewMember("read_only")
	colleague := owner.NewMember("member")
	gone := owner.NewMember("member")
	operator.Patch("/platform/users/"+colleague.ID, JSON{"is_superuser": true}).Want(http.StatusOK)
	assert.Empty(t, operator.Move("/platform/users/"+gone.ID, "disabled").Want(http.StatusOK).Text("warnings"))

	mailbox := apptest.NewMailbox(t)
	mailing := s.Replica(mailbox.Option)
	appoint := func(email string) *apptest.Response {
		return operator.On(mailing).Post("/platform/organizations/"+organization+"/owner", JSON{"email": email})
	}
	appoint(heir.Email).Refused(http.StatusConflict, "owner_is_active")
	disabled := operator.Move("/platform/users/"+owner.ID, "disabled").Want(http.StatusOK)
	assert.Contains(t, disabled.Text("warnings.0"), "is left without an owner")

	for _, unfit := range []string{apptest.AdminEmail, colleague.Email, gone.Email, owner.Email, "stranger@example.com"} {
		appoint(unfit).Invalid("email")
	}
	appoint(heir.Email).Want(http.StatusOK)
	appoint(admin.Email).Refused(http.StatusConflict, "owner_is_active")
	heir.Get("/memberships/" + heir.MembershipID).Has(JSON{"role": "owner"})
	admin.Get("/audit?event_name=organization.owner_appointed").Has(JSON{"items.#.actor_id": []string{operator.ID}})

	mailing.RunBackground()
	var told []string
	for range 3 {
		told = append(told, mailbox.Next().To...)
	}
	assert.ElementsMatch(t, []string{owner.Email, admin.Email, heir.Email}, told)
}

func TestGivingSomethingToSomeoneWhoCannotUseItIsWarnedOf(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	able := s.Owner.NewMember("member")
	reader := s.Owner.NewMember("read_only")
	elsewhere := s.Owner.NewMember("member")
	s.Owner.Patch("/memberships/"+elsewhere.MembershipID, JSON{
		"workspace_ids": []string{s.Owner.Create("/workspaces", JSON{"name": "Asia"})},
	})
	ghost := s.Owner.Create("/people", JSON{"email": "ghost@example.com"})
	service, _ := s.Owner.NewService()
	incident := "/incidents/" + s.Owner.NewIncident(service)

	for id, want := range map[string]string{
		reader.ID: "incidents:write", elsewhere.ID: "cannot see its workspace", ghost: "not a member",
	} {
		assert.Contains(t, s.Owner.Patch(incident, JSON{"assignee_id": id}).Want(http.StatusOK).Text("warnings.0"), want)
	}
	assert.Empty(t, s.Owner.Patch(incident, JSON{"assignee_id": able.ID}).Want(http.StatusOK).Text("warnings"))
	s.Owner.Post("/incidents", JSON{
		"service_id": service, "title": "Down", "severity": "error", "assignee_id": reader.ID,
	}).Has(JSON{"warnings.#": 1})

	fitting := s.Owner.Post("/documents", JSON{
		"title": "Plan", "readers": []string{reader.ID}, "editors": []string{able.ID},
	})
	assert.Empty(t, fitting.Want(http.StatusCreated).Text("warnings"))
	project := s.Owner.Create("/projects", JSON{"name": "Shop"})
	document := s.Owner.Post("/documents", JSON{
		"title": "Plan", "project_id": project, "readers": []string{elsewhere.ID},
	}).Want(http.StatusCreated)
	assert.Contains(t, document.Text("warnings.0"), "readers: ")
	assert.Contains(t, s.Owner.Patch("/documents/"+document.Text("id"), JSON{"owner_id": reader.ID}).Text("warnings.0"),
		"owner_id: ")

	key := s.Owner.NewKey("projects:read")
	query := "/eligibility?permissions=incidents:write&workspace_id=" + s.Owner.Get(incident).Text("workspace_id") +
		"&ids=" + strings.Join([]string{able.ID, reader.ID, elsewhere.ID, ghost, key.ID}, ",")
	s.Owner.Get(query).Has(JSON{"ineligible": []string{reader.ID, elsewhere.ID, ghost, key.ID}})
	able.Get(query).Has(JSON{"ineligible": []string{reader.ID, elsewhere.ID, ghost}})
	elsewhere.Get(query).Invalid("workspace_id")
	s.Owner.Get("/eligibility?permissions=incident:write").Invalid("permissions")
	s.Owner.Get("/eligibility?ids=ana").Invalid("ids")
}

func TestWhatIsInUseNamesWhatRefersToIt(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	workspace := s.Owner.Create("/workspaces", JSON{"name": "Asia"})
	limit := JSON{"workspace_ids": []string{workspace}}
	member := s.Owner.NewMember("member")
	s.Owner.Patch("/memberships/"+member.MembershipID, limit).Want(http.StatusOK)
	key := s.Owner.NewKeyWith(JSON{"scopes": []string{"projects:read"}, "workspace_ids": []string{workspace}})
	invitation := s.Owner.Create("/invitations", JSON{
		"email": "new@example.com", "role": "member", "workspace_ids": []string{workspace},
	})

	detail := s.Owner.Delete("/workspaces/"+workspace).Refused(http.StatusConflict, "in_use").Text("detail")
	for _, name := range []string{
		"Asia", member.Email, s.Owner.Get("/api-keys/" + key.ID).Text("name"), "new@example.com",
	} {
		assert.Contains(t, detail, name)
	}
	s.Owner.Patch("/memberships/"+member.MembershipID, JSON{"workspace_ids": nil}).Want(http.StatusOK)
	s.Owner.Delete("/api-keys/" + key.ID).Want(http.StatusNoContent)
	s.Owner.Delete("/invitations/" + invitation).Want(http.StatusNoContent)

	project := s.Owner.Create("/projects", JSON{"name": "Shop", "workspace_id": workspace})
	assert.Contains(t, s.Owner.Delete("/workspaces/"+workspace).Refused(http.StatusConflict, "in_use").Text("detail"),
		"project")
	key = s.Owner.NewKeyWith(JSON{"scopes": []string{"projects:read"}, "project_ids": []string{project}})
	assert.Contains(t, s.Owner.Delete("/projects/"+project).Refused(http.StatusConflict, "in_use").Text("detail"),
		s.Owner.Get("/api-keys/"+key.ID).Text("name"))
	s.Owner.Delete("/api-keys/" + key.ID).Want(http.StatusNoContent)
	s.Owner.Delete("/projects/" + project).Want(http.StatusNoContent)
	s.Owner.Delete("/workspaces/" + workspace).Want(http.StatusNoContent)
}
