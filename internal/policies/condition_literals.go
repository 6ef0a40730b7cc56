package policies

import (
	"fmt"
	"regexp"
	"slices"
	"time"

	"cel.dev/cel-go/common/ast"
	"cel.dev/cel-go/common/operators"
	"cel.dev/cel-go/common/types"

	"commandcentral/internal/platform/fault"
)

// comparison is a text that a condition compares a variable with, as in action.properties.to == 'production'.
// For `'sre' in list` and `paused('deploys')`, variable is the list or the function.
type comparison struct{ variable, value string }

func callsIn(tree *ast.AST) []ast.NavigableExpr {
	return ast.MatchDescendants(ast.NavigateAST(tree), ast.KindMatcher(ast.CallKind))
}

func comparisonsIn(tree *ast.AST) (found []comparison) {
	for _, e := range callsIn(tree) {
		call := e.AsCall()
		if name := call.FunctionName(); (name == openIncidents || name == paused) && len(call.Args()) == 1 {
			if literal, ok := textOf(call.Args()[0]); ok {
				found = append(found, comparison{name + "()", literal})
			}
		}
		if !slices.Contains([]string{operators.Equals, operators.NotEquals, operators.In}, call.FunctionName()) {
			continue
		}
		left, right := call.Args()[0], call.Args()[1]
		if left.Kind() == ast.LiteralKind {
			left, right = right, left
		}
		values := []ast.Expr{right}
		if right.Kind() == ast.ListKind {
			values = right.AsList().Elements()
		}
		for _, value := range values {
			if literal, ok := textOf(value); ok {
				found = append(found, comparison{variableOf(left), literal})
			}
		}
	}
	return found
}

func variablesIn(tree *ast.AST) (found []string) {
	for _, e := range ast.MatchDescendants(ast.NavigateAST(tree), ast.KindMatcher(ast.SelectKind)) {
		found = append(found, variableOf(e))
	}
	return found
}

func textOf(e ast.Expr) (string, bool) {
	if e.Kind() != ast.LiteralKind {
		return "", false
	}
	literal, ok := e.AsLiteral().(types.String)
	return string(literal), ok
}

// variableOf spells out a variable and its fields. Anything else gives a name that no variable has.
func variableOf(e ast.Expr) string {
	switch e.Kind() {
	case ast.IdentKind:
		return e.AsIdent()
	case ast.SelectKind:
		return variableOf(e.AsSelect().Operand()) + "." + e.AsSelect().FieldName()
	case ast.CallKind:
		call := e.AsCall()
		if call.FunctionName() == "lowerAscii" && call.IsMemberFunction() {
			return variableOf(call.Target())
		}
		if call.FunctionName() == operators.Index {
			field, _ := textOf(call.Args()[1])
			return variableOf(call.Args()[0]) + "." + field
		}
	}
	return ""
}

var zonedFunctions = []string{
	"getFullYear", "getMonth", "getDayOfYear", "getDayOfMonth", "getDate", "getDayOfWeek", "getHours", "getMinutes",
	"getSeconds", "getMilliseconds",
}

var offset = regexp.MustCompile(`^[+-]?0*(1?\d|2[0-3]):0*[1-5]?\d$`)

// unknownZones is no check of the compiler's, so that a rule which was stored with such a zone keeps its meaning.
func unknownZones(tree *ast.AST) (mistakes []fault.Field) {
	for _, e := range callsIn(tree) {
		call := e.AsCall()
		if !slices.Contains(zonedFunctions, call.FunctionName()) || len(call.Args()) != 1 {
			continue
		}
		zone, literal := textOf(call.Args()[0])
		if !literal || offset.MatchString(zone) {
			continue
		}
		// Local would be each server's own.
		if _, err := time.LoadLocation(zone); err != nil || zone == "Local" || zone == "localtime" {
			at := tree.SourceInfo().GetStartLocation(call.Args()[0].ID())
			cause := fmt.Sprintf("%q is no time zone: write one such as 'America/New_York', 'UTC' or '+05:30'", zone)
			mistakes = append(mistakes, mistakeAt(at.Line(), at.Column()+1, cause))
		}
	}
	return mistakes
}
