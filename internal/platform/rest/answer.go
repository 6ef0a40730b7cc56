package rest

import (
	"io"
	"mime"
	"net/http"
	"reflect"
	"strconv"
	"strings"
	"time"

	"github.com/danielgtaylor/huma/v2"

	"commandcentral/internal/platform/jsonx"
)

const mediaJSON = "application/json"

// Tagged is an answer that has an ETag.
type Tagged interface{ ETag() string }

// Volatile is an answer that says for itself whether it can change while its ETag does not.
type Volatile interface{ Volatile() bool }

// Put is the answer of an operation that creates its resource, or finds it there.
type Put[T any] struct {
	Value   T
	Created bool
}

func (p Put[T]) unwrap() (any, bool) { return p.Value, p.Created }

type put interface {
	unwrap() (value any, created bool)
}

// IsPut reports whether O is a Put.
func IsPut[O any]() bool {
	_, ok := any(*new(O)).(put)
	return ok
}

// WithCookie is an answer that also sets a cookie.
type WithCookie[T any] struct {
	Value  T
	Cookie *http.Cookie
}

func (c WithCookie[T]) split() (any, *http.Cookie) { return c.Value, c.Cookie }

type withCookie interface {
	split() (value any, cookie *http.Cookie)
}

// Stream is an answer that is not JSON, or is too long to hold in memory. An
// operation refuses before it returns one, while the status is still open.
type Stream struct {
	ContentType string
	// Filename makes the answer a download.
	Filename string
	// Length is the number of bytes, if that is known beforehand.
	Length int64
	// Live sends each write at once.
	Live  bool
	Write func(io.Writer) error
}

// OrStream is an answer that is JSON, unless the caller asked for another format.
type OrStream[T any] struct {
	Value  T
	Stream *Stream
}

func (o OrStream[T]) chosen() any {
	if o.Stream != nil {
		return *o.Stream
	}
	return o.Value
}

type choice interface{ chosen() any }

// Long marks, by being embedded, a JSON answer that can run to megabytes. It is sent while it is encoded.
type Long struct{}

func (Long) long() {}

// Answer writes an O.
type Answer[O any] struct {
	Status int
	// Volatile says that the answer can change while its ETag does not, so it is never 304.
	Volatile bool
	// Produces lists the media types of a Stream.
	Produces []string
}

// Describe documents the successful answers.
func (a Answer[O]) Describe(spec *Spec) map[string]*huma.Response {
	responses := map[string]*huma.Response{}
	describe := func(status int, value any) {
		response := &huma.Response{Description: http.StatusText(status), Content: map[string]*huma.MediaType{}}
		responses[strconv.Itoa(status)] = response
		for _, mediaType := range a.Produces {
			response.Content[mediaType] = &huma.MediaType{Schema: &huma.Schema{Type: huma.TypeString}}
		}
		switch value.(type) {
		case None, Stream:
		default:
			response.Content[mediaJSON] = &huma.MediaType{Schema: spec.Schema(reflect.TypeOf(value))}
		}
		if _, ok := value.(Tagged); ok {
			response.Headers = map[string]*huma.Param{"ETag": {Schema: &huma.Schema{Type: huma.TypeString}}}
		}
	}
	var value any = *new(O)
	if c, ok := value.(choice); ok {
		value = c.chosen()
	}
	if c, ok := value.(withCookie); ok {
		value, _ = c.split()
	}
	if p, ok := value.(put); ok {
		value, _ = p.unwrap()
		describe(http.StatusCreated, value)
	}
	describe(a.Status, value)
	return responses
}

// Write sends out. It returns an error only if nothing has been sent yet.
// It tells encoded the length of a JSON answer before it sends that, which takes as long as the reader likes.
func (a Answer[O]) Write(w http.ResponseWriter, r *http.Request, out O, safe bool, encoded func(bytes int)) error {
	var value any = out
	status := a.Status
	if c, ok := value.(choice); ok {
		value = c.chosen()
	}
	if c, ok := value.(withCookie); ok {
		var cookie *http.Cookie
		value, cookie = c.split()
		http.SetCookie(w, cookie)
	}
	if p, ok := value.(put); ok {
		var created bool
		value, created = p.unwrap()
		if created {
			status = http.StatusCreated
		}
	}
	if tagged, ok := value.(Tagged); ok {
		etag := tagged.ETag()
		w.Header()["Etag"] = []string{etag}
		own, says := value.(Volatile)
		volatile := a.Volatile || (says && own.Volatile())
		if safe && !volatile && MatchesETag(r.Header.Get("If-None-Match"), etag) {
			value, status = None{}, http.StatusNotModified
		}
	}
	switch value := value.(type) {
	case None:
		w.WriteHeader(status)
	case Stream:
		return writeStream(w, status, value)
	case interface{ long() }:
		return writeStream(w, status, Stream{ContentType: mediaJSON, Write: func(w io.Writer) error {
			return jsonx.Write(w, value)
		}})
	default:
		data, err := jsonx.Marshal(value)
		if err != nil {
			return err
		}
		encoded(len(data))
		writeEncoded(w, status, mediaJSON, data)
	}
	return nil
}

// WriteJSON sends value as the whole answer.
func WriteJSON(w http.ResponseWriter, status int, mediaType string, value any) error {
	data, err := jsonx.Marshal(value)
	if err != nil {
		return err
	}
	writeEncoded(w, status, mediaType, data)
	return nil
}

func writeEncoded(w http.ResponseWriter, status int, mediaType string, data []byte) {
	data = append(data, '\n')
	w.Header()["Content-Type"] = []string{mediaType}
	w.Header()["Content-Length"] = []string{strconv.Itoa(len(data))}
	w.WriteHeader(status)
	_, _ = w.Write(data) // the caller has gone
}

func writeStream(w http.ResponseWriter, status int, stream Stream) error {
	w.Header().Set("Content-Type", stream.ContentType)
	if stream.Filename != "" {
		w.Header().Set("Content-Disposition",
			mime.FormatMediaType("attachment", map[string]string{"filename": stream.Filename}))
		w.Header().Set("Content-Security-Policy", "default-src 'none'; sandbox") // in case a browser shows it all the same
	}
	if stream.Length > 0 {
		w.Header().Set("Content-Length", strconv.FormatInt(stream.Length, 10))
	}
	if stream.Live {
		w.Header().Set("X-Accel-Buffering", "no") // nginx would hold the writes back
	}
	w.WriteHeader(status)
	if err := stream.Write(streamWriter{w, http.NewResponseController(w), stream.Live}); err != nil {
		// Breaking the connection is the only way left to say that the answer is not whole.
		Note(w).Err = err
		panic(http.ErrAbortHandler)
	}
	return nil
}

// streamWriter puts a limit on each write in place of the server's limit on the whole answer.
type streamWriter struct {
	w          io.Writer
	connection *http.ResponseController
	live       bool
}

func (s streamWriter) Write(p []byte) (int, error) {
	const patience = time.Minute
	_ = s.connection.SetWriteDeadline(time.Now().Add(patience)) // one that takes no deadline has none to outlast
	n, err := s.w.Write(p)
	if err == nil && s.live {
		err = s.connection.Flush()
	}
	return n, err
}

// MatchesETag reports whether an If-Match or If-None-Match header names etag.
// Proxies weaken tags and people leave the quotes out, so neither matters.
func MatchesETag(header, etag string) bool {
	for candidate := range strings.SplitSeq(header, ",") {
		candidate = strings.TrimPrefix(strings.TrimSpace(candidate), "W/")
		if candidate == "*" || strings.Trim(candidate, `"`) == strings.Trim(etag, `"`) {
			return true
		}
	}
	return false
}

// ETagOf returns the ETag of a version.
func ETagOf(version int64) string { return `"` + strconv.FormatInt(version, 10) + `"` }
