package policies

import (
	"errors"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/text"
)

var store = gate.Store[uuid.UUID, Policy]{
	Select: `
		SELECT id, version, created_at, updated_at, state, state_changed_at, state_changed_by,
		       name, description, policy_type, owner_id, scope, rules, engine_type, approval, approval_id, superseded_by,
		       key, enforcement
		FROM policies`,
	Insert: insert,
	Update: update,
	Delete: remove,
}

func insert(tx *postgres.Tx, p *Policy) {
	tx.Queue(`
		INSERT INTO policies (organization_id, id, version, created_at, updated_at, state, state_changed_at, state_changed_by,
		                      name, description, policy_type, owner_id, scope, rules, engine_type, approval, search,
		                      key, enforcement)
		VALUES ($1, $2, 1, $3, $3, $4, $3, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14, $15, $16)`,
		tx.Organization(), p.ID, p.CreatedAt, p.State, p.StateChangedBy,
		p.Name, p.Description, p.PolicyType, p.OwnerID, p.Scope, postgres.Array(p.Rules), p.EngineType, p.Approval,
		p.searchable(), p.Key, p.Enforcement)
}

func update(tx *postgres.Tx, p *Policy) {
	tx.QueueOne(`
		UPDATE policies
		SET version = $3, updated_at = $4, state = $5, state_changed_at = $6, state_changed_by = $7,
		    name = $8, description = $9, policy_type = $10, owner_id = $11, scope = $12, rules = $13,
		    approval = $14, approval_id = $15, superseded_by = $16, search = $17, key = $18, enforcement = $19
		WHERE organization_id = $1 AND id = $2`,
		tx.Organization(), p.ID, p.Version, p.UpdatedAt, p.State, p.StateChangedAt, p.StateChangedBy,
		p.Name, p.Description, p.PolicyType, p.OwnerID, p.Scope, postgres.Array(p.Rules),
		p.Approval, p.ApprovalID, p.SupersededBy, p.searchable(), p.Key, p.Enforcement)
}

func remove(tx *postgres.Tx, p *Policy) {
	tx.QueueOne(`DELETE FROM policies WHERE organization_id = $1 AND id = $2`, tx.Organization(), p.ID)
}

func (p *Policy) searchable() string {
	return text.Searchable(string(p.Name), text.Of(p.Description), text.Of(p.Key))
}

func (f PolicyFilter) apply(_ *gate.Tx, query *postgres.Select) {
	query.Search(f.Q)
	postgres.Equal(query, "key", f.Key)
	postgres.Equal(query, "state", f.State)
	postgres.Equal(query, "policy_type", f.PolicyType)
	postgres.Equal(query, "owner_id", f.OwnerID)
}

// findActive lists the platform's policies and then the organization's, oldest first, from one moment.
func findActive(tx *postgres.Tx) ([]*Policy, error) {
	return postgres.All[Policy](tx.Across(postgres.GlobalPolicies, "all"),
		store.Select+` WHERE organization_id IN ($1, platform()) AND state = 'active' ORDER BY organization_id, id`,
		tx.Organization())
}

// selectReplaced starts a query for the policies that p takes the place of when it becomes active.
func (s *Service) selectReplaced(tx *gate.Tx, p *Policy) *postgres.Select {
	return s.Kind.Select(tx).Where("key = ? AND id <> ? AND state IN ('active', 'suspended')", p.Key, p.ID)
}

// findInForce returns the active policy that has a key, or nil.
func findInForce(tx *postgres.Tx, key text.Key) (*Policy, error) {
	p, err := postgres.One[Policy](tx, store.Select+` WHERE organization_id = $1 AND key = $2 AND state = 'active'`,
		tx.Organization(), key)
	if errors.Is(err, postgres.ErrNoRows) {
		return nil, nil
	}
	return p, err
}
