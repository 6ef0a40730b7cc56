package audit

import (
	"net/http"

	"commandcentral/internal/access"
	"commandcentral/internal/route"
)

const tag = "Audit"

// Routes registers the operations.
func (s *Service) Routes(api *route.API) {
	s.readRoutes(api, route.V1+"/audit", "audit", tag, Read)
	s.readRoutes(api, route.V1+"/platform/audit", "platform-audit", "Platform", access.Operate)
	route.Handle(api, route.Op{
		Method: http.MethodPost, Path: route.V1 + "/audit", ID: "report-audit-entries", Tag: tag, Status: http.StatusCreated,
		Summary: "Report events of another service", Permission: Write,
		Description: "Send one entry, or a list of up to 500. The answer has the same form.",
	}, route.WithBody(s.Report))
}

func (s *Service) readRoutes(api *route.API, path, name, tag string, p access.Permission) {
	route.Handle(api, route.Op{
		Method: http.MethodGet, Path: path, ID: "list-" + name + "-entries", Tag: tag,
		Summary: "List audit entries, newest first", Permission: p,
	}, route.WithParams(s.List))
	route.Handle(api, route.Op{
		Method: http.MethodGet, Path: path + "/{id}", ID: "get-" + name + "-entry", Tag: tag,
		Summary: "Read an audit entry", Permission: p,
	}, route.WithParams(s.Get))
}
