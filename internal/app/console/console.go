// Package console serves the browser console, whose source is in web/.
package console

import (
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"embed"
	"fmt"
	"io/fs"
	"mime"
	"net/http"
	"path"
	"strconv"
	"strings"
	"sync"

	"commandcentral/internal/platform/rest"
)

// The pattern matches dist-missing.html too, so the package compiles without a bundle.
//
//go:embed dist*
var embedded embed.FS

const (
	index = "/index.html"
	// hashed holds the files whose names change with their content.
	hashed = "/assets/"
	// The component library writes its theme into style elements. Scripts get no such leave.
	policy = "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; font-src " +
		"'self'; " +
		"connect-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
)

// Console serves a bundle's files, and its index page at every address that a browser opens.
type Console struct {
	files map[string]func() *file
}

// Embedded serves the bundle that was in dist/ when the binary was built.
var Embedded = sync.OnceValue(func() *Console {
	bundle, _ := fs.Sub(embedded, "dist") // fails only for an invalid name
	return New(bundle)
})

// New serves bundle. If that has no index page, it serves one that says how to get the console.
func New(bundle fs.FS) *Console {
	c := &Console{files: map[string]func() *file{index: load(embedded, "dist-missing.html")}}
	_ = fs.WalkDir(bundle, ".", func(name string, entry fs.DirEntry, err error) error { // fails only without a bundle
		if err == nil && !entry.IsDir() {
			c.files["/"+name] = load(bundle, name)
		}
		return err
	})
	return c
}

// Has reports whether the request is for a file, or comes from a browser that opens one of the console's pages.
func (c *Console) Has(r *http.Request) bool {
	return c.files[r.URL.Path] != nil ||
		(!strings.HasPrefix(r.URL.Path, hashed) && strings.Contains(r.Header.Get("Accept"), "text/html"))
}

func (c *Console) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	rest.Note(w).Operation = "console"
	name := r.URL.Path
	if c.files[name] == nil {
		name = index
	}
	f := c.files[name]()

	header := w.Header()
	header.Set("Content-Security-Policy", policy)
	header.Set("Cross-Origin-Opener-Policy", "same-origin")
	header.Set("Referrer-Policy", "same-origin")
	header.Add("Vary", "Accept-Encoding")
	header.Set("ETag", "W/"+f.etag)
	header.Set("Cache-Control", "no-cache")
	if strings.HasPrefix(name, hashed) {
		header.Set("Cache-Control", "public, max-age=31536000, immutable")
	}
	if rest.MatchesETag(r.Header.Get("If-None-Match"), f.etag) {
		w.WriteHeader(http.StatusNotModified)
		return
	}
	content := f.plain
	if len(f.gzipped) < len(f.plain) && acceptsGzip(r) {
		header.Set("Content-Encoding", "gzip")
		content = f.gzipped
	}
	header.Set("Content-Type", f.mediaType)
	header.Set("Content-Length", strconv.Itoa(len(content)))
	_, _ = w.Write(content) // the caller has gone
}

type file struct {
	mediaType, etag string
	plain, gzipped  []byte
}

// load reads and compresses a file when it is first asked for, so a server whose console nobody opens pays nothing.
func load(files fs.FS, name string) func() *file {
	return sync.OnceValue(func() *file {
		plain, err := fs.ReadFile(files, name)
		if err != nil {
			panic(err) // all of it is built in
		}
		var gzipped bytes.Buffer
		writer, _ := gzip.NewWriterLevel(&gzipped, gzip.BestCompression) // the level is valid
		_, _ = writer.Write(plain)                                       // a buffer takes it all
		_ = writer.Close()

		mediaType := mime.TypeByExtension(path.Ext(name))
		if mediaType == "" {
			mediaType = http.DetectContentType(plain)
		}
		sum := sha256.Sum256(plain)
		return &file{mediaType: mediaType, etag: fmt.Sprintf(`"%x"`, sum[:12]), plain: plain, gzipped: gzipped.Bytes()}
	})
}

func acceptsGzip(r *http.Request) bool {
	for offer := range strings.SplitSeq(r.Header.Get("Accept-Encoding"), ",") {
		if coding, params, _ := mime.ParseMediaType(offer); coding == "gzip" {
			weight, err := strconv.ParseFloat(params["q"], 64)
			return err != nil || weight > 0
		}
	}
	return false
}
