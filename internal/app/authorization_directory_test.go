package app_test

import (
	"net/http"

	"commandcentral/internal/app/apptest"
)

func (w *world) person() string { return w.owner.NewPerson() }

func (w *world) unit() string { return w.owner.NewUnit("") }

func (w *world) location() string { return w.owner.NewLocation(51.5, -0.12) }

// componentCases are those of a kind that has components.
func componentCases(noun, collection string, create func(*world) string) cases {
	withNote := func(w *world) string {
		id := create(w)
		w.owner.Put(collection+"/"+id+"/components/x-note", JSON{"by": id}).Want(http.StatusCreated)
		return id
	}
	onNote := func(body any) func(*world) call {
		return func(w *world) call { return call{args: []string{withNote(w), "x-note"}, body: body} }
	}
	return cases{
		"list-" + noun + "-components":  on(withNote, nil),
		"get-" + noun + "-component":    onNote(nil),
		"put-" + noun + "-component":    onNote(JSON{"text": "New"}),
		"delete-" + noun + "-component": onNote(nil),
	}
}

func init() {
	register(componentCases("person", "/people", (*world).person))
	register(componentCases("unit", "/units", (*world).unit))
	register(componentCases("agent", "/agents", (*world).agent))
	register(componentCases("policy", "/policies", (*world).policy))
	register(cases{
		"create-person": func(*world) call {
			return call{body: JSON{"email": apptest.Unique("person") + "@example.com"}}
		},
		"list-people":   listing((*world).person),
		"export-people": listing((*world).person),
		"import-people": func(*world) call {
			return call{body: "email\n" + apptest.Unique("person") + "@example.com\n"}
		},
		"outline-people-import":    func(*world) call { return call{body: "email\n"} },
		"get-person":               on((*world).person, nil),
		"get-person-history":       on((*world).person, nil),
		"get-person-ldap-view":     on((*world).person, nil),
		"get-person-employee-view": on((*world).person, nil),
		"update-person":            on((*world).person, JSON{"full_name": "Renamed"}),
		"delete-person": on(func(w *world) string {
			return w.owner.Create("/people", JSON{
				"email": apptest.Unique("person") + "@example.com", "employment_status": "inactive",
			})
		}, nil),

		"create-unit":      func(*world) call { return call{body: JSON{"name": "Sales", "unit_type": "team"}} },
		"list-units":       listing((*world).unit),
		"get-unit":         on((*world).unit, nil),
		"get-unit-history": on((*world).unit, nil),
		"get-unit-tree":    on((*world).unit, nil),
		"update-unit":      on((*world).unit, rename),
		"transition-unit":  on((*world).unit, JSON{"to": "suspended"}),
		"delete-unit":      on((*world).unit, nil),
		"put-unit-member":  func(w *world) call { return call{args: []string{w.unit(), w.person()}, body: JSON{}} },
		"delete-unit-member": func(w *world) call {
			unit, person := w.unit(), w.person()
			w.owner.Put("/units/"+unit+"/members/"+person, JSON{}).Want(http.StatusOK)
			return call{args: []string{unit, person}}
		},

		"create-location":      func(*world) call { return call{body: JSON{"name": "Europe", "location_type": "logical"}} },
		"list-locations":       listing((*world).location),
		"get-location":         on((*world).location, nil),
		"get-location-history": on((*world).location, nil),
		"update-location":      on((*world).location, rename),
		"delete-location":      on((*world).location, nil),
		"get-location-distance": func(w *world) call {
			return call{args: []string{w.location()}, query: "?to=" + w.location()}
		},
	})
}
