package route

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"

	"github.com/go-chi/chi/v5"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/rest"
)

const transitionsSuffix = "/transitions"

// movable is a resource that has been named by its path, for the server to move on a caller's behalf.
type movable struct {
	// Move does what POST <path>/transitions would for the context's caller.
	Move func(context.Context, gate.Transition) error
	// Readable reports whether GET <path> would answer the context's caller. It leaves no audit entry.
	Readable func(context.Context) (bool, error)
}

// These continue a sentence that starts with the name of the field that holds a path.
var (
	errNoTarget = errors.New(
		"must be the path of one of the organization's resources that has transitions, such as /projects/<id>")
	ErrBadTarget = errors.New("is not the path of such a resource")
)

// addTargets lets Target find the resources that op moves, unless they are the platform's.
func addTargets[K, T any](c *Collection[K, T], op Op, move func(context.Context, K, gate.Transition) (*T, error)) {
	if !op.Permission.Grantable() {
		return
	}
	params := rest.NewParams[K](c.API.Spec, op.Path)
	c.API.targets[op.Path] = func(r *http.Request) (*movable, error) {
		key, err := params.Read(r)
		return &movable{
			Move: func(ctx context.Context, t gate.Transition) error {
				request := *gate.RequestOf(ctx)
				request.Permission = op.Permission
				_, err := move(gate.WithRequest(ctx, &request), key, t)
				return err
			},
			Readable: func(ctx context.Context) (bool, error) {
				if !gate.CallerOf(ctx).Can(c.Kind.ReadPermission) {
					return false, nil
				}
				_, err := c.Kind.Get(ctx, key)
				if fault.NotFound.Matches(err) {
					return false, nil
				}
				return err == nil, err
			},
		}, err
	}
}

// Target reads a path such as /projects/<id>, with or without /api/v1 before it. It does not look
// the resource up. The error is ErrBadTarget if a route has that shape, but an id in it is malformed.
func (api *API) Target(path string) (*movable, error) {
	address, err := parsePath(V1 + strings.TrimPrefix(path, V1) + transitionsSuffix)
	if err != nil || strings.ContainsAny(path, "?#") {
		return nil, errNoTarget
	}
	found := chi.NewRouteContext()
	read := api.targets[api.Router.Find(found, http.MethodPost, address.EscapedPath())]
	if read == nil {
		return nil, errNoTarget
	}
	target, err := read((&http.Request{
		URL: address,
	}).WithContext(context.WithValue(context.Background(), chi.RouteCtxKey, found)))
	if err != nil {
		return nil, fmt.Errorf("%w: %s", ErrBadTarget, strings.TrimSuffix(fault.Public(err).Detail, "."))
	}
	return target, nil
}

// parsePath takes a path that is only partly escaped, and keeps an escaped slash inside its segment.
func parsePath(path string) (*url.URL, error) {
	segments := strings.Split(path, "/")
	for i, segment := range segments {
		plain, err := url.PathUnescape(segment)
		if err != nil {
			return nil, err
		}
		segments[i] = url.PathEscape(plain)
	}
	return url.ParseRequestURI(strings.Join(segments, "/"))
}
