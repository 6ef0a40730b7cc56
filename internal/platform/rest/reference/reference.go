// Package reference serves the OpenAPI document and a page for reading it, all from the binary.
package reference

import (
	"embed"
	"io/fs"
	"mime"
	"net/http"
	"path"

	"github.com/go-chi/chi/v5"
	swagger "github.com/swaggest/swgui/v5/static"
)

//go:embed index.html start.js
var page embed.FS

const policy = "default-src 'self'; img-src 'self' data:; style-src 'self' 'unsafe-inline'; frame-ancestors 'none'"

// Mount adds /docs, /openapi.yaml and /openapi.json. The documents are made on demand.
func Mount(router chi.Router, asYAML, asJSON func() ([]byte, error)) {
	serve(router, "/openapi.yaml", "application/yaml", false, asYAML)
	serve(router, "/openapi.json", "application/json", false, asJSON)
	serve(router, "/docs", "text/html; charset=utf-8", false, file(page, "index.html"))
	serve(router, "/docs/start.js", mime.TypeByExtension(".js"), false, file(page, "start.js"))
	for _, name := range []string{"swagger-ui-bundle.js", "swagger-ui.css"} {
		serve(router, "/docs/"+name, mime.TypeByExtension(path.Ext(name)), true, file(swagger.FS, name+".gz"))
	}
}

func file(files fs.FS, name string) func() ([]byte, error) {
	return func() ([]byte, error) { return fs.ReadFile(files, name) }
}

func serve(router chi.Router, at, mediaType string, gzipped bool, content func() ([]byte, error)) {
	router.Get(at, func(w http.ResponseWriter, _ *http.Request) {
		data, err := content()
		if err != nil {
			panic(err) // all of it is built in
		}
		w.Header().Set("Content-Type", mediaType)
		w.Header().Set("Content-Security-Policy", policy)
		if gzipped {
			w.Header().Set("Content-Encoding", "gzip")
		}
		_, _ = w.Write(data) // the caller has gone
	})
}
