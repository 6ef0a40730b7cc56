package policies

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"cel.dev/cel-go/cel"
	"cel.dev/cel-go/common/types"
	"cel.dev/cel-go/common/types/ref"
	"cel.dev/cel-go/interpreter"

	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/revision"
)

// result is what an expression must give, as a mistake's message says it.
type result string

const (
	truth  result = "true or false"
	number result = "a number"
	scalar result = "a text or a number"
)

// accepts lets a type pass that is known only when the expression runs.
func (r result) accepts(t *cel.Type) bool {
	switch t.Kind() {
	case types.BoolKind:
		return r == truth
	case types.IntKind, types.UintKind, types.DoubleKind:
		return r != truth
	case types.StringKind:
		return r == scalar
	default:
		return t.Kind() == types.DynKind
	}
}

// condition is a compiled expression. The zero value, which an empty text gives, always holds.
type condition struct {
	program cel.Program
	loops   bool
	// comparisons are what it compares with texts, and unfit the mistakes that keep it from being saved though it
	// compiles.
	comparisons []comparison
	unfit       []fault.Field
	// variables are the fields that it selects, such as action.properties.to.
	variables []string
	// broken is why a stored expression no longer compiles.
	broken error
}

func (c condition) empty() bool { return c.program == nil && c.broken == nil }

func (c condition) holds(q *question) (bool, error) {
	if c.empty() {
		return true, nil
	}
	value, err := c.evaluate(q)
	if err != nil {
		return false, err
	}
	holds, ok := value.(types.Bool)
	if !ok {
		return false, fmt.Errorf("it gave a value of the type %s, not true or false", value.Type().TypeName())
	}
	return bool(holds), nil
}

func (c condition) evaluate(q *question) (value ref.Val, err error) {
	if c.broken != nil {
		return nil, c.broken
	}
	if q.spent > questionBudget {
		return nil, errTooCostly
	}
	var details *cel.EvalDetails
	if c.loops {
		ctx, cancel := context.WithTimeout(context.Background(), loopTime)
		defer cancel()
		value, details, err = c.program.ContextEval(ctx, q)
		if ctx.Err() != nil {
			q.spent += questionBudget
			return nil, errTooCostly
		}
	} else {
		value, details, err = c.program.Eval(q)
	}
	if spent := details.ActualCost(); spent != nil {
		q.spent += *spent
	}
	if _, stopped := errors.AsType[interpreter.EvalCancelledError](err); stopped {
		return nil, errTooCostly
	}
	return value, err
}

// compiler compiles each expression once, however many policies and organizations have it.
type compiler struct {
	compiled *revision.Cache[expression, condition]
}

type expression struct {
	source string
	gives  result
}

func newCompiler() compiler {
	const expressions = 5_000
	return compiler{revision.NewCache[expression, condition](expressions)}
}

func (c compiler) condition(source string) condition { return c.expression(source, truth) }

func (c compiler) expression(source string, gives result) condition {
	compiled, _ := c.compiled.Get(revision.Immutable, expression{source, gives}, func() (condition, error) {
		compiled, mistakes := compile(source, gives)
		if mistakes != nil {
			compiled.broken = errors.New("it " + mistakes[0].Message)
		}
		return compiled, nil
	})
	return compiled
}

func (c compiler) check(field, source string, gives result, mistakes *fault.Fields) {
	compiled := c.expression(source, gives)
	found := compiled.unfit
	if compiled.broken != nil {
		_, found = compile(source, gives)
	}
	for _, mistake := range found {
		mistake.Field = field
		*mistakes = append(*mistakes, mistake)
	}
}

func compile(source string, gives result) (c condition, _ []fault.Field) {
	if strings.TrimSpace(source) == "" {
		return c, nil
	}
	env := environment()
	checked, issues := env.Compile(source)
	if issues.Err() != nil {
		const mostReported = 5
		var mistakes []fault.Field
		for _, issue := range issues.Errors()[:min(len(issues.Errors()), mostReported)] {
			mistakes = append(mistakes, mistakeAt(issue.Location.Line(), issue.Location.Column()+1, issue.Message))
		}
		return c, mistakes
	}
	if output := checked.OutputType(); !gives.accepts(output) {
		return c, []fault.Field{
			mistakeAt(1, 1, fmt.Sprintf("it must give %s, not a value of the type %s", gives, output)),
		}
	}
	c.loops = loops(checked)
	c.comparisons = comparisonsIn(checked.NativeRep())
	c.variables = variablesIn(checked.NativeRep())
	c.unfit = unknownZones(checked.NativeRep())
	exact := numbers{tree: checked.NativeRep(), literals: longLiterals(checked.NativeRep(), source)}
	options := []cel.ProgramOption{cel.EvalOptions(cel.OptOptimize), cel.CustomDecoratorV2(exact.decorate)}
	if c.loops {
		options = append(options, cel.InterruptCheckFrequency(1))
	}
	switch estimate, err := env.EstimateCost(checked, unknownSizes{}); {
	case err == nil && estimate.Min > costLimit:
		return c, []fault.Field{mistakeAt(1, 1, fmt.Sprintf("it would always cost more than the limit of %d", costLimit))}
	case err != nil || c.loops || estimate.Max > costLimit:
		// Counting slows an expression severalfold, so one that no input can make costly is spared it.
		options = append(options, cel.CostLimit(costLimit))
	}
	program, err := env.Program(checked, options...)
	if err != nil {
		return c, []fault.Field{mistakeAt(1, 1, err.Error())}
	}
	c.program = program
	return c, nil
}

func mistakeAt(line, column int, cause string) fault.Field {
	line, column = max(line, 1), max(column, 1)
	cause = strings.TrimSuffix(cause, " (in container '')")
	cause = strings.Replace(cause, "'"+factsType.TypeName()+".(", "'(", 1) // Authors never see that receiver.
	return fault.Field{
		Message: fmt.Sprintf("has a mistake at line %d, column %d: %s", line, column, cause), Line: line, Column: column,
	}
}
