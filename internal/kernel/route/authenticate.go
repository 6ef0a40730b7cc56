package route

import (
	"context"
	"net/http"

	"github.com/go-chi/chi/v5"
	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/revision"
)

// authenticator checks credentials.
type authenticator interface {
	// Authenticate finds the caller of an operation that needs p, and the revisions that are current for the request.
	Authenticate(
		ctx context.Context, credential, organization string, p access.Permission,
	) (*access.Caller, revision.Set, error)
	// Signed reports, without a query, whether a credential is an access token that this installation made.
	Signed(credential string) bool
}

// authenticate finds a request's caller, and applies the rate limit.
func (api *API) authenticate(r *http.Request, op *Op, credential string) (*gate.Request, error) {
	request := &gate.Request{Permission: op.Permission}
	network := networkOf(r)
	p := op.Permission
	if p == access.Public || (p == access.Guest && credential == "") {
		request.Caller = access.Anonymous(uuid.Nil)
		return request, api.limiter.admitAddress(bucket{network: network})
	}

	organization := r.Header.Get("X-Organization")
	if op.OrganizationParam != "" {
		organization = chi.URLParam(r, op.OrganizationParam)
	}
	err := api.lookups.limit(r.Context(), network, credential, func() (err error) {
		request.Caller, request.Revisions, err = api.authenticator.Authenticate(r.Context(), credential, organization,
			p)
		return err
	})
	if err != nil {
		return nil, err
	}
	request.Authenticate = api.reauthenticator(r, credential, request.Caller.Organization, p)
	return request, api.limiter.admitCaller(request.Caller, op)
}

// reauthenticator authenticates a request anew, in the organization that it was first found to be in.
func (api *API) reauthenticator(
	r *http.Request, credential string, organization uuid.UUID, p access.Permission,
) func() (*access.Caller, revision.Set, error) {
	return func() (*access.Caller, revision.Set, error) {
		named := ""
		if organization != uuid.Nil {
			named = organization.String()
		}
		return api.authenticator.Authenticate(r.Context(), credential, named, p)
	}
}
