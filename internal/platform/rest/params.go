package rest

import (
	"encoding"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/danielgtaylor/huma/v2"
	"github.com/go-chi/chi/v5"

	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/text"
)

// Params reads a P from a request's path, query and headers.
//
// P's fields are tagged path, query or header, and a pointer is nil when its parameter
// is absent. Untagged structs are looked into. Any other untagged field, or P itself if
// it is no struct, is the first parameter of the path.
type Params[P any] struct {
	spec   *Spec
	params []param
	// Lenient lets query parameters pass that P does not have.
	Lenient bool
}

type param struct {
	*huma.Param
	index    []int
	fallback string
}

var pathParameter = regexp.MustCompile(`\{([^}]+)\}`)

// NewParams prepares to read the parameters of the operation at path.
func NewParams[P any](spec *Spec, path string) *Params[P] {
	p := &Params[P]{spec: spec}
	p.add(reflect.StructField{Type: reflect.TypeFor[P]()}, nil, path)
	return p
}

func (p *Params[P]) add(field reflect.StructField, index []int, path string) {
	in, name := "", ""
	for _, location := range []string{"path", "query", "header"} {
		if tagged, ok := field.Tag.Lookup(location); ok {
			in, name = location, tagged
		}
	}
	if in == "" && field.Type.Kind() == reflect.Struct {
		for inner := range field.Type.Fields() {
			p.add(inner, append(slices.Clone(index), inner.Index...), path)
		}
		return
	}
	if in == "" {
		in, name = "path", pathParameter.FindStringSubmatch(path)[1]
	}
	field.Type = deref(field.Type)
	schema := huma.SchemaFromField(p.spec.registry, field, "")
	documented := &huma.Param{
		Name: name, In: in, Schema: schema, Description: schema.Description,
		Required: in == "path" || field.Tag.Get("required") == "true",
	}
	schema.Description = ""
	p.params = append(p.params, param{documented, index, field.Tag.Get("default")})
}

// Describe lists the parameters for the OpenAPI document.
func (p *Params[P]) Describe() []*huma.Param {
	described := make([]*huma.Param, len(p.params))
	for i, param := range p.params {
		described[i] = param.Param
	}
	return described
}

// Read checks and converts the parameters of r.
func (p *Params[P]) Read(r *http.Request) (P, error) {
	var (
		result   P
		mistakes fault.Fields
	)
	query, err := url.ParseQuery(r.URL.RawQuery)
	if err != nil {
		return result, fault.MalformedRequest.New("The query string cannot be read: %v.", err)
	}
	target := reflect.ValueOf(&result).Elem()
	for _, param := range p.params {
		raw, err := param.raw(r, query)
		if err == nil && raw != "" {
			field := target
			if len(param.index) > 0 {
				field = target.FieldByIndex(param.index)
			}
			var value any
			value, err = convert(raw, field)
			if err == nil {
				p.spec.validate(param.Schema, param.Name, value, &mistakes)
			}
		}
		if err != nil {
			mistakes.Add(param.Name, "%v", err)
		}
	}
	if !p.Lenient && len(query) > 0 {
		for _, name := range slices.Sorted(maps.Keys(query)) {
			mistakes.Add(text.Truncate(name, longestField), "is not a parameter of this operation")
		}
	}
	return result, mistakes.Err()
}

// raw finds the parameter's text, and takes it out of query.
func (p param) raw(r *http.Request, query url.Values) (string, error) {
	var raw string
	switch p.In {
	case "path":
		raw, _ = url.PathUnescape(chi.URLParam(r, p.Name)) // net/http has refused bad escapes
	case "header":
		raw = r.Header.Get(p.Name)
	default:
		values := query[p.Name]
		delete(query, p.Name)
		if len(values) > 1 {
			return "", errors.New("must be given once")
		}
		if len(values) == 1 {
			raw = values[0]
		}
	}
	switch {
	case raw == "" && p.Required:
		return "", errors.New("is required")
	case raw == "":
		return p.fallback, nil
	case !utf8.ValidString(raw):
		return "", errors.New("must be valid UTF-8")
	case strings.ContainsRune(raw, 0):
		return "", errors.New(holdsNUL)
	}
	return raw, nil
}

// convert stores raw in field, and returns it in the form that the schema checks.
func convert(raw string, field reflect.Value) (any, error) {
	if field.Kind() == reflect.Pointer {
		field.Set(reflect.New(field.Type().Elem()))
		field = field.Elem()
	}
	switch target := field.Addr().Interface().(type) {
	case *time.Time:
		// An unescaped + in a query arrives as a space.
		if i := len(raw) - len("+00:00"); i > 0 && raw[i] == ' ' {
			raw = raw[:i] + "+" + raw[i+1:]
		}
		t, err := ParseTime(raw)
		*target = t
		return raw, err
	case encoding.TextUnmarshaler:
		err := target.UnmarshalText([]byte(raw))
		if err != nil && field.Kind() == reflect.Array {
			err = errors.New("must be a UUID")
		}
		return raw, err
	}
	switch {
	case field.Kind() == reflect.String:
		field.SetString(raw)
		return raw, nil
	case field.Kind() == reflect.Bool:
		b, err := strconv.ParseBool(raw)
		field.SetBool(b)
		return b, instead(err, "must be true or false")
	case field.CanInt():
		n, err := strconv.ParseInt(raw, 10, field.Type().Bits())
		field.SetInt(n)
		return n, instead(err, "must be a whole number")
	case field.CanFloat():
		f, err := strconv.ParseFloat(raw, 64)
		field.SetFloat(f)
		if err == nil && f-f != 0 { // NaN or infinite
			err = strconv.ErrRange
		}
		return f, instead(err, "must be a number")
	}
	panic(fmt.Sprintf("a parameter cannot have the type %s", field.Type()))
}

func instead(err error, message string) error {
	if err != nil {
		return errors.New(message)
	}
	return nil
}
