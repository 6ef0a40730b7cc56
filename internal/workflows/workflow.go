// Package workflows runs processes across everything that the server governs. A workflow defines
// steps, a run takes them with its starter's rights, and a task is a step that waits for someone.
package workflows

import (
	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/page"
	"commandcentral/internal/platform/text"
	"commandcentral/internal/workflows/definition"
)

// The permissions.
var (
	Read  = access.Reading("workflows", "workflows")
	Write = access.Permission{
		Name: "workflows:write", Description: "Create and change workflows.", Role: access.Admin, Unlimited: true,
	}
	ReadRuns  = access.Reading("workflow_runs", "workflow runs")
	WriteRuns = access.Permission{
		Name: "workflow_runs:write", Description: "Start workflow runs, and cancel one's own.", Role: access.Member,
	}
	ManageRuns = access.Permission{
		Name: "workflow_runs:manage", Description: "Cancel others' workflow runs, and reassign any task.", Role: access.Admin,
	}
	ReadTasks  = access.Reading("tasks", "one's own tasks")
	WriteTasks = access.Permission{
		Name: "tasks:write", Description: "Complete, fail and hand over one's own tasks.", Role: access.Member,
	}
)

// Workflow is the latest definition under a key. Its version is the definition's.
type Workflow struct {
	gate.Meta
	Key text.Key `json:"key"`
	definition.WorkflowDefinition
	InputFields []string `json:"input_fields" doc:"The fields of a run's input that its steps refer to."`
}

// Label implements gate.Record.
func (w *Workflow) Label() string { return string(w.Key) }

// WorkflowFilter narrows the list of workflows.
type WorkflowFilter struct {
	page.Request
	page.Search
	Key *text.Key `query:"key"`
}
