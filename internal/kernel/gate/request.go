package gate

import (
	"context"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/platform/revision"
	"commandcentral/internal/platform/text"
)

// Request is what the gate knows about a call before any domain sees it.
type Request struct {
	Caller *access.Caller
	// Revisions were read after the request arrived, for the platform and the caller's organization.
	Revisions revision.Set
	// Permission is the one that the route is registered with. A Kind checks it after finding the target. The gate
	// checks it again at the end, in case a service has not.
	Permission access.Permission
	IfMatch    string
	// OnlyIfNew is set by If-None-Match: *, with which a PUT may create its target but not replace it.
	OnlyIfNew      bool
	IdempotencyKey string
	// RequestedFor lists, in order, the people on whose behalf the caller says that it writes. It gives no right.
	RequestedFor []text.Email
	// Content returns the request's path, query and body in a form that is the same for a repeat of it. It leaves out
	// the query parameters that are named.
	Content func(without ...string) []byte

	// checkRepeat is set by CheckRepeats.
	checkRepeat func(*Tx) error

	// TransitionHook, if there is one, commits with the request's move.
	TransitionHook *TransitionHook

	// Authenticate checks the credential again. It is nil if there is none.
	Authenticate func() (*access.Caller, revision.Set, error)
}

type requestKey struct{}

// WithRequest returns a context that carries r.
func WithRequest(ctx context.Context, r *Request) context.Context {
	return context.WithValue(ctx, requestKey{}, r)
}

// RequestOf returns the request in ctx. If there is none, it returns one from an anonymous caller with no rights.
func RequestOf(ctx context.Context) *Request {
	if r, ok := ctx.Value(requestKey{}).(*Request); ok {
		return r
	}
	return &Request{Caller: access.Anonymous(uuid.Nil)}
}

// CallerOf returns who is calling.
func CallerOf(ctx context.Context) *access.Caller { return RequestOf(ctx).Caller }

// InOrganization continues a request in another organization, or in none. The caller has no permissions there.
func InOrganization(ctx context.Context, organization uuid.UUID) context.Context {
	r := *RequestOf(ctx)
	r.Caller = r.Caller.In(organization)
	if authenticate := r.Authenticate; authenticate != nil {
		r.Authenticate = func() (*access.Caller, revision.Set, error) {
			caller, revisions, err := authenticate()
			if err != nil {
				return nil, nil, err
			}
			return caller.In(organization), revisions, nil
		}
	}
	return WithRequest(ctx, &r)
}

// Reauthenticate continues a long request with the rights that its credential has now. It fails if that is no longer
// valid.
func Reauthenticate(ctx context.Context) (_ context.Context, err error) {
	r := *RequestOf(ctx)
	if r.Authenticate == nil {
		return ctx, nil
	}
	r.Caller, r.Revisions, err = r.Authenticate()
	return WithRequest(ctx, &r), err
}

// AsSystem returns a context for background work in an organization. Its caller is the server, which has every
// permission.
func AsSystem(ctx context.Context, organization uuid.UUID) context.Context {
	system := &access.Caller{Actor: access.Actor{Type: access.ActorSystem}, Organization: organization}
	return WithRequest(ctx, &Request{Caller: system})
}
