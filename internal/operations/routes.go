package operations

import (
	"net/http"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/route"
)

// Routes registers the operations.
func (s *Service) Routes(api *route.API) {
	const tag = "Runs"
	runs := &route.Collection[uuid.UUID, OperationRun]{
		API: api, Kind: s.runs, Path: route.V1 + "/operation-runs", Tag: tag,
	}
	runs.Mount()
	route.Create(runs, s.Create)
	route.List(runs, s.List)
	route.Update(runs, s.Update)

	restores := &route.Collection[uuid.UUID, RestoreRun]{
		API: api, Kind: s.restores, Path: route.V1 + "/restore-runs", Tag: tag,
	}
	restores.Mount()
	route.Create(restores, s.CreateRestore)
	route.List(restores, s.ListRestores)
	route.Update(restores, s.UpdateRestore)

	route.Handle(api, route.Op{
		Method: http.MethodPost, Path: route.V1 + "/platform/operation-runs", ID: "create-platform-operation-runs", Tag: tag,
		Summary: "Start a type of run for all tenants", Permission: access.Operate, Status: http.StatusCreated,
		Description: "Paused workspaces and suspended organizations are skipped and named. " +
			"A global pause refuses the whole start.",
	}, route.WithBody(s.StartForAll))
}
