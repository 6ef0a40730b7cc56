package policies

import (
	"math/big"
	"slices"

	"cel.dev/cel-go/common/ast"
	"cel.dev/cel-go/common/operators"
	"cel.dev/cel-go/common/types"
	"cel.dev/cel-go/common/types/ref"
	"cel.dev/cel-go/common/types/traits"
	"cel.dev/cel-go/interpreter"
)

var (
	// orderings say which results of a comparison make each operator true.
	orderings = map[string][]types.Int{
		operators.Less: {-1}, operators.LessEquals: {-1, 0}, operators.Greater: {1}, operators.GreaterEquals: {0, 1},
	}
	conversions = map[string]ref.Type{
		"int": types.IntType, "uint": types.UintType, "double": types.DoubleType, "string": types.StringType,
	}
	arithmetic = []string{operators.Add, operators.Subtract, operators.Multiply, operators.Divide, operators.Modulo}
)

// numbers adapts one expression to them.
type numbers struct {
	tree     *ast.AST
	literals map[int64]ref.Val
}

// integers reports whether the checker knows some operands to be integers, which no number from JSON is.
func (n numbers) integers(operands []interpreter.InterpretableV2) bool {
	return !slices.ContainsFunc(operands, func(operand interpreter.InterpretableV2) bool {
		known := n.tree.GetType(operand.ID())
		return !known.IsExactType(types.IntType) && !known.IsExactType(types.UintType)
	})
}

// decorate replaces the calls that take numbers. CEL has no other way to widen a standard operator.
func (n numbers) decorate(node interpreter.InterpretableV2) (interpreter.InterpretableV2, error) {
	if exact, long := n.literals[node.ID()]; long {
		return interpreter.NewConstValue(node.ID(), exact), nil
	}
	call, ok := node.(interpreter.InterpretableCall)
	if !ok {
		return node, nil
	}
	var run func(...ref.Val) ref.Val
	switch name, integers := call.Function(), n.integers(call.Args()); {
	case slices.Contains(arithmetic, name):
		run = func(args ...ref.Val) ref.Val { return calculate(name, args[0], args[1], integers) }
	case orderings[name] != nil:
		run = func(args ...ref.Val) ref.Val { return order(orderings[name], args[0], args[1]) }
	case conversions[name] != nil:
		run = func(args ...ref.Val) ref.Val { return convert(args[0], conversions[name]) }
	case name == operators.Negate:
		run = func(args ...ref.Val) ref.Val { return negate(args[0]) }
	case name == "type" && !integers:
		run = func(args ...ref.Val) ref.Val { return typeOf(args[0]) }
	case (name == operators.Equals || name == operators.NotEquals) && len(n.literals) > 0:
		run = func(args ...ref.Val) ref.Val {
			return types.Bool(equal(args[0], args[1]) == (name == operators.Equals))
		}
	default:
		return node, nil
	}
	return interpreter.NewCall(call.ID(), call.Function(), call.OverloadID(), call.Args(), run), nil
}

// typeOf calls every number from JSON a double, however it is held.
func typeOf(value ref.Val) ref.Val {
	if isLong(value) {
		return types.DoubleType
	}
	return value.ConvertToType(types.TypeType)
}

// equal asks a huge number first, since CEL's own do not know it.
func equal(a, b ref.Val) bool {
	if isHuge(b) {
		a, b = b, a
	}
	return types.Equal(a, b) == types.True
}

func calculate(operator string, a, b ref.Val, integers bool) ref.Val {
	x, xIsNumber := doubleOf(a)
	y, yIsNumber := doubleOf(b)
	if !xIsNumber || !yIsNumber {
		return standard(operator, a, b)
	}
	if a.Type() == b.Type() && !isHuge(a) && !isHuge(b) {
		// Two long numbers from JSON are integers here, but must not overflow or divide as integers do.
		fromJSON := !integers && (isLong(a) || isLong(b))
		if doubles := a.Type() == types.DoubleType; (doubles && operator != operators.Modulo) || (!doubles && !fromJSON) {
			return standard(operator, a, b)
		}
	}
	p, q := ratOf(a), ratOf(b)
	if p == nil || q == nil || !p.IsInt() || !q.IsInt() ||
		q.Sign() == 0 && (operator == operators.Divide || operator == operators.Modulo) {
		return standard(operator, x, y)
	}
	result := new(big.Rat)
	switch operator {
	case operators.Add:
		result.Add(p, q)
	case operators.Subtract:
		result.Sub(p, q)
	case operators.Multiply:
		result.Mul(p, q)
	case operators.Divide:
		result.Quo(p, q)
	default:
		result.SetInt(new(big.Int).Rem(p.Num(), q.Num()))
	}
	return numberOf(result)
}

// standard is CEL's own arithmetic.
func standard(operator string, a, b ref.Val) ref.Val {
	if a, ok := a.(traits.Adder); ok && operator == operators.Add {
		return a.Add(b)
	}
	if a, ok := a.(traits.Subtractor); ok && operator == operators.Subtract {
		return a.Subtract(b)
	}
	if a, ok := a.(traits.Multiplier); ok && operator == operators.Multiply {
		return a.Multiply(b)
	}
	if a, ok := a.(traits.Divider); ok && operator == operators.Divide {
		return a.Divide(b)
	}
	if a, ok := a.(traits.Modder); ok && operator == operators.Modulo {
		return a.Modulo(b)
	}
	return types.NewErr("no such overload: %s", operator)
}

func order(wanted []types.Int, a, b ref.Val) ref.Val {
	if isHuge(a) || isHuge(b) {
		if equal(a, b) {
			return types.Bool(slices.Contains(wanted, 0))
		}
		if p, q := ratOf(a), ratOf(b); p != nil && q != nil {
			return types.Bool(slices.Contains(wanted, types.Int(p.Cmp(q))))
		}
		if rounded, isNumber := doubleOf(b); isNumber {
			b = rounded // the other is infinite
		}
	}
	left, ok := a.(traits.Comparer)
	if !ok {
		return types.NoSuchOverloadErr()
	}
	result := left.Compare(b)
	if sign, ok := result.(types.Int); ok {
		return types.Bool(slices.Contains(wanted, sign))
	}
	return result
}

func negate(value ref.Val) ref.Val {
	if n := ratOf(value); n != nil && isLong(value) {
		return numberOf(new(big.Rat).Neg(n))
	}
	if negatable, ok := value.(traits.Negater); ok && value.Type() != types.BoolType {
		return negatable.Negate()
	}
	return types.NoSuchOverloadErr()
}

// convert spells a whole number in full, where CEL would write 1e+06.
func convert(value ref.Val, to ref.Type) ref.Val {
	if to == types.StringType {
		if n := ratOf(value); n != nil && n.IsInt() {
			return types.String(n.Num().String())
		}
	}
	// Null can become a text, but CEL's function does not take it.
	if value == types.NullValue {
		return types.NoSuchOverloadErr()
	}
	return value.ConvertToType(to)
}
