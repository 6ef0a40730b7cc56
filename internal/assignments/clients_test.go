package assignments_test

import (
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"

	"commandcentral/internal/app/apptest"
)

var defaultRoles = []string{
	"strategy_director", "brand_manager", "catalog_strategist", "catalog_specialist", "ppc_strategist", "ppc_specialist",
	"report_specialist",
}

func TestAnOrganizationStartsWithSevenRolesThatKeepTheirSlugs(t *testing.T) {
	t.Parallel()
	agency := apptest.New(t).NewOrganization().Agency()
	agency.Get("/roles").Has(JSON{"roles.#.slug": defaultRoles})

	manager := agency.RoleID("brand_manager")
	agency.Patch("/roles/"+manager, JSON{"slug": "brand_manager", "name": "Account Lead"}).
		Has(JSON{"role": JSON{"id": manager, "slug": "brand_manager", "name": "Account Lead"}})
	agency.Patch("/roles/"+manager, JSON{"slug": "lead"}).Fails(http.StatusConflict, "not_editable", "keeps its slug")

	own := "/roles/" + agency.Post("/roles", JSON{"name": "Video Editor"}).Want(http.StatusCreated).
		Has(JSON{"role.slug": "video_editor"}).Text("role.id")
	agency.Patch(own, JSON{"slug": "editor"}).Has(JSON{"role.slug": "editor"})
	agency.Patch(own, JSON{"slug": "Brand_Manager"}).Fails(http.StatusConflict, "already_exists", "slug is taken")
	agency.Post("/roles", JSON{"name": "PPC specialist"}).Fails(http.StatusConflict, "already_exists", "slug is taken")
}

func TestAClientMovesOnlyAlongItsMachine(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	agency := owner.Agency()
	agency.Post("/clients", JSON{"name": "Acme", "status": "archived"}).
		Fails(http.StatusBadRequest, "validation_failed", "status must be active or inactive")
	id := agency.Post("/clients", JSON{"name": "Acme", "status": "inactive", "notes": "Pays late"}).
		Want(http.StatusCreated).Text("client.id")
	path := "/clients/" + id

	for _, status := range []string{"active", "inactive", "archived", "active"} {
		agency.Patch(path, JSON{"status": status}).Has(JSON{"client.status": status})
	}
	for range 2 {
		agency.Post(path+"/archive", nil).Has(JSON{"client.status": "archived"})
	}
	agency.Patch(path, JSON{"name": "Lost", "status": "inactive"}).
		Fails(http.StatusConflict, "invalid_transition", "It can move to: active")
	agency.Patch(path, JSON{"notes": nil, "status": "active"}).
		Has(JSON{"client": JSON{"id": id, "name": "Acme", "status": "active", "notes": nil, "brands": []string{}}})

	assert.Equal(t, []string{
		"client.restore", "client.updated", "client.transition", "client.archive",
		"client.restore", "client.archive", "client.deactivate", "client.activate", "client.created",
	}, owner.All("/audit?entity_id="+id, "event_name"))
}

func TestABrandKeepsTidyLists(t *testing.T) {
	t.Parallel()
	agency := apptest.New(t).Owner.Agency()
	client := agency.NewClient()
	id := agency.Post("/clients/"+client+"/brands", JSON{
		"name": "Rocket", "productKeywords": []string{" skates ", "anvil, large", "skates"},
		"amazonMarketplaces": []string{"us", "UK", "US"},
		"clickupSpaceId":     "901", "clickupListId": "",
	}).Want(http.StatusCreated).Text("brand.id")
	agency.Get("/clients/" + client).Has(JSON{"client.brands": []JSON{{
		"id": id, "clientId": client, "name": "Rocket", "productKeywords": []string{"skates", "anvil, large"},
		"amazonMarketplaces": []string{"US", "UK"}, "clickupSpaceId": "901", "clickupListId": nil,
	}}})

	agency.Patch("/brands/"+id, JSON{"amazonMarketplaces": []string{"DE", "Germany"}}).
		Fails(http.StatusBadRequest, "validation_failed", "amazonMarketplaces[1] must be a code of two letters")
	agency.Patch("/brands/"+id, JSON{"productKeywords": nil, "clickupSpaceId": " ", "clickupListId": "7"}).
		Want(http.StatusOK)
	agency.Get("/debrief/brands").Has(JSON{"brands": []JSON{{
		"brandId": id, "clientId": client, "name": "Rocket", "productKeywords": []string{},
		"amazonMarketplaces": []string{"US", "UK"}, "clickupSpaceId": nil, "clickupListId": "7",
	}}})
}

func TestADeleteTakesWhatHangsFromItAlongAndSaysSo(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	agency := owner.Agency()
	client := agency.NewClient()
	other := agency.NewClient()
	role := agency.RoleID("brand_manager")
	first, second := agency.NewBrand(client), agency.NewBrand(client)
	ofClient := agency.Assign(client, "", role, owner.ID)
	ofFirst := agency.Assign(client, first, role, owner.ID)
	ofSecond := agency.Assign(client, second, role, owner.ID)
	kept := agency.Assign(other, "", role, owner.ID)

	agency.Delete("/brands/" + first).Want(http.StatusOK).Has(JSON{"ok": true})
	owner.LastEntry("event_name=brand.deleted").Has(JSON{"side_effects.#.entity_id": []string{ofFirst}})
	agency.Delete("/clients/" + client).Want(http.StatusOK).Has(JSON{"ok": true})
	owner.LastEntry("event_name=client.deleted").Has(JSON{
		"side_effects.#.entity_id": []string{ofClient, ofSecond, second},
	})

	agency.Get("/bootstrap").Has(JSON{"clients.#.id": []string{other}, "assignments.#.id": []string{kept}})
	agency.Get("/debrief/brands").Has(JSON{"brands": []string{}})
}
