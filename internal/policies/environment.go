package policies

import (
	"errors"
	"maps"
	"slices"
	"sync"
	_ "time/tzdata" // rules name time zones, which the host may lack

	"cel.dev/cel-go/cel"
	"cel.dev/cel-go/common/types"
	"cel.dev/cel-go/ext"
)

const longestRegexProgram = 500

var environment = sync.OnceValue(func() *cel.Env {
	registry, err := types.NewRegistry()
	if err != nil {
		panic(err)
	}
	env, err := cel.NewEnv(
		cel.CustomTypeProvider(shapes{registry}), cel.CustomTypeAdapter(registry),
		cel.Variable("subject", cel.ObjectType("Subject")), cel.Variable("action", cel.ObjectType("Action")),
		cel.Variable("resource", cel.ObjectType("Resource")), cel.Variable("context", anyObject),
		cel.Variable("now", cel.TimestampType), cel.OptionalTypes(), cel.CrossTypeNumericComparisons(true),
		cel.ExtendedValidations(), ext.Strings(), cel.RegexProgramSizeLimit(longestRegexProgram),
		cel.ASTValidators(bounded{}), cel.Lib(factsLibrary{}),
	)
	if err != nil {
		panic(err)
	}
	return env
})

var (
	anyObject = cel.MapType(cel.StringType, cel.DynType)

	kindField       = partyField(cel.StringType, func(p *party) (any, error) { return types.String(p.kind), nil })
	idField         = partyField(cel.StringType, func(p *party) (any, error) { return types.String(p.id), nil })
	propertiesField = partyField(anyObject, func(p *party) (any, error) { return p.properties.get() })

	fieldsByType = map[string]map[string]*types.FieldType{
		"Subject":  {"type": kindField, "id": idField, "properties": propertiesField},
		"Resource": {"type": kindField, "id": idField, "properties": propertiesField},
		"Action":   {"name": idField, "properties": propertiesField},
		incidentType.TypeName(): {
			"id": incidentField("id"), "title": incidentField("title"), "severity": incidentField("severity"),
			"state": incidentField("state"), "service": incidentField("service"),
		},
	}
)

func partyField(t *cel.Type, get func(*party) (any, error)) *types.FieldType {
	return &types.FieldType{Type: t, IsSet: func(any) bool { return true }, GetFrom: func(value any) (any, error) {
		p, ok := value.(*party)
		if !ok {
			return nil, errors.New("subject, action and resource can be used only through their fields")
		}
		return get(p)
	}}
}

// shapes gives the variables AuthZEN's fields as types, so that a misspelt one is found when a rule is saved.
type shapes struct{ *types.Registry }

func (s shapes) FindStructType(name string) (*types.Type, bool) {
	if fieldsByType[name] != nil {
		return types.NewTypeTypeWithParam(types.NewObjectType(name)), true
	}
	return s.Registry.FindStructType(name)
}

func (s shapes) FindStructFieldNames(name string) ([]string, bool) {
	if fields := fieldsByType[name]; fields != nil {
		return slices.Sorted(maps.Keys(fields)), true
	}
	return s.Registry.FindStructFieldNames(name)
}

func (s shapes) FindStructFieldType(name, field string) (*types.FieldType, bool) {
	if fields := fieldsByType[name]; fields != nil {
		return fields[field], fields[field] != nil
	}
	return s.Registry.FindStructFieldType(name, field)
}
