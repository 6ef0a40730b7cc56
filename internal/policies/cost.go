package policies

import (
	"fmt"
	"slices"
	"time"

	"github.com/google/uuid"
	lru "github.com/hashicorp/golang-lru/v2"

	"cel.dev/cel-go/cel"
	"cel.dev/cel-go/common/ast"
	"cel.dev/cel-go/common/cost"
	"cel.dev/cel-go/common/operators"
)

const (
	// costLimit stops a condition, in CEL's units of about one step each, and questionBudget all those of one question.
	costLimit      = 50_000
	questionBudget = 20 * costLimit
	// loopTime stops a loop whose steps are slower than CEL reckons, such as comparisons of large objects.
	loopTime = 2 * time.Second
	// requestTime ends a batch or a simulation.
	requestTime = 20 * time.Second
)

var errTooCostly = fmt.Errorf("it was stopped at the cost limit of %d", costLimit)

// costlyOrganizations remembers whose rules have just been costly to evaluate. Nothing tells that beforehand,
// so for a moment their single questions take turns for the processors, as batches always do.
type costlyOrganizations struct {
	until *lru.Cache[uuid.UUID, time.Time]
}

func newCostlyOrganizations() costlyOrganizations {
	const cacheSize = 1000
	until, _ := lru.New[uuid.UUID, time.Time](cacheSize) // fails only for a size below one
	return costlyOrganizations{until}
}

func (c costlyOrganizations) note(organization uuid.UUID, spent uint64) {
	if spent > costLimit/10 {
		c.until.Add(organization, time.Now().Add(time.Second))
	}
}

func (c costlyOrganizations) recently(organization uuid.UUID) bool {
	until, noted := c.until.Peek(organization)
	return noted && time.Now().Before(until)
}

// bounded refuses what could do unbounded work in one step, since CEL charges for a step only once it is done.
type bounded struct{}

var unboundedFunctions = []string{"replace", "join", "format", "indexOf", "lastIndexOf"}

func (bounded) Name() string { return "bounded" }

func (bounded) Validate(_ *cel.Env, _ cel.ValidatorConfig, tree *ast.AST, issues *cel.Issues) {
	for _, e := range ast.MatchDescendants(ast.NavigateAST(tree), ast.AllMatcher()) {
		if e.Kind() == ast.CallKind && slices.Contains(unboundedFunctions, e.AsCall().FunctionName()) {
			issues.ReportErrorAtID(e.ID(), "%s is not available, because its cost has no bound", e.AsCall().FunctionName())
		}
		// Each loop over such a value could double its size.
		if e.Kind() == ast.ComprehensionKind &&
			(builds(e.AsComprehension().IterRange()) || builds(e.AsComprehension().AccuInit())) {
			issues.ReportErrorAtID(e.ID(),
				"a loop must go over a value of the request or a list of constants, not one that the expression builds")
		}
	}
}

func builds(e ast.Expr) (found bool) {
	ast.PreOrderVisit(e, ast.NewExprVisitor(func(e ast.Expr) {
		switch e.Kind() {
		case ast.ComprehensionKind, ast.MapKind:
			found = true
		case ast.CallKind:
			found = found || e.AsCall().FunctionName() == operators.Add
		case ast.ListKind:
			found = found || slices.ContainsFunc(e.AsList().Elements(), func(e ast.Expr) bool {
				return e.Kind() != ast.LiteralKind
			})
		}
	}))
	return found
}

func loops(checked *cel.Ast) bool {
	return len(ast.MatchDescendants(ast.NavigateAST(checked.NativeRep()), ast.KindMatcher(ast.ComprehensionKind))) > 0
}

// unknownSizes has the estimate assume the worst of every input.
type unknownSizes struct{}

func (unknownSizes) EstimateSize(cost.AstNode) *cost.SizeEstimate { return nil }

func (unknownSizes) EstimateCallCost(_, _ string, _ *cost.AstNode, _ []cost.AstNode) *cost.CallEstimate {
	return nil
}
