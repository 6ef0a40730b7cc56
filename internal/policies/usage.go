package policies

import (
	"context"
	"fmt"
	"time"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/gate"
)

// PolicyUsage is what a policy has counted.
type PolicyUsage struct {
	Items     []*BudgetUsage    `json:"items" doc:"For each rule with a limit, up to 100 of its budgets, the most used first."`
	Monitored []*MonitoredCount `json:"monitored" doc:"What each rule would have stopped in the last 30 days, if the policy only monitors."`
}

// BudgetUsage is the total of one budget in its window.
type BudgetUsage struct {
	Rule          string  `json:"rule"`
	Per           string  `json:"per" doc:"The value of the limit's per. Empty if it has none."`
	Used          float64 `json:"used"`
	Max           float64 `json:"max" db:"-"`
	WindowSeconds int     `json:"window_seconds" db:"-"`
}

// MonitoredCount counts the committed actions that one rule would have denied or held.
type MonitoredCount struct {
	Rule   string    `json:"rule"`
	Count  int64     `json:"count"`
	LastAt time.Time `json:"last_at"`
}

// Usage reads what a policy has counted.
func (s *Service) Usage(ctx context.Context, id uuid.UUID) (PolicyUsage, error) {
	const mostBudgets = 100
	return gate.Read(ctx, s.gate, func(tx *gate.Tx) (usage PolicyUsage, _ error) {
		p, err := s.Kind.Find(tx, id)
		if err == nil {
			err = tx.Require(Write)
		}
		if err != nil {
			return usage, err
		}
		for _, rule := range p.Rules {
			if rule.Limit == nil {
				continue
			}
			budgets, err := findUsage(tx.SQL, id, rule.Name, tx.Now().Add(-rule.Limit.window()), mostBudgets)
			if err != nil {
				return usage, fmt.Errorf("read the totals of the rule %q: %w", rule.Name, err)
			}
			if len(budgets) == 0 && rule.Limit.Per == "" {
				budgets = []*BudgetUsage{{Rule: string(rule.Name)}}
			}
			for _, b := range budgets {
				b.Max, b.WindowSeconds = rule.Limit.Max, rule.Limit.WindowSeconds
			}
			usage.Items = append(usage.Items, budgets...)
		}
		usage.Monitored, err = findMonitored(tx.SQL, id, tx.Now())
		return usage, err
	})
}
