package workspaces_test

import (
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"

	"commandcentral/internal/app/apptest"
)

type JSON = apptest.JSON

func TestMain(m *testing.M) { apptest.Main(m) }

func TestTheDefaultWorkspaceStays(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	path := "/workspaces/" + owner.Get("/workspaces").Text("items.0.id")
	owner.Delete(path).Refused(http.StatusConflict, "in_use")
	owner.Patch(path, JSON{"slug": "other"}).Refused(http.StatusConflict, "not_editable")
	owner.Patch(path, JSON{"name": "Main", "slug": "default"}).Has(JSON{"name": "Main"})
	owner.Post("/workspaces", JSON{"name": "Default"}).Refused(http.StatusConflict, "already_exists")
}

func TestTenantsAreUniqueInTheirWorkspaceAndKeepItFromDeletion(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	owner, workspace := s.Owner, s.Owner.Create("/workspaces", JSON{"name": "Europe"})
	contoso := JSON{"name": "Contoso", "external_id": "c-1", "workspace_id": workspace}
	tenant := owner.Create("/tenants", contoso)
	owner.Post("/tenants", contoso).Refused(http.StatusConflict, "already_exists").Has(JSON{
		"errors.0.field": "external_id",
	})
	owner.Create("/tenants", JSON{"name": "Contoso", "external_id": "c-1"})
	s.NewOrganization().Post("/tenants", contoso).Invalid("workspace_id")
	assert.Equal(t, []string{tenant}, owner.All("/tenants?q=cont&workspace_id="+workspace, "id"))

	owner.Delete("/workspaces/"+workspace).Refused(http.StatusConflict, "in_use")
	owner.Get("/audit?event_name=workspace.deleted").Has(JSON{"items.#": 0})
	owner.Delete("/tenants/" + tenant).Want(http.StatusNoContent)
	owner.Delete("/workspaces/" + workspace).Want(http.StatusNoContent)
}
