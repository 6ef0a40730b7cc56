package audit

import (
	"net/http"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/ledger"
	"commandcentral/internal/kernel/route"
)

const tag = "Audit"

// Routes registers the operations.
func (s *Service) Routes(api *route.API) {
	s.readRoutes(api, route.V1+"/audit", "audit", tag, Read)
	s.readRoutes(api, route.V1+"/platform/audit", "platform-audit", "Platform", access.Operate)
	s.logRoutes(api, route.V1+"/audit", "audit", tag, Read, ledger.Export)
	s.logRoutes(api, route.V1+"/platform/audit", "platform-audit", "Platform", access.Operate, access.Operate)
	route.Handle(api, route.Op{
		Method: http.MethodPost, Path: route.V1 + "/audit", ID: "report-audit-entries", Tag: tag, Status: http.StatusCreated,
		Summary: "Report events of another service", Permission: Write,
		Description: "Send one entry, or a list of up to 500. The answer has the same form.",
	}, route.WithBody(s.Report))
	route.Handle(api, route.Op{
		Method: http.MethodGet, Path: route.V1 + "/names", ID: "list-names", Tag: "Reference",
		Summary: "Find out what some ids are called", Permission: ReadNames,
		Description: "An id that is unknown, or that is hidden from you, is left out.",
	}, route.WithParams(s.Names))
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

func (s *Service) logRoutes(api *route.API, path, name, tag string, read, export access.Permission) {
	op := func(suffix, id, summary string, produces ...string) route.Op {
		return route.Op{
			Method: http.MethodGet, Path: path + suffix, ID: id, Tag: tag, Summary: summary, Permission: read,
			Produces: produces,
		}
	}
	route.Handle(api, op("/checkpoint", "get-"+name+"-checkpoint", "Read the log's latest signed checkpoint", mediaText),
		route.WithNothing(s.Checkpoint))
	route.Handle(api, op("/verifier-key", "get-"+name+"-verifier-key", "Read the key that verifies the log's checkpoints",
		mediaText),
		route.WithNothing(s.VerifierKey))
	route.Handle(api, op("/proofs/inclusion", "prove-"+name+"-inclusion", "Prove that an entry is in the log"),
		route.WithParams(s.ProveInclusion))
	route.Handle(api, op("/proofs/consistency", "prove-"+name+"-consistency", "Prove that the log has only grown"),
		route.WithParams(s.ProveConsistency))

	download := op("/export", "export-"+name+"-log", "Export the log", mediaLines, mediaCSV)
	download.Permission = export
	route.Handle(api, download, route.WithParams(s.Export))
}
