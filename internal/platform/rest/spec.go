// Package rest turns Go types into checked requests, answers and an OpenAPI
// document. Huma makes the schemas and validates against them; reading and writing
// HTTP is done here, so that every operation treats odd input and errors alike.
package rest

import (
	"cmp"
	"path"
	"reflect"
	"slices"
	"strings"

	"github.com/danielgtaylor/huma/v2"
	"github.com/go-json-experiment/json/jsontext"
	"github.com/google/uuid"

	"commandcentral/internal/platform/jsonx"
)

func init() {
	huma.DefaultArrayNullable = false
	huma.ValidateStrictCasing = true
}

const schemaPrefix = "#/components/schemas/"

// Spec is the OpenAPI document, which grows as operations are registered.
type Spec struct {
	*huma.OpenAPI
	registry huma.Registry
	names    map[reflect.Type]string
	taken    map[string]bool
	refined  map[string]bool
}

// NewSpec starts a document.
func NewSpec(info *huma.Info) *Spec {
	s := &Spec{names: map[reflect.Type]string{}, taken: map[string]bool{}, refined: map[string]bool{}}
	s.registry = huma.NewMapRegistry(schemaPrefix, s.name)
	s.registry.RegisterTypeAlias(reflect.TypeFor[uuid.UUID](), reflect.TypeFor[uuidSchema]())
	s.registry.RegisterTypeAlias(reflect.TypeFor[jsontext.Value](), reflect.TypeFor[any]())
	s.OpenAPI = &huma.OpenAPI{OpenAPI: "3.1.0", Info: info, Components: &huma.Components{Schemas: s.registry}}
	return s
}

type uuidSchema struct{}

func (uuidSchema) Schema(huma.Registry) *huma.Schema {
	return &huma.Schema{Type: huma.TypeString, Format: "uuid"}
}

// name calls a schema after its type, and after its package too if that name is taken.
func (s *Spec) name(t reflect.Type, hint string) string {
	t = deref(t)
	name := huma.DefaultSchemaNamer(t, hint)
	if t.Kind() != reflect.Struct || t.Name() == "" {
		return name
	}
	if known, ok := s.names[t]; ok {
		return known
	}
	if s.taken[name] {
		pkg := path.Base(t.PkgPath())
		name = strings.ToUpper(pkg[:1]) + pkg[1:] + name
	}
	s.names[t], s.taken[name] = name, true
	return name
}

// Schema describes a type, and registers the structs in it.
func (s *Spec) Schema(t reflect.Type) *huma.Schema {
	schema := s.registry.Schema(t, true, "")
	for name, object := range s.registry.Map() {
		if !s.refined[name] {
			s.refined[name] = true
			markNullable(s.registry.TypeFromRef(schemaPrefix+name), object)
		}
	}
	return schema
}

// markNullable says that every pointer may be null. Huma does so only for some.
func markNullable(t reflect.Type, object *huma.Schema) {
	for _, field := range reflect.VisibleFields(t) {
		tag, _, _ := strings.Cut(field.Tag.Get("json"), ",")
		name := cmp.Or(tag, field.Name)
		property := object.Properties[name]
		if property == nil {
			continue
		}
		if field.Type.Kind() == reflect.Pointer {
			property = jsonx.Nullable(property)
			object.Properties[name] = property
		}
		if property.Nullable && property.Enum != nil {
			property.Enum = append(property.Enum, nil)
		}
	}
}

// Finish opens the schemas that only answers use to further fields: later versions
// add fields, and a client that checks answers must not break on them.
func (s *Spec) Finish() {
	inRequests := map[*huma.Schema]bool{}
	s.Operations(func(op *huma.Operation) {
		if op.RequestBody != nil {
			for _, media := range op.RequestBody.Content {
				s.Walk(media.Schema, inRequests)
			}
		}
	})
	for name, object := range s.registry.Map() {
		if !inRequests[object] {
			object.AdditionalProperties = nil
		}
		requireAnswered(s.registry.TypeFromRef(schemaPrefix+name), object)
	}
}

// requireAnswered promises the fields tagged answered:"always", in a schema that requests share with answers.
// A request may still leave them out, since what validation requires has been settled before.
func requireAnswered(t reflect.Type, object *huma.Schema) {
	if t.Kind() != reflect.Struct {
		return
	}
	for field := range t.Fields() {
		if name, _, _ := strings.Cut(field.Tag.Get("json"), ","); field.Tag.Get("answered") == "always" {
			object.Required = append(object.Required, name)
		}
	}
}

// Operations visits every operation in the document.
func (s *Spec) Operations(visit func(*huma.Operation)) {
	for _, item := range s.Paths {
		for _, op := range []*huma.Operation{item.Get, item.Post, item.Put, item.Patch, item.Delete} {
			if op != nil {
				visit(op)
			}
		}
	}
}

// Walk adds a schema and all that it refers to, to seen.
func (s *Spec) Walk(schema *huma.Schema, seen map[*huma.Schema]bool) {
	if schema == nil || seen[schema] {
		return
	}
	seen[schema] = true
	s.Walk(s.registry.SchemaFromRef(schema.Ref), seen)
	s.Walk(schema.Items, seen)
	if values, ok := schema.AdditionalProperties.(*huma.Schema); ok {
		s.Walk(values, seen)
	}
	for _, property := range schema.Properties {
		s.Walk(property, seen)
	}
	for _, choice := range slices.Concat(schema.OneOf, schema.AnyOf) {
		s.Walk(choice, seen)
	}
}

func deref(t reflect.Type) reflect.Type {
	for t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	return t
}
