package policies

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"regexp"
	"slices"
	"strconv"

	"cel.dev/cel-go/common/ast"
	"cel.dev/cel-go/common/types"
	"cel.dev/cel-go/common/types/ref"
	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
)

// A JSON number reaches a rule as a double, unless that would round it. Arithmetic takes any two numbers, which CEL's
// own does not.

// longNumber is where doubles start to skip whole numbers.
const longNumber = 1 << 53

const longestSpelling = 400

// hasLongNumber reports whether decoding may have rounded a number in a value.
func hasLongNumber(value any) bool {
	switch value := value.(type) {
	case float64:
		return math.Abs(value) >= longNumber
	case []any:
		return slices.ContainsFunc(value, hasLongNumber)
	case map[string]any:
		for _, member := range value {
			if hasLongNumber(member) {
				return true
			}
		}
	}
	return false
}

// keepingDigits decodes long numbers exactly, however they are spelt.
var keepingDigits = json.WithUnmarshalers(json.UnmarshalFromFunc(func(dec *jsontext.Decoder, into *any) error {
	if dec.PeekKind() != '0' {
		return errors.ErrUnsupported
	}
	value, err := dec.ReadValue()
	if err != nil {
		return err
	}
	rounded, err := strconv.ParseFloat(string(value), 64)
	*into = rounded
	if err != nil || math.Abs(rounded) < longNumber {
		return err
	}
	if len(value) > longestSpelling {
		return fmt.Errorf("a number has more than %d digits", longestSpelling)
	}
	exact, _ := new(big.Rat).SetString(string(value)) // it takes every JSON number
	*into = numberOf(exact)
	return nil
}))

// numberOf picks the first of CEL's types that holds a number.
func numberOf(n *big.Rat) ref.Val {
	rounded, _ := n.Float64()
	switch {
	case math.Abs(rounded) < longNumber, math.IsInf(rounded, 0):
		return types.Double(rounded)
	case n.IsInt() && n.Num().IsInt64():
		return types.Int(n.Num().Int64())
	case n.IsInt() && n.Num().IsUint64():
		return types.Uint(n.Num().Uint64())
	}
	return hugeNumber{types.Double(rounded), n.RatString()}
}

// hugeNumber is one that none of CEL's types holds, such as an account number of 25 digits.
type hugeNumber struct {
	types.Double
	// exact is a text, so that two equal numbers are the same key in a map.
	exact string
}

// Equal implements ref.Val.
func (n hugeNumber) Equal(other ref.Val) ref.Val {
	// A double of this size is a result that has been rounded already.
	return types.Bool(other == ref.Val(n) || other == ref.Val(n.Double))
}

// ratOf is nil for what is no finite number.
func ratOf(value ref.Val) *big.Rat {
	switch value := value.(type) {
	case types.Int:
		return new(big.Rat).SetInt64(int64(value))
	case types.Uint:
		return new(big.Rat).SetUint64(uint64(value))
	case types.Double:
		return new(big.Rat).SetFloat64(float64(value))
	case hugeNumber:
		exact, _ := new(big.Rat).SetString(value.exact)
		return exact
	}
	return nil
}

// doubleOf reports whether a value is a number.
func doubleOf(value ref.Val) (types.Double, bool) {
	switch value.(type) {
	case types.Int, types.Uint, types.Double, hugeNumber:
		return value.ConvertToType(types.DoubleType).(types.Double), true
	}
	return 0, false
}

func isHuge(value ref.Val) bool {
	_, huge := value.(hugeNumber)
	return huge
}

func isLong(value ref.Val) bool {
	rounded, isNumber := doubleOf(value)
	return isNumber && math.Abs(float64(rounded)) >= longNumber
}

var doubleLiteral = regexp.MustCompile(`^[-\s]*([\d.]+(?:[eE][+-]?\d+)?)`)

// longLiterals reads again, with every digit, the doubles that the parser may have rounded. Its keys are their ids.
func longLiterals(tree *ast.AST, source string) map[int64]ref.Val {
	found := map[int64]ref.Val{}
	for _, e := range ast.MatchDescendants(ast.NavigateAST(tree), ast.KindMatcher(ast.LiteralKind)) {
		rounded, isDouble := e.AsLiteral().(types.Double)
		at, placed := tree.SourceInfo().GetOffsetRange(e.ID())
		if !isDouble || !placed || !isLong(rounded) {
			continue
		}
		if spelt := doubleLiteral.FindStringSubmatch(string([]rune(source)[at.Start:])); spelt != nil {
			exact, _ := new(big.Rat).SetString(spelt[1]) // the parser has checked it
			if rounded < 0 {
				exact.Neg(exact)
			}
			found[e.ID()] = numberOf(exact)
		}
	}
	return found
}
