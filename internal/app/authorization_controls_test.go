package app_test

import (
	"net/http"

	"commandcentral/internal/app/apptest"
)

func (w *world) newDecision() JSON {
	return JSON{"project_id": w.project(), "title": "Which queue?", "question": "Which?", "options": []JSON{
		{"id": "a", "label": "One"}, {"id": "b", "label": "The other"},
	}}
}

func (w *world) decision() string { return w.owner.Create("/decisions", w.newDecision()) }

// newPause is for a workspace of its own, so that it stops no other case.
func (w *world) newPause() JSON {
	return JSON{
		"control_key": "restore.execute", "scope_type": "workspace", "workspace_id": w.workspace(), "reason_text": "A test",
	}
}

func (w *world) pause() string { return w.Owner.Create("/platform/control-activations", w.newPause()) }

// paused is the case of a check, in a workspace that is paused.
func paused(args ...string) func(*world) call {
	return func(w *world) call {
		pause := w.newPause()
		w.Owner.Create("/platform/control-activations", pause)
		workspace := pause["workspace_id"].(string)
		return call{args: args, query: "?workspace_id=" + workspace, body: JSON{"context": JSON{"workspace_id": workspace}}}
	}
}

func (w *world) control() string {
	key := apptest.Unique("control")
	w.owner.Put("/controls/"+key, JSON{}).Want(http.StatusCreated)
	return key
}

func (w *world) newRestore() JSON { return JSON{"tenant_id": w.tenant(), "source": "nightly"} }

func (w *world) restoreRun() string { return w.owner.Create("/restore-runs", w.newRestore()) }

func (w *world) operationRun() string { return w.owner.Create("/operation-runs", JSON{"type": "sync"}) }

func init() {
	newContext := JSON{"context": JSON{"step": 2}}
	register(cases{
		"create-decision":       func(w *world) call { return call{body: w.newDecision()} },
		"list-decisions":        listing((*world).decision),
		"get-decision":          on((*world).decision, nil),
		"get-decision-history":  on((*world).decision, nil),
		"get-decision-markdown": on((*world).decision, nil),
		"update-decision":       on((*world).decision, JSON{"title": "Renamed"}),
		"transition-decision":   on((*world).decision, JSON{"to": "active"}),
		"delete-decision":       on((*world).decision, nil),

		"put-control":         on((*world).control, JSON{"label": "Renamed"}),
		"get-control":         on((*world).control, nil),
		"get-control-history": on((*world).control, nil),
		"delete-control":      on((*world).control, nil),
		"pause-control":       on((*world).control, JSON{"reason_text": "Trouble"}),
		"resume-control": func(w *world) call {
			key := w.control()
			w.owner.Post("/controls/"+key+"/pause", JSON{"reason_text": "Trouble"}).Want(http.StatusOK)
			return call{args: []string{key}, body: JSON{}}
		},

		"list-controls":        paused(),
		"list-paused-controls": listing((*world).pause),
		"get-control-decision": paused("restore.execute"),
		"evaluate-flags":       paused(),
		"stream-flag-changes": func(w *world) call {
			address := w.owner.At("").Post("/ofrep/v1/evaluate/flags", JSON{}).Text("eventStreams.0.endpoint.requestUri")
			return call{send: func(as *apptest.Client) *apptest.Response { return as.At("").Follow(address).First() }}
		},
		"evaluate-flag": paused("restore.execute"),

		"list-platform-controls":                  plain,
		"list-platform-workspaces":                plain,
		"create-platform-control-activation":      func(w *world) call { return call{body: w.newPause()} },
		"list-platform-control-activations":       listing((*world).pause),
		"get-platform-control-activation":         on((*world).pause, nil),
		"get-platform-control-activation-history": on((*world).pause, nil),
		"update-platform-control-activation":      on((*world).pause, JSON{"reason_text": "Another"}),
		"delete-platform-control-activation":      on((*world).pause, nil),

		"create-operation-run":      func(*world) call { return call{body: JSON{"type": "sync"}} },
		"list-operation-runs":       listing((*world).operationRun),
		"get-operation-run":         on((*world).operationRun, nil),
		"get-operation-run-history": on((*world).operationRun, nil),
		"update-operation-run":      on((*world).operationRun, newContext),
		"transition-operation-run":  on((*world).operationRun, JSON{"to": "running"}),

		"create-restore-run":      func(w *world) call { return call{body: w.newRestore()} },
		"list-restore-runs":       listing((*world).restoreRun),
		"get-restore-run":         on((*world).restoreRun, nil),
		"get-restore-run-history": on((*world).restoreRun, nil),
		"update-restore-run":      on((*world).restoreRun, newContext),

		"create-platform-operation-runs": func(*world) call { return call{body: JSON{"type": apptest.Unique("sync")}} },
	})
}
