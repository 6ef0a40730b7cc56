package policies

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"

	"cel.dev/cel-go/common/types"
	"cel.dev/cel-go/common/types/ref"
	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
)

// A JSON number reaches a rule as a double, unless that would round it. Arithmetic takes any two numbers, which CEL's own does not.

// longNumber is where doubles start to skip whole numbers.
const longNumber = 1 << 53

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
	const longestSpelling = 400
	if dec.PeekKind() != '0' {
		return errors.ErrUnsupported
	}
	value, err := dec.ReadValue()
	if err != nil {
		return err
	}
	rounded, err := strconv.ParseFloat(string(value), 64)
	if *into = rounded; err != nil || math.Abs(rounded) < longNumber {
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
	rounded, exact := n.Float64()
	switch {
	case math.Abs(rounded) < longNumber:
	case n.IsInt() && n.Num().IsInt64():
		return types.Int(n.Num().Int64())
	case n.IsInt() && n.Num().IsUint64():
		return types.Uint(n.Num().Uint64())
	case !exact:
		return hugeNumber{types.Double(rounded), n}
	}
	return types.Double(rounded)
}

// hugeNumber is one that none of CEL's types holds, such as an account number of 25 digits.
type hugeNumber struct {
	types.Double
	exact *big.Rat
}

// Equal implements ref.Val.
func (n hugeNumber) Equal(other ref.Val) ref.Val {
	exact := ratOf(other)
	return types.Bool(exact != nil && n.exact.Cmp(exact) == 0)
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
		return value.exact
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
