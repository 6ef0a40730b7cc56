package app_test

import (
	"net/http"

	"github.com/stretchr/testify/require"

	"commandcentral/internal/app/apptest"
)

func (w *world) document() string {
	id := w.owner.Create("/documents", JSON{"title": apptest.Unique("document")})
	w.owner.Put("/documents/"+id+"/content", "The first words.").Want(http.StatusOK)
	return id
}

var review = JSON{"steps": []JSON{{"id": "review", "type": "task"}}}

func (w *world) workflow() string {
	key := apptest.Unique("workflow")
	w.owner.Put("/workflows/"+key, review).Want(http.StatusCreated)
	return key
}

// workflowRun is the owner's, and waits for a task of the assignee's.
func (w *world) workflowRun(assignee *apptest.Client) (run, task string) {
	key := apptest.Unique("workflow")
	w.owner.Put("/workflows/"+key, JSON{"steps": []JSON{{"id": "review", "type": "task", "assignee": assignee.ID}}}).
		Want(http.StatusCreated)
	run = w.owner.Create("/workflow-runs", JSON{"workflow": key})
	require.NoError(w.t, w.App.AdvanceWorkflows(w.t.Context()))
	return run, w.owner.Get("/workflow-runs/" + run).Text("steps.0.task_id")
}

func (w *world) waitingRun() string {
	run, _ := w.workflowRun(w.reader)
	return run
}

// task is the owner's. Its circle is opened, so that the others' refusals are about permission and not about sight.
func (w *world) task() string {
	_, task := w.workflowRun(w.owner)
	w.DB.Exec(w.t, `DELETE FROM circles WHERE circle = $1`, task)
	return task
}

func init() {
	register(cases{
		"create-document":         func(*world) call { return call{body: JSON{"title": "Handbook"}} },
		"list-documents":          listing((*world).document),
		"get-document":            on((*world).document, nil),
		"get-document-history":    on((*world).document, nil),
		"update-document":         on((*world).document, JSON{"title": "Renamed"}),
		"transition-document":     on((*world).document, JSON{"to": "published"}),
		"delete-document":         on((*world).document, nil),
		"put-document-content":    on((*world).document, "Other words."),
		"get-document-content":    on((*world).document, nil),
		"list-document-revisions": on((*world).document, nil),

		"put-workflow":         on((*world).workflow, review),
		"list-workflows":       listing((*world).workflow),
		"get-workflow":         on((*world).workflow, nil),
		"get-workflow-history": on((*world).workflow, nil),
		"delete-workflow":      on((*world).workflow, nil),

		"create-workflow-run":      func(w *world) call { return call{body: JSON{"workflow": w.workflow()}} },
		"list-workflow-runs":       listing((*world).waitingRun),
		"get-workflow-run":         on((*world).waitingRun, nil),
		"get-workflow-run-history": on((*world).waitingRun, nil),
		"transition-workflow-run":  on((*world).waitingRun, JSON{"to": "compensating"}),
		"reassign-workflow-run": func(w *world) call {
			run, task := w.workflowRun(w.reader)
			return call{args: []string{run}, body: JSON{"task_id": task, "assignee_id": w.owner.ID}}
		},

		"list-tasks":       listing((*world).task),
		"get-task":         on((*world).task, nil),
		"get-task-history": on((*world).task, nil),
		"transition-task":  on((*world).task, JSON{"to": "completed"}),
		"update-task": func(w *world) call {
			return call{args: []string{w.task()}, body: JSON{"assignee_id": w.reader.ID}}
		},
	})
}
