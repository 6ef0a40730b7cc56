package workflows

import (
	"github.com/danielgtaylor/huma/v2"

	"commandcentral/internal/platform/fsm"
	"commandcentral/internal/platform/jsonx"
)

// RunState is where a run is in its life.
type RunState string

// The states of a run.
const (
	Running      RunState = "running"
	Completed    RunState = "completed"
	Compensating RunState = "compensating"
	Compensated  RunState = "compensated"
	Failed       RunState = "failed"
)

var runMachine = fsm.Must([]RunState{Running, Completed, Compensating, Compensated, Failed}, []fsm.Edge[RunState]{
	{Name: "complete", From: []RunState{Running}, To: Completed},
	{Name: "compensate", From: []RunState{Running}, To: Compensating},
	{Name: "finish_compensating", From: []RunState{Compensating}, To: Compensated},
	{Name: "fail", From: []RunState{Compensating}, To: Failed},
})

// Schema implements huma.SchemaProvider.
func (RunState) Schema(huma.Registry) *huma.Schema { return jsonx.Enum(runMachine.States()...) }

func (s RunState) ended() bool { return runMachine.Final(string(s)) }

// TaskState is where a task is in its life.
type TaskState string

// The states of a task.
const (
	TaskOpen      TaskState = "open"
	TaskCompleted TaskState = "completed"
	TaskFailed    TaskState = "failed"
	TaskCancelled TaskState = "cancelled"
)

var taskMachine = fsm.Must([]TaskState{TaskOpen, TaskCompleted, TaskFailed, TaskCancelled}, []fsm.Edge[TaskState]{
	{Name: "complete", From: []TaskState{TaskOpen}, To: TaskCompleted},
	{Name: "fail", From: []TaskState{TaskOpen}, To: TaskFailed},
	{Name: "cancel", From: []TaskState{TaskOpen}, To: TaskCancelled},
})

// Schema implements huma.SchemaProvider.
func (TaskState) Schema(huma.Registry) *huma.Schema { return jsonx.Enum(taskMachine.States()...) }

// StepState is how far a run has come with a step, or with its compensation.
type StepState string

// The states of a step.
const (
	// StepPending has not been reached, and StepSkipped never will be.
	StepPending StepState = "pending"
	StepSkipped StepState = "skipped"
	// StepRunning is about to be taken with the starter's rights.
	StepRunning StepState = "running"
	// StepWaiting waits for a task, an approval, a child run or a time.
	StepWaiting StepState = "waiting"
	// StepRetrying waits for its next attempt.
	StepRetrying    StepState = "retrying"
	StepCompleted   StepState = "completed"
	StepFailed      StepState = "failed"
	StepCancelled   StepState = "cancelled"
	StepCompensated StepState = "compensated"
)

// Schema implements huma.SchemaProvider.
func (StepState) Schema(huma.Registry) *huma.Schema {
	return jsonx.Enum(StepPending, StepRunning, StepWaiting, StepRetrying, StepCompleted, StepFailed, StepCancelled,
		StepSkipped, StepCompensated)
}

func (s StepState) underWay() bool { return s == StepRunning || s == StepWaiting || s == StepRetrying }
