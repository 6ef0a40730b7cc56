package policies

import (
	"cmp"
	"errors"
	"fmt"
	"math/big"
	"strconv"
	"strings"
	"time"

	"cel.dev/cel-go/common/types"
	"cel.dev/cel-go/common/types/ref"
	"github.com/google/uuid"
)

// RuleLimit is a rule's budget. The rule matches only an action that would take the total above Max.
type RuleLimit struct {
	Max           float64 `json:"max" minimum:"0"`
	WindowSeconds int     `json:"window_seconds" minimum:"1" maximum:"31622400" doc:"The total is that of the last so many seconds."`
	Amount        string  `json:"amount,omitempty" maxLength:"4000" doc:"CEL that gives what an action spends. 1 if absent."`
	Per           string  `json:"per,omitempty" maxLength:"4000" doc:"CEL that gives a text or a number, each value of which has its own budget. One for all if absent."`
}

func (l *RuleLimit) window() time.Duration { return time.Duration(l.WindowSeconds) * time.Second }

// budget names one total.
type budget struct {
	policy    uuid.UUID
	rule, per string
}

// spend is what an action takes from a budget.
type spend struct {
	budget
	amount *big.Rat
	window time.Duration
	before balance
}

// exceeds reports whether the question's action would take the rule's budget above its maximum. Either way, it notes
// what the action spends.
func (r *compiledRule) exceeds(q *question) (bool, error) {
	amount, err := r.amountOf(q)
	if err != nil {
		return false, err
	}
	per, err := r.perOf(q)
	if err != nil {
		return false, err
	}
	b := budget{r.spendsOf, r.ground.Rule, per}
	if q.reserving {
		b.lock(q.facts.tx.SQL)
	}
	before, err := b.balance(q.facts.tx.SQL, q.now.Add(-r.Limit.window()))
	if err != nil {
		q.facts.fail(fmt.Errorf("read the budget of the rule %q: %w", r.ground.Rule, err))
		return false, err
	}
	q.spends = append(q.spends, spend{b, amount, r.Limit.window(), before})
	return new(big.Rat).Add(before.total, amount).Cmp(decimalOf(r.Limit.Max)) > 0, nil
}

// left says how much of the rule's budget was left before the question's action.
func (r *compiledRule) left(q *question) string {
	left := new(big.Rat).Sub(decimalOf(r.Limit.Max), q.spends[len(q.spends)-1].before.total)
	if left.Sign() < 0 {
		left.SetInt64(0)
	}
	return fmt.Sprintf("Its budget of %s has %s left.", spell(decimalOf(r.Limit.Max)), spell(left))
}

func (r *compiledRule) amountOf(q *question) (*big.Rat, error) {
	if r.amount.empty() {
		return big.NewRat(1, 1), nil
	}
	value, err := r.amount.evaluate(q)
	if err != nil {
		return nil, fmt.Errorf("its amount failed: %w", err)
	}
	amount := numberIn(value)
	switch {
	case amount == nil:
		return nil, fmt.Errorf("its amount is of the type %s, not a finite number", value.Type().TypeName())
	case amount.Sign() < 0:
		return nil, errors.New("its amount is negative")
	}
	return amount, nil
}

// perOf lets the expression see a rotated key under its first id, so that rotating a key does not renew its budget.
func (r *compiledRule) perOf(q *question) (string, error) {
	if r.per.empty() {
		return "", nil
	}
	id := q.subject.id
	q.subject.id = cmp.Or(q.original, id)
	value, err := r.per.evaluate(q)
	q.subject.id = id
	if err != nil {
		return "", fmt.Errorf("its per failed: %w", err)
	}
	if n := numberIn(value); n != nil {
		value = types.String(spell(n))
	}
	const longest = 500
	per, isText := value.(types.String)
	switch {
	case !isText:
		return "", fmt.Errorf("its per is of the type %s, not a text or a number", value.Type().TypeName())
	case len(per) > longest || strings.ContainsRune(string(per), 0):
		return "", fmt.Errorf("its per has more than %d bytes, or a NUL", longest)
	}
	return string(per), nil
}

// numberIn is nil for what is no finite number.
func numberIn(value ref.Val) *big.Rat {
	if double, ok := value.(types.Double); ok {
		return decimalOf(float64(double))
	}
	return ratOf(value)
}

// decimalOf takes a double for the shortest decimal that gives it, so that 0.1 and 0.2 add up to 0.3.
// It is nil for one that is not finite.
func decimalOf(n float64) *big.Rat { return parseDecimal(strconv.FormatFloat(n, 'g', -1, 64)) }

func parseDecimal(s string) *big.Rat {
	n, _ := new(big.Rat).SetString(s)
	return n
}

// spell writes a decimal with all its digits.
func spell(n *big.Rat) string {
	digits, _ := n.FloatPrec()
	return n.FloatString(digits)
}
