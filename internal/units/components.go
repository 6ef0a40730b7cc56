package units

import (
	"errors"
	"fmt"
	"math/big"
	"regexp"
	"slices"
	"strings"

	"github.com/danielgtaylor/huma/v2"
	"golang.org/x/text/currency"

	"commandcentral/internal/kernel/component"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/text"
)

// UnitMetadata is the component "metadata".
type UnitMetadata struct {
	Industry     *text.Name `json:"industry" required:"false"`
	Size         *text.Name `json:"size" required:"false" doc:"In your own words, such as small or 51-200."`
	Website      *text.URL  `json:"website" required:"false"`
	FoundingDate *text.Date `json:"founding_date" required:"false"`
}

// Budget is the component "budget".
type Budget struct {
	FiscalYear  int          `json:"fiscal_year" minimum:"1900" maximum:"9999"`
	Currency    Currency     `json:"currency"`
	Total       Amount       `json:"total"`
	Allocations []Allocation `json:"allocations" required:"false" maxItems:"200" doc:"Together they are within the total."`
}

// Allocation is a part of a budget.
type Allocation struct {
	Name   text.Name `json:"name"`
	Amount Amount    `json:"amount"`
}

// Currency is an ISO 4217 code.
type Currency string

// newCurrencies are younger than the currency package's table.
var newCurrencies = []string{"MRU", "SLE", "VED", "VES", "XCG", "ZWG"}

// UnmarshalText implements encoding.TextUnmarshaler.
func (c *Currency) UnmarshalText(data []byte) error {
	code := strings.ToUpper(strings.TrimSpace(string(data)))
	if unit, _ := currency.ParseISO(code); unit == currency.XXX && !slices.Contains(newCurrencies, code) {
		return errors.New("must be an ISO 4217 code, such as EUR")
	}
	*c = Currency(code)
	return nil
}

// Schema implements huma.SchemaProvider.
func (Currency) Schema(huma.Registry) *huma.Schema {
	return &huma.Schema{Type: huma.TypeString, MaxLength: new(20), Examples: []any{"EUR"}}
}

// Amount is a sum of money, kept as its digits so that it is never rounded.
type Amount string

const amountDecimals = 4

var (
	amountPattern = regexp.MustCompile(`^\d{1,18}(\.\d{1,4})?$`)
	// Some encoders write every large number with an exponent.
	exponentPattern = regexp.MustCompile(`^\d{1,30}(\.\d{1,30})?[eE][+-]?\d{1,2}$`)
)

// UnmarshalJSON implements json.Unmarshaler. It takes a string or a number.
func (a *Amount) UnmarshalJSON(data []byte) error {
	digits := strings.TrimSpace(strings.Trim(string(data), `"`))
	if exponentPattern.MatchString(digits) {
		digits = digitsOf(Amount(digits).value())
	}
	if !amountPattern.MatchString(digits) {
		return fmt.Errorf(
			"must be an amount such as 1250.50: not negative, without separators, with at most 18 digits and %d decimals",
			amountDecimals)
	}
	*a = Amount(digits)
	return nil
}

// Schema implements huma.SchemaProvider.
func (Amount) Schema(huma.Registry) *huma.Schema {
	return &huma.Schema{
		Description: "Exact, and answered as a string.",
		OneOf:       []*huma.Schema{{Type: huma.TypeString, MaxLength: new(100)}, {Type: huma.TypeNumber}},
	}
}

func (a Amount) value() *big.Rat {
	value, _ := new(big.Rat).SetString(string(a)) // it is valid by construction
	return value
}

func digitsOf(value *big.Rat) string {
	decimals, _ := value.FloatPrec()
	return value.FloatString(decimals)
}

func checkBudget(_ *gate.Tx, _ *Unit, _, b *Budget) error {
	left := b.Total.value()
	for i, part := range b.Allocations {
		if slices.ContainsFunc(b.Allocations[:i], func(other Allocation) bool { return other.Name == part.Name }) {
			return fault.Invalid(fmt.Sprintf("allocations[%d].name", i), "repeats a name")
		}
		left.Sub(left, part.Amount.value())
	}
	if left.Sign() < 0 {
		return fault.Invalid("allocations", "add up to %s %s more than the total", digitsOf(left.Neg(left)), b.Currency)
	}
	return nil
}

func defineComponents(c *component.Set[Unit]) *component.Set[Unit] {
	component.Define(c, component.Type[Unit, UnitMetadata]{Name: "metadata"})
	component.Define(c, component.Type[Unit, Budget]{Name: "budget", Check: checkBudget})
	return c
}
