package statemachines

import (
	"net/http"

	"commandcentral/internal/kernel/route"
	"commandcentral/internal/platform/text"
)

// Routes registers the operations.
func (s *Service) Routes(api *route.API) {
	machines := &route.Collection[text.Key, StateMachine]{
		API: api, Kind: s.kind, Path: route.V1 + "/state-machines", Key: "{key}", Tag: "State machines",
	}
	machines.Mount()
	put := machines.One(http.MethodPut, "", "put", "Define %s")
	put.Description = "A changed definition is a new version. Entities stay on theirs until they are migrated."
	route.Handle(api, put, s.Put)
	route.List(machines, s.List)
	route.Delete(machines, s.kind.DeleteAndCommit)
}
