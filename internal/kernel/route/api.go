// Package route registers HTTP operations. Handle is the only way to add one, and
// it demands a permission; Collection adds those that all resources share.
package route

import (
	"net/http"
	"strings"

	"github.com/danielgtaylor/huma/v2"
	"github.com/go-chi/chi/v5"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/memory"
	"commandcentral/internal/platform/rest"
)

// V1 starts the path of every operation that follows our own conventions.
const V1 = "/api/v1"

// anyPage is the pattern under which the console takes every path that is no operation's.
const anyPage = "/*"

// API is the route table and its OpenAPI document.
type API struct {
	Router *chi.Mux
	Spec   *rest.Spec
	// Operations lists all that is registered.
	Operations []Op

	gate          *gate.Gate
	authenticator authenticator
	limiter       *limiter
	memory        *memory.Budget
	lookups       *lookups
	admission     *admission
	dialects      map[string]*rest.Dialect
	targets       map[string]func(*http.Request) (*movable, error)
}

// NewAPI makes an API that has no operations yet. A limit of 0 requests a second turns the rate limit off.
func NewAPI(
	g *gate.Gate, authenticator authenticator, budget *memory.Budget, requestsPerSecond, writesAtOnce int,
) *API {
	limiter := newLimiter(g, requestsPerSecond)
	spec := rest.NewSpec(&huma.Info{
		Title:   "CommandCentral",
		Version: "1",
		Description: "CommandCentral answers whether a change may happen now, and commits it with its audit entry. " +
			"Send an access token from `/api/v1/auth/login`, or an API key, as a bearer token.",
	})
	spec.Components.SecuritySchemes = map[string]*huma.SecurityScheme{
		"bearer": {Type: "http", Scheme: "bearer", Description: "An access token or an API key."},
	}
	api := &API{
		Router: chi.NewRouter(), Spec: spec,
		gate: g, authenticator: authenticator, limiter: limiter, memory: budget, lookups: newLookups(limiter, authenticator),
		admission: newAdmission(writesAtOnce),
		dialects:  map[string]*rest.Dialect{}, targets: map[string]func(*http.Request) (*movable, error){},
	}
	api.Router.NotFound(api.unrouted)
	api.Router.MethodNotAllowed(api.unrouted)
	return api
}

// UseDialect makes the routes below prefix report errors in another protocol's format. Call it before they are
// registered.
func (api *API) UseDialect(prefix string, dialect *rest.Dialect) { api.dialects[prefix] = dialect }

func (api *API) dialect(path string) *rest.Dialect {
	for prefix, dialect := range api.dialects {
		if strings.HasPrefix(path, prefix) {
			return dialect
		}
	}
	return rest.Problems
}

func (api *API) unrouted(w http.ResponseWriter, r *http.Request) {
	var allowed []string
	for _, method := range []string{http.MethodGet, http.MethodPost, http.MethodPut, http.MethodPatch, http.MethodDelete} {
		if found := api.Router.Find(chi.NewRouteContext(), method, r.URL.EscapedPath()); found != "" && found != anyPage {
			allowed = append(allowed, method)
		}
	}
	err := fault.NotFound.New("There is no such route. The reference is at /docs.")
	if methods := strings.Join(allowed, ", "); methods != "" {
		w.Header().Set("Allow", methods)
		err = fault.MethodNotAllowed.New("This route takes only %s.", methods)
	}
	api.dialect(r.URL.Path).WriteError(w, r, err)
}
