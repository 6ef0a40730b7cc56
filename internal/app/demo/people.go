package demo

import (
	"net/http"
	"strings"

	"commandcentral/internal/app"
	"commandcentral/internal/app/commandcenter"
)

const frontEnd = commandcenter.Prefix + "/"

func addressOf(name string) string {
	first, _, _ := strings.Cut(strings.ToLower(name), " ")
	return first + "@sample.example"
}

func (s *story) team() {
	owner := s.owner
	owner.call(http.MethodPatch, "/organizations/"+owner.get("/me").Get("organization_id").String(), object{
		"name": "Larkspur (sample data)",
	})
	owner.call(http.MethodPatch, "/me", object{"name": "Sample Admin"})
	owner.call(http.MethodPatch, frontEnd+"team/"+owner.id, object{"displayName": "Sample Admin"})
	s.maya = s.join("Maya Okafor", "admin")
	s.jonas = s.join("Jonas Lindqvist", "member")
	s.priya = s.join("Priya Raman", "member")
	s.join("Tomás Ferreira", "read_only")
	s.maya.create("/groups", object{
		"name": "Site reliability", "slug": "sre", "description": "They approve what goes to production.",
		"member_ids": []string{s.jonas.id, s.priya.id},
	})
	s.ids["default"] = owner.get("/workspaces").Get("items.0.id").String()
	s.ids["europe"] = owner.create("/workspaces", object{"name": "Europe"})
	for _, tenant := range [][3]string{
		{"Alder Outdoor", "alder", "default"}, {"Brightside Home", "brightside", "default"},
		{"Copperleaf Tea", "copperleaf", "europe"},
	} {
		s.ids[tenant[1]] = s.maya.create("/tenants", object{
			"name": tenant[0], "external_id": tenant[1], "workspace_id": s.ids[tenant[2]],
		})
	}
	s.pipeline = s.maya.newKey(object{"name": "Delivery pipeline", "scopes": []string{"*"}})
}

// join makes a member whose password nobody is told.
func (s *story) join(name, role string) *actor {
	email, password := addressOf(name), string(app.RandomPassword())
	token := s.owner.post("/invitations", object{"email": email, "role": role}).Get("token").String()
	s.send(http.MethodPost, "/invitations/accept", "", object{"token": token, "password": password, "name": name}, true)
	return s.signIn(email, password)
}

func (s *story) agency() {
	s.at(27 * day)
	maya := s.maya
	for _, ghost := range [][2]string{
		{"Hana Sato", "active"}, {"Leo Marchetti", "contractor"}, {"Noor Haddad", "active"}, {"Owen Price", "active"},
		{"Greta Voss", "inactive"},
	} {
		person := object{
			"email": addressOf(ghost[0]), "displayName": ghost[0], "fullName": ghost[0], "employmentStatus": ghost[1],
		}
		s.ids[ghost[0]] = maya.post(frontEnd+"team", person).Get("teamMember.id").String()
	}
	for _, role := range maya.get(frontEnd + "roles").Get("roles").Array() {
		s.ids[role.Get("slug").String()] = role.Get("id").String()
	}
	s.client("Alder Outdoor", "Trailhead", "Alder Kids")
	s.client("Brightside Home", "Lumen")
	s.client("Copperleaf Tea", "Copperleaf")

	for _, slot := range []struct{ client, brand, role, person string }{
		{"Alder Outdoor", "", "strategy_director", maya.id},
		{"Alder Outdoor", "", "brand_manager", s.priya.id},
		{"Alder Outdoor", "", "ppc_strategist", s.ids["Leo Marchetti"]},
		{"Alder Outdoor", "Trailhead", "catalog_specialist", s.jonas.id},
		{"Alder Outdoor", "Alder Kids", "brand_manager", s.ids["Hana Sato"]},
		{"Brightside Home", "", "strategy_director", maya.id},
		{"Brightside Home", "Lumen", "brand_manager", s.ids["Hana Sato"]},
		{"Copperleaf Tea", "", "report_specialist", s.jonas.id},
	} {
		assignment := object{"clientId": s.ids[slot.client], "roleId": s.ids[slot.role], "teamMemberId": slot.person}
		if slot.brand != "" {
			assignment["brandId"] = s.ids[slot.brand]
		}
		maya.post(frontEnd+"assignments/upsert", assignment)
	}
}

func (s *story) client(name string, brands ...string) {
	id := s.maya.post(frontEnd+"clients", object{"name": name, "notes": "A sample client."}).Get("client.id").String()
	s.ids[name] = id
	for _, brand := range brands {
		s.ids[brand] = s.maya.post(frontEnd+"clients/"+id+"/brands", object{
			"name": brand, "productKeywords": []string{strings.ToLower(brand)}, "amazonMarketplaces": []string{"US", "UK"},
		}).Get("brand.id").String()
	}
}
