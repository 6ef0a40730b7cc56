package entitystates

import (
	"net/http"

	"commandcentral/internal/kernel/route"
)

// Routes registers the operations.
func (s *Service) Routes(api *route.API) {
	entities := &route.Collection[Key, EntityState]{
		API: api, Kind: s.kind, Path: route.V1 + "/entity-states", Key: "{service}/{entity_type}/{entity_id}",
		Tag: "Entity states",
	}
	route.Get(entities, s.kind.Get)
	route.History(entities, s.kind.History)
	route.Transitions(entities, s.Transition)
	register := entities.One(http.MethodPut, "", "register", "Register %s")
	register.Description = "A repeat changes nothing. One with another machine, workspace or project gets 409."
	route.Handle(api, register, s.Register)
	route.List(entities, s.List)
	route.Update(entities, s.Update)
	route.Delete(entities, s.kind.DeleteAndCommit)
	route.Handle(api, entities.Many("/summary", "summarize", "Count %s by state"), route.WithParams(s.Summarize))

	route.Handle(api, route.Op{
		Method: http.MethodPost, Path: route.V1 + "/state-machines/{key}/migrate", ID: "migrate-entity-states",
		Tag:     "State machines",
		Summary: "Move a machine's entities to another of its versions", Permission: Migrate,
	}, s.Migrate)
}
