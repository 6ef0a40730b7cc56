package organizations_test

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"commandcentral/internal/app/apptest"
)

type JSON = apptest.JSON

func TestMain(m *testing.M) { apptest.Main(m) }

func TestAUserNamesAnOrganizationUnlessTheyHaveOne(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	user, key := s.Owner.In(""), s.Owner.NewKey("*")
	user.Create("/projects", JSON{"name": "In the first"})
	second := s.Owner.Create("/platform/organizations", JSON{"name": "Zweite Straße"})

	user.Get("/projects").Refused(http.StatusBadRequest, "organization_required")
	for named, projects := range map[string]int{"Default": 1, second: 0, strings.ToUpper(second): 0, "zweite-straße": 0} {
		user.In(named).Get("/projects").Has(JSON{"items.#": projects})
	}
	user.In("imaginary").Get("/projects").Want(http.StatusNotFound)
	user.In("imaginary").Get("/platform/organizations").Has(JSON{"items.#": 2})
	key.In("default").Get("/projects").Want(http.StatusOK)
	key.In(second).Get("/projects").Want(http.StatusNotFound)

	user.Get("/organizations").Has(JSON{"items.#.slug": []string{"zweite-straße", "default"}})
	key.Get("/organizations").Has(JSON{"items.#.slug": []string{"default"}})
	user.In(second).Get("/workspaces").Has(JSON{"items.#.slug": []string{"default"}})
}

func TestSlugsAreUniqueAndNeverLookLikeIDs(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	owner.Post("/platform/organizations", JSON{"name": "x", "slug": "DEFAULT"}).
		Refused(http.StatusConflict, "already_exists")
	owner.Post("/platform/organizations", JSON{"name": "x", "slug": owner.OrganizationID()}).Invalid("slug")
}

func TestOperatorsSeeNothingInsideAnOrganization(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	founded := s.Owner.Post("/platform/organizations", JSON{"name": "Acme", "owner_email": "boss@example.com"}).
		Want(http.StatusCreated)
	path := "/platform/organizations/" + founded.Text("id")

	s.Clock.Advance(8 * 24 * time.Hour)
	operator := s.SignIn(apptest.AdminEmail)
	s.Anonymous().Post("/invitations/accept", JSON{
		"token": founded.Text("invitation.token"), "password": apptest.Password,
	}).Invalid("token")
	boss := s.Join(operator.Post(path+"/owner-invitations", JSON{"email": "boss@example.com"}).Want(http.StatusCreated).
		Text("token"))
	project := boss.Create("/projects", JSON{"name": "Confidential"})

	refusal := operator.Post(path+"/owner-invitations", JSON{"email": apptest.AdminEmail}).Want(http.StatusConflict)
	operator.Post(path+"/owner-invitations", JSON{"email": boss.Email}).Want(http.StatusConflict).Has(JSON{
		"detail": refusal.Text("detail"),
	})
	operator.In("acme").Get("/projects/" + project).Want(http.StatusNotFound)
	assert.NotContains(t, operator.Get("/platform/audit").Body+operator.Get(path+"/history").Body, project)
	boss.Get("/memberships").Has(JSON{"items.#.email": []string{"boss@example.com"}})
	boss.Get("/invitations?status=pending").Has(JSON{"items.#": 0})
}

func TestASuspendedOrganizationCanOnlyBeReadAndHaveAccessTakenAway(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	owner, replica := s.NewOrganization(), s.Replica()
	key, member := owner.NewKey("*"), owner.NewMember("member")
	project := "/projects/" + owner.Create("/projects", JSON{"name": "Before"})
	invitation := owner.Post("/invitations", JSON{"email": "late@example.com", "role": "member"})
	key.On(replica).Get(project).Want(http.StatusOK)
	s.Suspend(owner)

	for _, refused := range []*apptest.Response{
		key.On(replica).Post("/projects", JSON{"name": "After"}),
		key.Put("/entity-states/a/b/c", JSON{"state": "new"}),
		owner.Move(project, "active"),
		owner.Delete(project),
		s.Anonymous().Post("/invitations/accept", JSON{"token": invitation.Text("token"), "password": apptest.Password}),
	} {
		refused.Refused(http.StatusForbidden, "organization_suspended")
	}
	owner.Get(project).Has(JSON{"version": 1})
	owner.Patch("/me", JSON{"name": "Still mine"}).Want(http.StatusOK)
	for _, path := range []string{
		"/api-keys/" + key.ID, "/invitations/" + invitation.Text("id"), "/memberships/" + member.MembershipID,
	} {
		owner.Delete(path).Want(http.StatusNoContent)
	}

	s.Owner.Move("/platform/organizations/"+owner.OrganizationID(), "active").Want(http.StatusOK)
	owner.On(replica).Move(project, "active").Want(http.StatusOK)
	owner.Get("/organizations/" + owner.OrganizationID() + "/history").Has(JSON{
		"items.#.event_name": []string{"organization.created", "organization.suspend", "organization.reactivate"},
	})
}

func TestOnlyOwnersRenameTheOrganization(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	path := "/organizations/" + owner.OrganizationID()
	owner.NewMember("admin").Patch(path, JSON{"name": "Ours"}).Want(http.StatusForbidden)
	owner.Patch(path, JSON{"slug": "ours"}).Invalid("slug")
	owner.Patch(path, JSON{"name": "Ours"}).Has(JSON{"name": "Ours", "slug": "default"})
}

func TestAnOrganizationsHistoryNamesNoneOfItsPoliciesToAnOperator(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	owner := s.NewOrganization()
	path := "/organizations/" + owner.OrganizationID()
	policy := owner.Enact(apptest.Rule("deny", "", "organization.updated"))
	owner.Patch(path, JSON{"name": "New"}).Refused(http.StatusForbidden, "policy_denied")
	assert.Contains(t, owner.Get(path+"/history").Body, policy)
	assert.NotContains(t, s.Owner.Get("/platform"+path+"/history").Want(http.StatusOK).Body, policy)
}

func TestHiddenAreasAreInTheProfileAndTakeNoRightAway(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	path := "/organizations/" + owner.OrganizationID()
	owner.Get(path).Has(JSON{"hidden_areas": []string{}})
	owner.Patch(path, JSON{"hidden_areas": []string{"runs", "documents", "runs"}}).Want(http.StatusOK)
	owner.Get("/me").Has(JSON{"memberships.0.organization_hidden_areas": []string{"documents", "runs"}})
	owner.Create("/documents", JSON{"title": "Still possible"})
	owner.Patch(path, JSON{"hidden_areas": []string{"audit"}}).Invalid("hidden_areas[0]")
}
