package policies

import (
	"math"
	"math/big"
	"slices"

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
	conversions = map[string]ref.Type{"int": types.IntType, "uint": types.UintType, "double": types.DoubleType, "string": types.StringType}
	arithmetic  = []string{operators.Add, operators.Subtract, operators.Multiply, operators.Divide, operators.Modulo}
)

// mixingNumbers replaces the calls that take numbers. CEL has no other way to widen a standard operator.
func mixingNumbers(step interpreter.InterpretableV2) (interpreter.InterpretableV2, error) {
	call, ok := step.(interpreter.InterpretableCall)
	if !ok {
		return step, nil
	}
	var run func(...ref.Val) ref.Val
	switch name := call.Function(); {
	case slices.Contains(arithmetic, name):
		// The checker names an overload only if it knows an operand's type, as it does a literal's.
		untyped := call.OverloadID() == ""
		run = func(args ...ref.Val) ref.Val { return calculate(name, args[0], args[1], untyped) }
	case orderings[name] != nil:
		run = func(args ...ref.Val) ref.Val { return order(orderings[name], args[0], args[1]) }
	case conversions[name] != nil:
		run = func(args ...ref.Val) ref.Val { return convert(args[0], conversions[name]) }
	case name == operators.Negate && call.OverloadID() == "":
		run = func(args ...ref.Val) ref.Val { return negate(args[0]) }
	default:
		return step, nil
	}
	return interpreter.NewCall(call.ID(), call.Function(), call.OverloadID(), call.Args(), run), nil
}

func calculate(operator string, a, b ref.Val, untyped bool) ref.Val {
	x, xIsNumber := doubleOf(a)
	y, yIsNumber := doubleOf(b)
	if !xIsNumber || !yIsNumber {
		return standard(operator, a, b)
	}
	if a.Type() == b.Type() && !isHuge(a) && !isHuge(b) {
		// Two long numbers from JSON are integers here, but must not overflow or divide as integers do.
		fromJSON := untyped && max(math.Abs(float64(x)), math.Abs(float64(y))) >= longNumber
		if doubles := a.Type() == types.DoubleType; (doubles && operator != operators.Modulo) || (!doubles && !fromJSON) {
			return standard(operator, a, b)
		}
	}
	p, q := ratOf(a), ratOf(b)
	if p == nil || q == nil || !p.IsInt() || !q.IsInt() || q.Sign() == 0 && (operator == operators.Divide || operator == operators.Modulo) {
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
		if p, q := ratOf(a), ratOf(b); p != nil && q != nil {
			return types.Bool(slices.Contains(wanted, types.Int(p.Cmp(q))))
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
	if n := ratOf(value); n != nil && hasLongNumber(float64(value.ConvertToType(types.DoubleType).(types.Double))) {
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
