package factors

import (
	"context"
	"net/http"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/route"
	"commandcentral/internal/kernel/trail"
	"commandcentral/internal/platform/page"
)

// Routes registers the operations. All are a user's own: none is an operator's.
func (s *Service) Routes(api *route.API) {
	op := func(method, path, id, summary string) route.Op {
		return route.Op{
			Method: method, Path: route.V1 + "/me/factors" + path,
			ID: id, Tag: "Second factors", Summary: summary, Permission: access.Self, Volatile: true,
		}
	}
	enrol := op(http.MethodPost, "/enrolments", "create-factor-enrolment", "Begin to add a factor")
	create := op(http.MethodPost, "", "create-factor", "Complete an enrolment with the factor's first proof")
	enrol.Status, create.Status = http.StatusCreated, http.StatusCreated
	route.Handle(api, enrol, route.WithBody(s.Enrol))
	route.Handle(api, create, route.WithBody(s.Create))

	route.Handle(api, op(http.MethodGet, "", "list-factors", "List your factors, newest first"), route.WithParams(s.List))
	route.Handle(api, op(http.MethodGet, "/{id}", "get-factor", "Read a factor"), route.WithParams(s.Get))
	route.Handle(api, op(http.MethodPatch, "/{id}", "update-factor", "Rename a factor"), s.Update)
	// Not a DELETE, because it needs a body.
	route.Handle(api, op(http.MethodPost, "/{id}/remove", "remove-factor", "Remove a factor"),
		route.WithoutAnswer(s.Remove))
	route.Handle(api, op(http.MethodGet, "/{id}/history", "get-factor-history",
		"List the audit entries of a factor, oldest first"),
		route.WithParams(func(ctx context.Context, p route.Paged[uuid.UUID]) (page.Page[*trail.Entry], error) {
			return s.kind.History(ctx, own(ctx, p.Key), p.Page)
		}))
	route.Handle(api, op(http.MethodGet, "/{id}/versions/{n}", "get-factor-version", "Read a factor as it was"),
		route.WithParams(func(ctx context.Context, p route.Versioned[uuid.UUID]) (*Factor, error) {
			return s.kind.Version(ctx, own(ctx, p.Key), p.N)
		}))

	route.Handle(api, op(http.MethodGet, "/recovery-codes", "count-recovery-codes", "Count your unused recovery codes"),
		route.WithNothing(s.RecoveryStatus))
	route.Handle(api, op(http.MethodPost, "/recovery-codes", "renew-recovery-codes", "Replace your recovery codes"),
		route.WithBody(s.RenewRecoveryCodes))
}
