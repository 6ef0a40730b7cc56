package services_test

import (
	"net/http"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"

	"commandcentral/internal/app/apptest"
)

type JSON = apptest.JSON

func TestMain(m *testing.M) { apptest.Main(m) }

func TestAServiceIsMadeFoundAndArchived(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	id := owner.Post("/services", JSON{"name": "Café API"}).Want(http.StatusCreated).Has(JSON{
		"slug": "cafe-api", "state": "active", "allowed_transitions": []string{"archived"}, "routing": nil,
		"workspace_id": owner.Get("/workspaces").Text("items.0.id"),
	}).Text("id")
	owner.Post("/services", JSON{"name": "cafe api"}).Refused(http.StatusConflict, "already_exists").
		Has(JSON{"errors.0.field": "slug"})
	other := owner.Create("/services", JSON{"name": "Billing"})
	open := "/incidents/" + owner.NewIncident(id)

	owner.Move("/services/"+id, "archived").Want(http.StatusOK)
	for query, want := range map[string][]string{
		"q=cafe": {id}, "slug=billing": {other}, "state=archived": {id}, "limit=1": {other, id},
	} {
		assert.Equal(t, want, owner.All("/services?"+query, "id"), query)
	}
	owner.Post("/incidents", JSON{"service_id": id, "title": "x", "severity": "info"}).
		Refused(http.StatusConflict, "service_archived")
	owner.Move(open, "resolved").Want(http.StatusOK)
	owner.Move("/services/"+id, "active").Want(http.StatusOK)
	owner.NewIncident(id)
}

func TestOnlyAServiceThatNothingNamesIsDeleted(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	keyed, _ := owner.NewService()
	used := owner.Create("/services", JSON{"name": "Used"})
	unused := owner.Create("/services", JSON{"name": "Unused"})
	owner.NewIncident(used)
	for _, id := range []string{keyed, used} {
		assert.Contains(t, owner.Delete("/services/"+id).Refused(http.StatusConflict, "in_use").Text("detail"), "Archive it")
	}
	owner.Delete("/services/" + unused).Want(http.StatusNoContent)
}

func TestRoutingNamesASlotAndOutlivesNoPartOfIt(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	agency := owner.Agency()
	client, role := agency.NewClient(), agency.RoleID("brand_manager")
	brand, sibling := agency.NewBrand(client), agency.NewBrand(client)
	for field, id := range map[string]string{
		"client_id": uuid.NewString(), "role_id": uuid.NewString(), "brand_id": agency.NewBrand(agency.NewClient()),
	} {
		routing := JSON{"client_id": client, "role_id": role}
		routing[field] = id
		owner.Post("/services", JSON{"name": "Shop", "routing": routing}).Invalid("routing." + field)
	}
	owner.Post("/services", JSON{"name": "Shop", "routing": JSON{"client_id": client}}).Invalid("routing.role_id")

	routing := JSON{"client_id": client, "brand_id": brand, "role_id": role}
	path := "/services/" + owner.Create("/services", JSON{"name": "Shop", "routing": routing})
	owner.Patch(path, JSON{"routing": JSON{"client_id": client}}).Invalid("routing.role_id")
	owner.Patch(path, JSON{"routing": nil}).Want(http.StatusOK).Has(JSON{"routing": nil})
	owner.Patch(path, JSON{"routing": routing}).Want(http.StatusOK)

	agency.Delete("/brands/" + sibling).Want(http.StatusOK)
	owner.Get(path).Has(JSON{"routing": routing})
	agency.Delete("/brands/" + brand).Want(http.StatusOK)
	owner.Get(path).Has(JSON{"routing": JSON{"client_id": client, "brand_id": nil, "role_id": role}})
	agency.Delete("/clients/" + client).Want(http.StatusOK)
	owner.Get(path).Has(JSON{"routing": nil})
	assert.Contains(t, owner.LastEntry("event_name=client.deleted").Texts("side_effects.#.event_name"), "service.updated")
}

func TestABoundKeyDoesOnlyWhatItsScopesAllowAndOnlyToItsService(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	ours, bare := owner.NewService()
	theirs, _ := owner.NewService()
	incident, hidden := owner.NewIncident(ours), "/incidents/"+owner.NewIncident(theirs)
	bare.Get("/incidents").Want(http.StatusForbidden)
	bare.Move("/incidents/"+incident, "resolved").Want(http.StatusForbidden)

	key := owner.NewKeyWith(JSON{"service_id": ours, "scopes": []string{"*"}})
	owner.Get("/api-keys/" + key.ID).Has(JSON{
		"service_id": ours, "scopes": []string{"incidents:read", "incidents:write", "services:read"},
		"workspace_ids": []string{owner.Get("/services/" + ours).Text("workspace_id")}, "project_ids": []string{},
	})
	assert.Equal(t, []string{key.ID, bare.ID}, owner.All("/api-keys?service_id="+ours, "id"))
	assert.Equal(t, []string{incident}, key.All("/incidents", "id"))
	assert.Equal(t, []string{ours}, key.All("/services", "id"))
	key.Get("/incidents/summary").Has(JSON{"total.count": 1})
	key.Get(hidden).Want(http.StatusNotFound)
	key.Move(hidden, "resolved").Want(http.StatusNotFound)
	key.Post("/incidents", JSON{"service_id": theirs, "title": "x", "severity": "info"}).Invalid("service_id")
	key.Move("/incidents/"+incident, "resolved").Want(http.StatusOK)

	owner.Post("/api-keys", JSON{"name": "x", "service_id": ours, "scopes": []string{"api_keys:write"}}).
		Invalid("scopes[0]")
	owner.Patch("/api-keys/"+key.ID, JSON{"scopes": []string{"audit:read"}}).Invalid("scopes[0]")
	owner.Patch("/api-keys/"+key.ID, JSON{"service_id": theirs}).Invalid("service_id")
	owner.Patch("/api-keys/"+key.ID, JSON{"workspace_ids": []string{}}).Invalid("workspace_ids")
}

func TestBindingAKeyTakesTheRightToChangeTheServicesIncidents(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	owner := s.Owner
	service, key := owner.NewService()
	bind := JSON{"name": "Alerts", "service_id": service}
	rotate := "/api-keys/" + key.ID + "/rotate"

	weak := owner.NewKey("api_keys:write")
	weak.Post("/api-keys", bind).Refused(http.StatusForbidden, "forbidden")
	weak.Post(rotate, nil).Refused(http.StatusForbidden, "forbidden")
	elsewhere := owner.NewKeyWith(JSON{
		"scopes": []string{"*"}, "workspace_ids": []string{owner.Create("/workspaces", JSON{"name": "Labs"})},
	})
	elsewhere.Post("/api-keys", bind).Invalid("service_id")
	elsewhere.Post(rotate, nil).Refused(http.StatusForbidden, "forbidden")
	s.NewOrganization().Post("/api-keys", bind).Invalid("service_id")

	successor := owner.NewKey("api_keys:write", "incidents:write").Post(rotate, nil).Want(http.StatusCreated).
		Has(JSON{"service_id": service})
	s.Bearer(successor.Text("secret")).Enqueue("trigger", "disk").Want(http.StatusAccepted)
	key.Enqueue("trigger", "disk").Want(http.StatusBadRequest)
}
