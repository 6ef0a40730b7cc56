package console

import (
	"net/http"
	"slices"
	"strings"

	"commandcentral/internal/kernel/route"
)

// Mount gives the console the GET requests outside the API's paths. Call it after the operations are registered.
func (c *Console) Mount(api *route.API) {
	var ours []string
	for _, op := range api.Operations {
		ours = append(ours, firstSegment(op.Path))
	}
	slices.Sort(ours)
	ours = slices.Compact(ours)

	api.Router.Get("/", c.ServeHTTP)
	api.Router.Get("/*", func(w http.ResponseWriter, r *http.Request) {
		if slices.Contains(ours, firstSegment(r.URL.Path)) || !c.Has(r) {
			api.Router.NotFoundHandler()(w, r)
			return
		}
		c.ServeHTTP(w, r)
	})
}

func firstSegment(path string) string {
	segment, _, _ := strings.Cut(strings.TrimPrefix(path, "/"), "/")
	return segment
}
