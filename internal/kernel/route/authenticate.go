package route

import (
	"net/http"
	"strings"

	"github.com/go-chi/chi/v5"
	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/revision"
)

// authenticate finds a request's caller, and applies the rate limit.
func (api *API) authenticate(r *http.Request, op *Op, credential string) (*gate.Request, error) {
	request := &gate.Request{Permission: op.Permission}
	network := networkOf(r)
	audience := op.Permission.Audience
	if audience == access.Anyone || (audience == access.Guests && credential == "") {
		request.Caller = access.Anonymous(uuid.Nil)
		return request, api.limiter.admitAddress(bucket{network: network})
	}

	organization := r.Header.Get("X-Organization")
	if op.OrganizationParam != "" {
		organization = chi.URLParam(r, op.OrganizationParam)
	}
	err := api.lookups.limit(r.Context(), network, credential, func() (err error) {
		request.Caller, request.Revisions, err = api.authenticator.Authenticate(r.Context(), credential, organization,
			audience)
		return err
	})
	if err != nil {
		return nil, err
	}
	request.Authenticate = api.reauthenticator(r, credential, request.Caller.Organization, audience)
	return request, api.limiter.admitCaller(request.Caller, op)
}

// reauthenticator authenticates a request anew, in the organization that it was first found to be in.
func (api *API) reauthenticator(
	r *http.Request, credential string, organization uuid.UUID, audience access.Audience,
) func() (*access.Caller, revision.Set, error) {
	return func() (*access.Caller, revision.Set, error) {
		named := ""
		if organization != uuid.Nil {
			named = organization.String()
		}
		return api.authenticator.Authenticate(r.Context(), credential, named, audience)
	}
}

// Bearer returns the bearer token of a request, or "".
func Bearer(r *http.Request) string {
	scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	if !strings.EqualFold(scheme, "Bearer") {
		return ""
	}
	return strings.TrimSpace(token)
}
