package app_test

import (
	"net/http"

	"commandcentral/internal/app/apptest"
)

// project has the reader on its team, so that a refusal of theirs is about permission and not about sight.
func (w *world) project() string {
	return w.owner.Create("/projects", JSON{"name": apptest.Unique("project"), "team_ids": []string{w.reader.ID}})
}

var door = JSON{"initial": "open", "states": []string{"open", "shut"}, "transitions": []JSON{
	{"name": "shut", "from": []string{"open"}, "to": "shut"},
	{"name": "open", "from": []string{"shut"}, "to": "open"},
}}

func (w *world) machine() string {
	key := apptest.Unique("machine")
	w.owner.Put("/state-machines/"+key, door).Want(http.StatusCreated)
	return key
}

func (w *world) entity() string {
	id := apptest.Unique("entity")
	w.owner.Put("/entity-states/house/door/"+id, JSON{"state": "open"}).Want(http.StatusCreated)
	return id
}

func onEntity(body any) func(*world) call {
	return func(w *world) call { return call{args: []string{"house", "door", w.entity()}, body: body} }
}

func init() {
	register(cases{
		"create-project":      func(*world) call { return call{body: JSON{"name": apptest.Unique("project")}} },
		"list-projects":       listing((*world).project),
		"get-project":         on((*world).project, nil),
		"get-project-history": on((*world).project, nil),
		"update-project":      on((*world).project, rename),
		"transition-project":  on((*world).project, JSON{"to": "active"}),
		"delete-project":      on((*world).project, nil),

		"put-state-machine":         on((*world).machine, JSON{"initial": "one", "states": []string{"one"}}),
		"list-state-machines":       listing((*world).machine),
		"get-state-machine":         on((*world).machine, nil),
		"get-state-machine-history": on((*world).machine, nil),
		"delete-state-machine":      on((*world).machine, nil),
		"migrate-entity-states":     on((*world).machine, JSON{"to_version": 1}),

		"register-entity-state": func(*world) call {
			return call{args: []string{"house", "door", apptest.Unique("new")}, body: JSON{"state": "open"}}
		},
		"list-entity-states":       listing((*world).entity),
		"summarize-entity-states":  listing((*world).entity),
		"get-entity-state":         onEntity(nil),
		"get-entity-state-history": onEntity(nil),
		"update-entity-state":      onEntity(JSON{"extra_data": JSON{"colour": "red"}}),
		"transition-entity-state":  onEntity(JSON{"to": "shut"}),
		"delete-entity-state":      onEntity(nil),
	})
}
