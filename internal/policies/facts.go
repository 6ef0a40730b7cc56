package policies

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"slices"

	"cel.dev/cel-go/cel"
	"cel.dev/cel-go/common/ast"
	"cel.dev/cel-go/common/types"
	"cel.dev/cel-go/common/types/ref"
	"github.com/google/uuid"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/text"
)

// The functions with which a rule reads what is happening.
const (
	openIncidents = "open_incidents"
	paused        = "paused"
)

// A CEL function gets only its arguments. So a macro turns paused(key) into a method call on this variable, which holds
// the question's facts. Nobody can write its name.
const factsVariable = "@facts"

var (
	factsType    = cel.OpaqueType("facts")
	incidentType = cel.ObjectType("Incident")
)

type factsLibrary struct{}

func (factsLibrary) ProgramOptions() []cel.ProgramOption { return nil }

func (factsLibrary) CompileOptions() []cel.EnvOption {
	incidents := cel.ListType(incidentType)
	alone, withText := []*cel.Type{factsType}, []*cel.Type{factsType, cel.StringType}
	return []cel.EnvOption{
		cel.Variable(factsVariable, factsType),
		cel.Macros(onFacts(openIncidents), onFacts(paused)),
		cel.Function(openIncidents,
			cel.MemberOverload("facts_open_incidents", alone, incidents, cel.UnaryBinding(func(f ref.Val) ref.Val {
				return f.(*facts).openIncidents(nil)
			})),
			cel.MemberOverload("facts_open_incidents_string", withText, incidents,
				cel.BinaryBinding(func(f, slug ref.Val) ref.Val {
					return f.(*facts).openIncidents(new(string(slug.(types.String))))
				}))),
		cel.Function(paused,
			cel.MemberOverload("facts_paused_string", withText, cel.BoolType, cel.BinaryBinding(func(f, key ref.Val) ref.Val {
				return f.(*facts).paused(string(key.(types.String)))
			}))),
	}
}

func onFacts(function string) cel.Macro {
	return cel.GlobalVarArgMacro(function, func(
		f cel.MacroExprFactory, _ ast.Expr, args []ast.Expr,
	) (ast.Expr, *cel.Error) {
		return f.NewMemberCall(function, f.NewIdent(factsVariable), args...), nil
	})
}

func incidentField(name string) *types.FieldType {
	return &types.FieldType{Type: cel.StringType, IsSet: func(any) bool {
		return true
	}, GetFrom: func(value any) (any, error) {
		incident, ok := value.(map[string]string)
		if !ok {
			return nil, errors.New("it is no incident")
		}
		return incident[name], nil
	}}
}

// Incident is an open one.
type Incident struct {
	// Fields are what rules see: id, title, severity, state and service.
	Fields map[string]string
	// Visible says that the caller could read it.
	Visible bool
}

// facts is what one question's rules read from the database. Each fact is read at most once, and only if it is used.
type facts struct {
	service *Service
	tx      *gate.Tx
	// workspaces finds those that the action counts as being in.
	workspaces func() ([]uuid.UUID, error)

	// incidents has those that have been read, by service. The whole organization's are under "*".
	incidents map[string][]Incident
	// seen lists the incidents that the current rule has got.
	seen []Incident
	// err is a failure of the database. That is the request's error, and no rule's.
	err error
}

// These implement ref.Val. An expression can do nothing with the value but call its functions.

func (*facts) Type() ref.Type                            { return factsType }
func (f *facts) Value() any                              { return f }
func (*facts) Equal(ref.Val) ref.Val                     { return types.False }
func (*facts) ConvertToType(ref.Type) ref.Val            { return types.NoSuchOverloadErr() }
func (*facts) ConvertToNative(reflect.Type) (any, error) { return nil, errors.ErrUnsupported }

// mostServices bounds the queries of one question.
const mostServices = 200

func (f *facts) openIncidents(service *string) ref.Val {
	key := "*"
	if service != nil {
		var slug text.Slug
		if slug.UnmarshalText([]byte(*service)) != nil || string(slug) != *service {
			return unknown("service with the slug", *service)
		}
		key = *service
	}
	open, read := f.incidents[key]
	if !read {
		if len(f.incidents) == mostServices {
			return types.NewErr("it asks about more than %d services", mostServices)
		}
		found, known, err := f.service.OpenIncidents(f.tx, service)
		if err != nil {
			return f.fail(fmt.Errorf("read the open incidents for a rule: %w", err))
		}
		if !known {
			return unknown("service with the slug", key)
		}
		if f.incidents == nil {
			f.incidents = map[string][]Incident{}
		}
		open, f.incidents[key] = found, found
	}
	if len(open) > 0 && !slices.ContainsFunc(f.seen, func(i Incident) bool {
		return i.Fields["id"] == open[0].Fields["id"]
	}) {
		f.seen = append(f.seen, open...)
	}
	values := make([]ref.Val, len(open))
	for i, incident := range open {
		values[i] = types.NewStringStringMap(types.DefaultTypeAdapter, incident.Fields)
	}
	return types.NewRefValList(types.DefaultTypeAdapter, values)
}

func (f *facts) paused(key string) ref.Val {
	workspaces, err := f.workspaces()
	if fault.NotFound.Matches(err) || fault.ValidationFailed.Matches(err) {
		return types.NewErr("the question names no workspace that you can see")
	}
	if err != nil {
		return f.fail(err)
	}
	isPaused, known, err := f.service.Controls.IsPaused(f.tx, key, workspaces)
	switch {
	case err != nil:
		return f.fail(fmt.Errorf("read the pauses for a rule: %w", err))
	case !known:
		return unknown("control with the key", key)
	}
	return types.Bool(isPaused)
}

func unknown(what, name string) ref.Val { return types.NewErr("there is no %s %q", what, name) }

func (f *facts) fail(err error) ref.Val {
	f.err = cmp.Or(f.err, err)
	return types.WrapErr(err)
}

var errAfterIncidents = errors.New(
	"it failed after reading open incidents, so the cause is not shown. Check the services and controls that it names")

// safe returns a rule's failure in a form that quotes no incident. Audit entries keep it, and have many readers.
func (f *facts) safe(failure error) error {
	if failure == nil || len(f.seen) == 0 || errors.Is(failure, errTooCostly) {
		return failure
	}
	return errAfterIncidents
}

// visible lists some of the incidents that a rule has got, for a caller who could read them.
func visible(seen []Incident) (shown []map[string]string) {
	const most = 10
	for _, incident := range seen {
		again := slices.ContainsFunc(shown, func(other map[string]string) bool {
			return other["id"] == incident.Fields["id"]
		})
		if incident.Visible && !again && len(shown) < most {
			shown = append(shown, incident.Fields)
		}
	}
	return shown
}
