package app_test

import (
	"net/http"

	"commandcentral/internal/app/apptest"
)

func (w *world) agency() apptest.Agency { return w.owner.Agency() }

func (w *world) client() string { return w.agency().NewClient() }

func (w *world) brand() string { return w.agency().NewBrand(w.client()) }

func (w *world) ghost() string { return w.agency().NewGhost() }

func (w *world) role() string {
	return w.agency().Post("/roles", JSON{"name": apptest.Unique("role")}).Want(http.StatusCreated).Text("role.id")
}

func (w *world) assignment() string { return w.agency().Assign(w.client(), "", w.role(), w.ghost()) }

func init() {
	named := func(*world) call { return call{body: JSON{"name": apptest.Unique("name")}} }
	register(cases{
		"get-bootstrap": listing((*world).assignment),

		"create-client":  named,
		"list-clients":   listing((*world).brand),
		"get-client":     on((*world).client, nil),
		"update-client":  on((*world).client, rename),
		"archive-client": on((*world).client, nil),
		"delete-client":  on((*world).client, nil),
		"get-org-chart":  on((*world).client, nil),

		"create-brand": on((*world).client, rename),
		"update-brand": on((*world).brand, rename),
		"delete-brand": on((*world).brand, nil),

		"create-role": named,
		"list-roles":  plain,
		"update-role": on((*world).role, rename),

		"create-team-member": func(*world) call {
			return call{body: JSON{"email": apptest.Unique("ghost") + "@example.com"}}
		},
		"list-team-members":   listing((*world).ghost),
		"get-bench":           listing((*world).ghost),
		"update-team-member":  on((*world).ghost, JSON{"displayName": "Renamed"}),
		"archive-team-member": on((*world).ghost, nil),
		"delete-team-member": on(func(w *world) string {
			id := w.ghost()
			w.agency().Post("/team/"+id+"/archive", nil).Want(http.StatusOK)
			return id
		}, nil),

		"upsert-assignment": func(w *world) call { return call{body: apptest.Slot(w.client(), "", w.role(), w.ghost())} },
		"remove-assignment": func(w *world) call { return call{body: JSON{"assignmentId": w.assignment()}} },

		"list-debrief-brands": listing((*world).brand),
		"get-debrief-routing": func(w *world) call { return call{query: "?brandId=" + w.brand()} },
	})
}
