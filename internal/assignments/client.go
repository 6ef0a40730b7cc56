package assignments

import (
	"net/http"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/text"
)

// Client is a company that the organization works for.
type Client struct {
	gate.Meta
	gate.Lifecycle[State]
	Name  text.Name `json:"name"`
	Notes *string   `json:"notes"`
}

// Label implements gate.Record.
func (c *Client) Label() string { return string(c.Name) }

var clientArchived = fault.Code{Name: "client_archived", Status: http.StatusConflict}

// checkOpen refuses to add to an archived client.
func (c *Client) checkOpen() error {
	if c.State == Archived {
		return clientArchived.New(
			"The client %q is archived, so it takes no new brands or assignments. Make it active first.", c.Name)
	}
	return nil
}

// NewClient asks for one. Without a state it is active.
type NewClient struct {
	Name  text.Name
	State State
	Notes *string
}

// ClientUpdate changes one. Another state is a move along its machine.
type ClientUpdate struct {
	Name  jsonx.Patch[text.Name]
	State jsonx.Patch[State]
	Notes jsonx.Patch[*string]
}
