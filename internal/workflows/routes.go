package workflows

import (
	"net/http"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/route"
	"commandcentral/internal/platform/text"
)

// Routes registers the operations.
func (s *Service) Routes(api *route.API) {
	const tag = "Workflows"
	workflows := &route.Collection[text.Key, Workflow]{
		API: api, Kind: s.workflows, Path: route.V1 + "/workflows", Key: "{key}", Tag: tag,
	}
	workflows.Mount()
	put := workflows.One(http.MethodPut, "", "put", "Define %s")
	put.Description = "A changed definition is a new version. A run stays on the version that it started with."
	route.Handle(api, put, s.Put)
	route.List(workflows, s.List)
	route.Delete(workflows, s.Delete)

	runs := &route.Collection[uuid.UUID, WorkflowRun]{
		API: api, Kind: s.runs, Path: route.V1 + "/workflow-runs", Tag: tag, Volatile: true,
	}
	route.Create(runs, s.Start)
	route.List(runs, s.ListRuns)
	route.Get(runs, s.GetRun)
	route.History(runs, runs.Kind.History)
	route.Transitions(runs, s.runs.MoveAndCommit)
	reassign := runs.One(http.MethodPost, "/reassign", "reassign", "Give an open task of %s to someone else")
	reassign.Permission = ManageRuns
	route.Handle(api, reassign, s.Reassign)

	tasks := &route.Collection[uuid.UUID, Task]{
		API: api, Kind: s.tasks, Path: route.V1 + "/tasks", Tag: tag, Volatile: true,
	}
	tasks.Mount()
	route.Handle(api, tasks.Many("", "list", "List your own %s, newest first"), route.WithParams(s.ListTasks))
	route.Update(tasks, s.UpdateTask)
}
