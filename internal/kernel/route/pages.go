package route

import (
	"net/http"
	"slices"
	"strings"
)

const anyPage = "/*"

// Pages serves what is no operation and holds no one's data.
type Pages interface {
	http.Handler
	// Has reports whether there is a page for the request.
	Has(r *http.Request) bool
}

// MountPages gives pages the GET requests outside the API's paths. Call it after the operations are registered.
func (api *API) MountPages(pages Pages) {
	var ours []string
	for _, op := range api.Operations {
		ours = append(ours, firstSegment(op.Path))
	}
	slices.Sort(ours)
	ours = slices.Compact(ours)

	api.Router.Get("/", pages.ServeHTTP)
	api.Router.Get(anyPage, func(w http.ResponseWriter, r *http.Request) {
		if slices.Contains(ours, firstSegment(r.URL.Path)) || !pages.Has(r) {
			api.unrouted(w, r)
			return
		}
		pages.ServeHTTP(w, r)
	})
}

func firstSegment(path string) string {
	segment, _, _ := strings.Cut(strings.TrimPrefix(path, "/"), "/")
	return segment
}
