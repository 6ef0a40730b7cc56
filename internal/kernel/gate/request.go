package gate

import (
	"context"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/platform/revision"
)

// Request is what the gate knows about a call before any domain sees it.
type Request struct {
	Caller *access.Caller
	// Revisions were read after the request arrived, for the platform and the caller's organization.
	Revisions revision.Set
	// Permission is the one that the operation is registered with. Services check it at the
	// right moment; the gate checks again at the end, so that one which forgets gives nothing away.
	Permission access.Permission
	IfMatch    string

	IdempotencyKey string
	// Content gives a write in a form that is equal for repeats of it, leaving out the query parameters that are named.
	Content func(without ...string) []byte

	// checkRepeat is set by CheckRepeats.
	checkRepeat func(*Tx) error

	// TransitionHook, if there is one, commits with the request's move.
	TransitionHook TransitionHook

	// Authenticate checks the credential again. It is nil if there is none.
	Authenticate func() (*access.Caller, revision.Set, error)
}

type requestKey struct{}

// WithRequest returns a context that carries r.
func WithRequest(ctx context.Context, r *Request) context.Context {
	return context.WithValue(ctx, requestKey{}, r)
}

// RequestOf returns the request in ctx. Without one, the caller is nobody and holds nothing.
func RequestOf(ctx context.Context) *Request {
	if r, ok := ctx.Value(requestKey{}).(*Request); ok {
		return r
	}
	return &Request{Caller: access.Anonymous(uuid.Nil)}
}

// CallerOf returns who is calling.
func CallerOf(ctx context.Context) *access.Caller { return RequestOf(ctx).Caller }

// In continues a request in another organization, or in none, where its caller has no rights of a member.
func In(ctx context.Context, organization uuid.UUID) context.Context {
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

// Renew continues a long request with the rights that its credential has now, if it is still valid.
func Renew(ctx context.Context) (_ context.Context, err error) {
	r := *RequestOf(ctx)
	if r.Authenticate == nil {
		return ctx, nil
	}
	r.Caller, r.Revisions, err = r.Authenticate()
	return WithRequest(ctx, &r), err
}

// AsSystem starts work of the server's own in an organization.
func AsSystem(ctx context.Context, organization uuid.UUID) context.Context {
	return WithRequest(ctx, &Request{Caller: access.System(organization)})
}
