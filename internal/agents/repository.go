package agents

import (
	"time"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/spelling"
	"commandcentral/internal/platform/text"
)

var store = gate.Store[uuid.UUID, Agent]{
	Select: `
		SELECT id, version, created_at, updated_at, state, state_changed_at, state_changed_by,
		       name, description, agent_type, owner_id, capabilities, capabilities_version,
		       authentication, sealed_credentials, permissions, tools,
		       (SELECT json_object_agg(tool, json_build_object(
		                   'calls', calls, 'last_used_at', to_char(last_used_at AT TIME ZONE 'UTC',
		                   'YYYY-MM-DD"T"HH24:MI:SS.US"Z"')))
		        FROM agent_tool_usage u
		        WHERE u.organization_id = agents.organization_id AND u.agent_id = agents.id) AS tool_usage
		FROM agents`,
	Insert: insert,
	Update: update,
	Delete: remove,
}

func insert(tx *postgres.Tx, a *Agent) {
	tx.Queue(`
		INSERT INTO agents (organization_id, id, version, created_at, updated_at, state, state_changed_at, state_changed_by,
		                    name, description, agent_type, owner_id, capabilities, capabilities_version,
		                    authentication, sealed_credentials, permissions, tools, search)
		VALUES ($1, $2, 1, $3, $3, $4, $3, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14, coalesce($15::json, '{}'), $16)`,
		tx.Organization(), a.ID, a.CreatedAt, a.State, a.StateChangedBy,
		a.Name, a.Description, a.AgentType, a.OwnerID, postgres.Array(a.Capabilities), a.CapabilitiesVersion,
		a.Authentication, a.SealedCredentials, a.Permissions, a.Tools, a.searchable())
}

func update(tx *postgres.Tx, a *Agent) {
	tx.QueueOne(`
		UPDATE agents
		SET version = $3, updated_at = $4, state = $5, state_changed_at = $6, state_changed_by = $7,
		    name = $8, description = $9, owner_id = $10, capabilities = $11, capabilities_version = $12,
		    authentication = $13, sealed_credentials = $14, permissions = $15, tools = coalesce($16::json, '{}'), search = $17
		WHERE organization_id = $1 AND id = $2`,
		tx.Organization(), a.ID, a.Version, a.UpdatedAt, a.State, a.StateChangedAt, a.StateChangedBy,
		a.Name, a.Description, a.OwnerID, postgres.Array(a.Capabilities), a.CapabilitiesVersion,
		a.Authentication, a.SealedCredentials, a.Permissions, a.Tools, a.searchable())
}

func remove(tx *postgres.Tx, a *Agent) {
	tx.QueueOne(`DELETE FROM agents WHERE organization_id = $1 AND id = $2`, tx.Organization(), a.ID)
}

func (a *Agent) searchable() string { return text.Searchable(string(a.Name), text.Of(a.Description)) }

func (f AgentFilter) apply(_ *gate.Tx, query *postgres.Select) {
	query.Search(f.Q)
	postgres.Equal(query, "state", f.State)
	postgres.Equal(query, "agent_type", f.AgentType)
	postgres.Equal(query, "owner_id", f.OwnerID)
}

func findByID(tx *postgres.Tx, id uuid.UUID) (*Agent, error) {
	return postgres.One[Agent](tx, store.Select+` WHERE organization_id = $1 AND id = $2`, tx.Organization(), id)
}

// awaitCalls makes the agent's calls take turns before any reads the counts, which a row lock alone would show as they
// were before its wait.
func awaitCalls(tx *postgres.Tx, agent uuid.UUID) {
	tx.Lock("tool calls", tx.Organization().String(), agent.String())
}

func countCall(tx *postgres.Tx, agent uuid.UUID, tool text.Key, at time.Time) {
	tx.Queue(`
		INSERT INTO agent_tool_usage AS u (organization_id, agent_id, tool, calls, last_used_at)
		VALUES ($1, $2, $3, 1, $4)
		ON CONFLICT (organization_id, agent_id, tool) DO UPDATE SET calls = u.calls + 1, last_used_at = $4`,
		tx.Organization(), agent, tool, at)
}

// declareTools names the use of each tool that one of the organization's agents has.
func declareTools(tx *gate.Tx, v *spelling.Vocabulary) error {
	names, err := postgres.Values[string](tx.SQL, `
		SELECT DISTINCT $2 || tool FROM agents, json_object_keys(tools) AS tool WHERE organization_id = $1 ORDER BY 1`,
		tx.Organization(), gate.ToolAction)
	v.Actions = append(v.Actions, names...)
	return err
}
