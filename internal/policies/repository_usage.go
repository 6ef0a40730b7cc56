package policies

import (
	"errors"
	"math/big"
	"time"

	"github.com/google/uuid"

	"commandcentral/internal/platform/ids"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/text"
)

// ExpiringTables have rows that can be deleted after their expires_at.
var ExpiringTables = []string{"budget_spends", "monitored_actions"}

// balance is a budget's total in its window, and where its rows end.
type balance struct {
	total, runningTotal *big.Rat
	lastSpentAt         time.Time
}

// lock keeps other actions from spending of the budget until the transaction ends. The shared lock is for carrySpends.
func (b budget) lock(tx *postgres.Tx) {
	tx.LockShared("budgets", b.policy.String())
	tx.Lock("budget", b.policy.String(), b.rule, b.per)
}

func (b budget) balance(tx *postgres.Tx, since time.Time) (balance, error) {
	type row struct {
		Total, RunningTotal string
		SpentAt             time.Time
	}
	const rows = `budget_spends WHERE organization_id = $1 AND policy_id = $2 AND rule = $3 AND per = $4`
	found, err := postgres.One[row](tx, `
		SELECT coalesce(last.running_total - first.running_total + first.amount, 0)::text AS total,
		       last.running_total::text, last.spent_at
		FROM (SELECT * FROM `+rows+` ORDER BY spent_at DESC, running_total DESC LIMIT 1) last
		LEFT JOIN (SELECT * FROM `+rows+` AND spent_at > $5 ORDER BY spent_at, running_total LIMIT 1) first ON true`,
		tx.Organization(), b.policy, b.rule, b.per, since)
	if errors.Is(err, postgres.ErrNoRows) {
		return balance{total: new(big.Rat), runningTotal: new(big.Rat)}, nil
	}
	if err != nil {
		return balance{}, err
	}
	return balance{parseDecimal(found.Total), parseDecimal(found.RunningTotal), found.SpentAt}, nil
}

// insertSpends stores what one action takes from budgets that the transaction has locked.
func insertSpends(tx *postgres.Tx, spends []spend, now time.Time) {
	action := ids.At(now)
	for _, s := range spends {
		if s.amount.Sign() == 0 {
			continue
		}
		// A budget's rows stay in order, even if this server's clock is behind another's.
		at := now
		if at.Before(s.before.lastSpentAt) {
			at = s.before.lastSpentAt
		}
		tx.Queue(`
			INSERT INTO budget_spends (organization_id, policy_id, rule, per, spent_at, running_total, amount, action_id,
			                           expires_at)
			VALUES ($1, $2, $3, $4, $5, $6::text::numeric, $7::text::numeric, $8, $9)`,
			tx.Organization(), s.policy, s.rule, s.per, at, spell(new(big.Rat).Add(s.before.runningTotal, s.amount)),
			spell(s.amount), action, at.Add(s.window))
	}
}

// carrySpends gives the totals of a policy's budgets to the rules of the same names in its replacement. While both were
// active, an action spent from both, and is counted once.
func carrySpends(tx *postgres.Tx, old, replacement *Policy) {
	// An action that waits for these locks then finds that the rules have changed, and runs again.
	tx.Lock("budgets", old.ID.String())
	tx.Lock("budgets", replacement.ID.String())
	for _, rule := range replacement.Rules {
		if rule.Limit == nil {
			continue
		}
		tx.Queue(`
			WITH taken AS (
				DELETE FROM budget_spends WHERE organization_id = $1 AND policy_id IN ($2, $3) AND rule = $4
				RETURNING policy_id, per, spent_at, amount, action_id),
			once AS (SELECT DISTINCT ON (action_id) * FROM taken ORDER BY action_id, policy_id = $2)
			INSERT INTO budget_spends (organization_id, policy_id, rule, per, spent_at, running_total, amount, action_id,
			                           expires_at)
			SELECT $1, $3, $4, per, spent_at, sum(amount) OVER (PARTITION BY per ORDER BY spent_at, action_id), amount,
			       action_id, spent_at + make_interval(secs => $5)
			FROM once`,
			tx.Organization(), old.ID, replacement.ID, string(rule.Name), rule.Limit.WindowSeconds)
	}
}

// findUsage lists a rule's largest totals since a time.
func findUsage(tx *postgres.Tx, policy uuid.UUID, rule text.Name, since time.Time, most int) ([]*BudgetUsage, error) {
	return postgres.All[BudgetUsage](tx, `
		SELECT rule, per, least(sum(amount), 1e308)::float8 AS used
		FROM budget_spends
		WHERE organization_id = $1 AND policy_id = $2 AND rule = $3 AND spent_at > $4
		GROUP BY rule, per
		ORDER BY used DESC, per
		LIMIT $5`,
		tx.Organization(), policy, string(rule), since, most)
}

// monitoredFor is how long an action that a rule would have stopped is counted.
const monitoredFor = 30 * 24 * time.Hour

var insertMonitored = postgres.BulkInsert(6,
	`INSERT INTO monitored_actions (organization_id, policy_id, rule, id, occurred_at, expires_at) VALUES ...`)

func countMonitored(tx *postgres.Tx, notes []monitored, now time.Time) {
	for _, note := range notes {
		tx.QueueRow(insertMonitored, tx.Organization(), note.PolicyID, note.Rule, ids.At(now), now, now.Add(monitoredFor))
	}
}

func findMonitored(tx *postgres.Tx, policy uuid.UUID, now time.Time) ([]*MonitoredCount, error) {
	return postgres.All[MonitoredCount](tx, `
		SELECT rule, count(*), max(occurred_at) AS last_at
		FROM monitored_actions
		WHERE organization_id = $1 AND policy_id = $2 AND expires_at > $3
		GROUP BY rule
		ORDER BY rule`,
		tx.Organization(), policy, now)
}
