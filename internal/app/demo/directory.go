package demo

import (
	"fmt"
	"net/http"
)

func (s *story) directory() {
	s.wait(day / 8)
	s.places()
	s.units()
	s.employments()
}

func (s *story) places() {
	maya := s.maya
	europe := maya.create("/locations", object{"name": "Europe region", "location_type": "logical"})
	for _, office := range []struct {
		name, kind, street, city, region, country, code string
		latitude, longitude                             float64
	}{
		{"London office", "physical", "1 Sample Street", "London", "England", "GB", "EC1A 1AA", 51.5203, -0.0937},
		{"Lisbon studio", "hybrid", "Rua do Exemplo 2", "Lisboa", "Lisboa", "PT", "1100-148", 38.7107, -9.1366},
		{"Denver warehouse", "physical", "3 Sample Avenue", "Denver", "Colorado", "US", "80216", 39.7817, -104.9575},
	} {
		location := object{
			"name": office.name, "location_type": office.kind,
			"coordinates": object{"latitude": office.latitude, "longitude": office.longitude},
			"address": object{
				"street1": office.street, "locality": office.city, "region": office.region, "country": office.country,
				"postal_code": office.code,
			},
		}
		if office.country != "US" {
			location["parent_id"] = europe
		}
		if office.kind == "hybrid" {
			location["virtual"] = object{
				"platform": "Video call", "platform_id": "lisbon-studio", "url": "https://meet.sample.example/lisbon",
			}
		}
		s.ids[office.name] = maya.create("/locations", location)
	}
	maya.create("/locations", object{
		"name": "Incident room", "location_type": "virtual",
		"virtual": object{
			"platform": "Chat", "platform_id": "incident-room", "url": "https://chat.sample.example/incident-room",
		},
	})
}

func (s *story) units() {
	member := func(person, title, level string, manages bool) object {
		return object{"person_id": person, "roles": []object{{"title": title, "level": level, "is_manager": manages}}}
	}
	for _, u := range []struct {
		name, kind, parent, office string
		members                    []object
	}{
		{"Larkspur", "company", "", "London office", []object{member(s.maya.id, "Managing director", "executive", true)}},
		{"Client services", "division", "Larkspur", "London office", []object{
			member(s.priya.id, "Head of client services", "director", true),
			member(s.ids["Hana Sato"], "Brand manager", "senior", false),
		}},
		{"Advertising", "team", "Client services", "Lisbon studio", []object{
			member(s.ids["Leo Marchetti"], "Strategist", "senior", false),
		}},
		{"Engineering", "department", "Larkspur", "Lisbon studio", []object{
			member(s.jonas.id, "Engineering lead", "lead", true),
		}},
		{"Storefront", "team", "Engineering", "Lisbon studio", []object{
			member(s.ids["Noor Haddad"], "Engineer", "mid", false),
		}},
		{"Larkspur Logistics", "subsidiary", "Larkspur", "Denver warehouse", []object{
			member(s.ids["Owen Price"], "Site manager", "manager", true),
		}},
	} {
		unit := object{
			"name": u.name, "unit_type": u.kind, "members": u.members, "location_ids": []string{s.ids[u.office]},
			"primary_location_id": s.ids[u.office],
		}
		if u.parent != "" {
			unit["parent_id"] = s.ids[u.parent]
		}
		s.ids[u.name] = s.maya.create("/units", unit)
	}
	s.maya.call(http.MethodPut, "/units/"+s.ids["Larkspur"]+"/components/metadata", object{
		"industry": "Online retail", "size": "11-50", "website": "https://sample.example", "founding_date": "2017-04-03",
	})
	s.maya.call(http.MethodPut, "/units/"+s.ids["Engineering"]+"/components/budget", object{
		"fiscal_year": s.now().Year(), "currency": "EUR", "total": "840000.00",
		"allocations": []object{{"name": "Salaries", "amount": "690000.00"}, {"name": "Hosting", "amount": "96500.50"}},
	})
}

func (s *story) employments() {
	for i, e := range []struct{ person, name, unit, title, manager, office string }{
		{s.maya.id, "Maya Okafor", "Larkspur", "Managing director", "", "London office"},
		{s.priya.id, "Priya Raman", "Client services", "Head of client services", s.maya.id, "London office"},
		{s.jonas.id, "Jonas Lindqvist", "Engineering", "Engineering lead", s.maya.id, "Lisbon studio"},
		{s.ids["Hana Sato"], "Hana Sato", "Client services", "Brand manager", s.priya.id, "London office"},
		{s.ids["Noor Haddad"], "Noor Haddad", "Storefront", "Engineer", s.jonas.id, "Lisbon studio"},
	} {
		path := "/people/" + e.person
		employment := object{
			"unit_id": s.ids[e.unit], "employee_id": fmt.Sprintf("L-%03d", i+1), "title": e.title,
			"start_date": fmt.Sprintf("%d-04-03", 2017+i),
		}
		if e.manager != "" {
			employment["manager_id"] = e.manager
		}
		s.maya.call(http.MethodPatch, path, object{"location_id": s.ids[e.office]})
		for _, component := range []struct {
			name string
			data object
		}{
			{"identity", object{
				"legal_name": e.name, "date_of_birth": fmt.Sprintf("%d-01-01", 1980+3*i),
				"government_id": fmt.Sprint("SAMPLE-000", i),
			}},
			{"contact", object{"phones": []string{fmt.Sprint("+44 20 7946 010", i)}, "addresses": []string{s.ids[e.office]}}},
			{"employment", employment},
		} {
			s.maya.call(http.MethodPut, path+"/components/"+component.name, component.data)
		}
	}
	s.maya.call(http.MethodPut, "/people/"+s.priya.id+"/components/external_ids", object{
		"ldap_dn": "uid=priya,ou=people,dc=sample,dc=example", "custom": object{"payroll": "P-2041"},
	})
}
