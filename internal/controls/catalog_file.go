package controls

import (
	"errors"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"commandcentral/internal/platform/text"
)

// LoadCatalog returns the built-in controls with those of an operator's file, which is
// YAML or JSON. Its error lists every mistake with its line. An empty path adds none.
func LoadCatalog(path string) (Catalog, error) {
	if path == "" {
		return BuiltIn, nil
	}
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, fmt.Errorf("cannot be read: %w", err)
	}
	file := &catalogFile{catalog: slices.Clone(BuiltIn), definedAt: map[string]int{}}
	file.read(data)
	if len(file.mistakes) > 0 {
		return nil, fmt.Errorf("has mistakes in %s:\n  %s", path, strings.Join(file.mistakes, "\n  "))
	}
	return file.catalog, nil
}

type catalogFile struct {
	catalog   Catalog
	definedAt map[string]int
	mistakes  []string
}

func (f *catalogFile) refuse(at *yaml.Node, format string, args ...any) {
	f.mistakes = append(f.mistakes, fmt.Sprintf("line %d: ", at.Line)+fmt.Sprintf(format, args...))
}

func (f *catalogFile) read(data []byte) {
	roots, err := parseDocuments(data)
	if err == nil && len(roots) == 0 {
		// More likely a copy that failed than a wish to have no kill switches.
		err = errors.New(`line 1: the file is empty; for no further controls, write "controls: []"`)
	}
	if err != nil {
		f.mistakes = append(f.mistakes, err.Error())
	}
	for _, root := range roots {
		for _, entry := range f.list("controls", f.fields("the file", root, "controls")["controls"]) {
			f.define(entry)
		}
	}
}

// keyPattern keeps keys to what any OpenFeature SDK can put in a URL.
var keyPattern = regexp.MustCompile(`^\w[\w.:-]{0,99}$`)

// define adds a control, or changes the fields that are given of a built-in one.
func (f *catalogFile) define(entry *yaml.Node) {
	fields := f.fields("a control", entry, "key", "label", "supported_scopes", "operation_types", "affected_surfaces",
		"default_state")
	if fields == nil {
		return
	}
	at := fields["key"]
	if at == nil {
		f.refuse(entry, "a control needs a key")
		return
	}
	key := strings.TrimSpace(at.Value)
	if !keyPattern.MatchString(key) {
		f.refuse(at, "key is %q, but must be up to 100 ASCII letters, digits and _ . : -", key)
	} else if line, repeated := f.definedAt[key]; repeated {
		f.refuse(at, "key %q is already defined on line %d", key, line)
	}
	f.definedAt[key] = at.Line
	if f.catalog.index(key) < 0 {
		f.catalog = append(f.catalog, Control{
			Key: key, Label: key, SupportedScopes: []Scope{Global, Workspace}, DefaultState: Enabled, DefinedBy: Platform,
		})
	}
	f.describe(&f.catalog[f.catalog.index(key)], fields)
}

func (f *catalogFile) describe(c *Control, fields map[string]*yaml.Node) {
	if node := fields["label"]; node != nil {
		c.Label = f.name("label", node)
	}
	if node := fields["supported_scopes"]; node != nil {
		c.SupportedScopes = each(f, "supported_scopes", node, f.scope)
		if node.Kind == yaml.SequenceNode && len(node.Content) == 0 {
			f.refuse(node, "supported_scopes needs global, workspace or both")
		}
	}
	if node := fields["operation_types"]; node != nil {
		c.OperationTypes = each(f, "operation_types", node, f.operationType)
	}
	if node := fields["affected_surfaces"]; node != nil {
		c.AffectedSurfaces = each(f, "affected_surfaces", node, f.name)
	}
	if node := fields["default_state"]; node != nil && !strings.EqualFold(strings.TrimSpace(node.Value), string(Enabled)) {
		f.refuse(node, "default_state is %q, but must be enabled; a control is paused through the API", node.Value)
	}
}

// fields returns the members of a mapping that have a value, or nil if node is no mapping.
func (f *catalogFile) fields(what string, node *yaml.Node, known ...string) map[string]*yaml.Node {
	if node.Kind != yaml.MappingNode {
		f.refuse(node, "%s must have the form \"%s: …\"", what, known[0])
		return nil
	}
	fields, seen := map[string]*yaml.Node{}, map[string]bool{}
	for pair := range slices.Chunk(node.Content, 2) {
		name, value := pair[0], resolved(pair[1])
		switch {
		case !slices.Contains(known, name.Value):
			f.refuse(name, "%q is not a field of %s, which has: %s", name.Value, what, strings.Join(known, ", "))
		case seen[name.Value]:
			f.refuse(name, "%s is given twice", name.Value)
		case !isNull(value):
			fields[name.Value] = value
		}
		seen[name.Value] = true
	}
	return fields
}

func (f *catalogFile) list(field string, node *yaml.Node) []*yaml.Node {
	if node == nil {
		return nil
	}
	if node.Kind != yaml.SequenceNode {
		f.refuse(node, "%s must be a list: [a, b], or a line for each item that starts with \"- \"", field)
		return nil
	}
	items := make([]*yaml.Node, len(node.Content))
	for i, item := range node.Content {
		items[i] = resolved(item)
	}
	return items
}

// each reads the distinct items of a list.
func each[T comparable](f *catalogFile, field string, node *yaml.Node, read func(string, *yaml.Node) T) []T {
	var values []T
	for _, item := range f.list(field, node) {
		if value := read(field, item); !slices.Contains(values, value) {
			values = append(values, value)
		}
	}
	return values
}

func (f *catalogFile) name(field string, node *yaml.Node) string {
	var name text.Name
	if node.Kind != yaml.ScalarNode {
		f.refuse(node, "%s must be text; put it in quotes", field)
	} else if err := name.UnmarshalText([]byte(node.Value)); err != nil {
		f.refuse(node, "%s %v", field, err)
	}
	return string(name)
}

func (f *catalogFile) operationType(field string, node *yaml.Node) string {
	var key text.Key
	if err := key.UnmarshalText([]byte(node.Value)); err != nil {
		f.refuse(node, "%s has %q, but a type %v", field, node.Value, err)
	}
	return string(key)
}

func (f *catalogFile) scope(field string, node *yaml.Node) Scope {
	scope := Scope(strings.ToLower(strings.TrimSpace(node.Value)))
	if scope != Global && scope != Workspace {
		f.refuse(node, "%s has %q, but a scope is global or workspace", field, node.Value)
	}
	return scope
}

func resolved(node *yaml.Node) *yaml.Node {
	if node.Kind == yaml.AliasNode {
		return node.Alias
	}
	return node
}

func isNull(node *yaml.Node) bool { return node.ShortTag() == "!!null" }
