package decisions

import (
	"net/http"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/route"
)

// Routes registers the operations.
func (s *Service) Routes(api *route.API) {
	decisions := &route.Collection[uuid.UUID, Decision]{
		API: api, Kind: s.Kind, Path: route.V1 + "/decisions", Tag: "Decisions",
	}
	decisions.Mount()
	route.Create(decisions, s.Create)
	route.List(decisions, s.List)
	route.Update(decisions, s.Update)
	route.Delete(decisions, s.Delete)

	record := decisions.One(http.MethodGet, "/markdown", "get", "Read %s as an architecture decision record")
	record.ID, record.Produces = record.ID+"-markdown", []string{mediaMarkdown}
	route.Handle(api, record, route.WithParams(s.Markdown))
}
