package locations

import (
	"net/http"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/route"
)

// Routes registers the operations.
func (s *Service) Routes(api *route.API) {
	locations := &route.Collection[uuid.UUID, Location]{
		API: api, Kind: s.Kind, Path: route.V1 + "/locations", Tag: "Locations",
	}
	locations.Mount()
	route.Create(locations, s.Create)
	route.List(locations, s.List)
	route.Update(locations, s.Update)
	route.Delete(locations, s.Kind.DeleteAndCommit)

	distance := locations.One(http.MethodGet, "/distance", "get", "Measure the great-circle distance from %s to another")
	distance.ID += "-distance"
	route.Handle(api, distance, route.WithParams(s.Distance))
}
