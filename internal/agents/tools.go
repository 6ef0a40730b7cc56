package agents

import (
	"context"
	"net/http"
	"time"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/trail"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/text"
)

var agentInactive = fault.Code{Name: "agent_inactive", Status: http.StatusConflict}

// NewToolCall asks whether an agent may use a tool now.
type NewToolCall struct {
	Tool  text.Key     `json:"tool"`
	Input jsonx.Object `json:"input,omitempty" doc:"What the tool would be given. Rules see it, and the audit entry keeps it."`
}

// ToolCall is the go-ahead for one use of a tool. The agent runs the tool itself.
type ToolCall struct {
	AgentID   uuid.UUID    `json:"agent_id"`
	Tool      text.Key     `json:"tool"`
	Input     jsonx.Object `json:"input"`
	Calls     int64        `json:"calls" doc:"How many calls of the tool have passed, with this one."`
	AllowedAt time.Time    `json:"allowed_at"`
}

// CallTool takes the use of a tool through the gate, and counts it.
func (s *Service) CallTool(ctx context.Context, id uuid.UUID, in NewToolCall) (*ToolCall, error) {
	// The answer tells the agent to run the tool, so it is not given again once that is forbidden.
	ctx = gate.CheckRepeats(ctx, func(tx *gate.Tx) error {
		a, err := s.Kind.Lock(tx, id)
		if err != nil {
			return err
		}
		return s.Kind.Recheck(tx, a, a.use(in))
	})
	return gate.Write(ctx, s.gate, func(tx *gate.Tx) (*ToolCall, error) {
		awaitCalls(tx.SQL, id)
		a, err := s.Kind.Lock(tx, id)
		if err != nil {
			return nil, err
		}
		call := &ToolCall{AgentID: id, Tool: in.Tool, Input: in.Input, Calls: a.ToolUsage[in.Tool].Calls + 1}
		return call, s.Kind.Do(tx, a, a.use(in), func(e *trail.Entry) {
			call.AllowedAt = e.OccurredAt
			countCall(tx.SQL, id, in.Tool, e.OccurredAt)
		})
	})
}

func (a *Agent) use(in NewToolCall) gate.CustomAction {
	return gate.CustomAction{
		EventType: trail.PermissionCheck, EventName: gate.ToolAction + string(in.Tool), Permission: Call, Input: in.Input,
		Check: func() error { return a.checkCall(in.Tool) },
	}
}

func (a *Agent) checkCall(tool text.Key) error {
	switch {
	case a.State != Active:
		return agentInactive.New("The agent is %s. Activate it first.", a.State).With("state", a.State)
	case !a.actions()[gate.ToolAction+string(tool)]:
		return fault.Forbidden.New("The agent has no tool %q, or is denied its use. Ask its owner.", tool)
	}
	return nil
}
