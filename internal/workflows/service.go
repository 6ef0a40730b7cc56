package workflows

import (
	"context"
	"errors"
	"log/slog"
	"slices"
	"strings"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/approval"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/refs"
	"commandcentral/internal/kernel/route"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/jobs"
	"commandcentral/internal/platform/page"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/rest"
	"commandcentral/internal/platform/revision"
	"commandcentral/internal/platform/text"
	"commandcentral/internal/workflows/definition"
)

// Slots knows who holds a role at a client or a brand.
type Slots interface {
	CheckSlot(tx *gate.Tx, client uuid.UUID, brand *uuid.UUID, role uuid.UUID) error
	Holder(tx *gate.Tx, client uuid.UUID, brand *uuid.UUID, role uuid.UUID) (*uuid.UUID, error)
}

// Approvals has people approve a step. It makes its changes inside gate.Tx.Cascade.
type Approvals interface {
	Ask(tx *gate.Tx, p approval.Request) (uuid.UUID, error)
	Verdict(tx *gate.Tx, id uuid.UUID) (approval.Verdict, error)
	Use(tx *gate.Tx, id uuid.UUID) error
	Withdraw(tx *gate.Tx, id uuid.UUID) error
}

// Deps are what workflows ask of the kernel and of other domains.
type Deps struct {
	Subjects access.Subjects
	Places   *refs.Places
	// Members finds whoever can approve, and Callers whoever can be given a task.
	Members, Callers refs.Locator
	Slots            Slots
	// ReadSlots is what it takes to learn who holds one.
	ReadSlots access.Permission
	Approvals Approvals
	// HoldGroup reports whether a group has a slug, and keeps it from losing that until the transaction ends.
	HoldGroup    func(*gate.Tx, text.Slug) (bool, error)
	Organization func(*postgres.Tx) (access.OrganizationInfo, error)

	API *route.API
	// Resume finds a caller again, with the rights that it has now.
	Resume func(ctx context.Context, organization, id, key uuid.UUID) (*access.Caller, revision.Set, error)
	Queue  *jobs.Queue
	Log    *slog.Logger
}

// Service holds the rules for workflows, runs and tasks.
type Service struct {
	Deps

	gate      *gate.Gate
	workflows *gate.Kind[text.Key, Workflow]
	runs      *gate.Kind[uuid.UUID, WorkflowRun]
	tasks     *gate.Kind[uuid.UUID, Task]
	versions  *revision.Cache[versionKey, []definition.Step]
	advances  *jobs.Kind[advanceJob]
}

type versionKey struct {
	organization, workflow uuid.UUID
	version                int64
}

// NewService defines workflows, runs and tasks at the gate, and the job that advances a run.
func NewService(g *gate.Gate, deps Deps) *Service {
	const cacheSize, workers = 200, 4
	s := &Service{Deps: deps, gate: g, versions: revision.NewCache[versionKey, []definition.Step](cacheSize)}
	s.workflows = gate.Define(g, gate.Kind[text.Key, Workflow]{
		Type: "workflow", Store: workflowStore, ReadPermission: Read, WritePermission: Write,
	})
	s.runs = gate.Define(g, gate.Kind[uuid.UUID, WorkflowRun]{
		Type: "workflow_run", Store: runStore, ReadPermission: ReadRuns, WritePermission: WriteRuns,
		Machine: runMachine, OnMove: s.onRunMove, Derive: deriveRun,
		Permit: (*WorkflowRun).permit, Describe: (*WorkflowRun).describe,
	})
	s.tasks = gate.Define(g, gate.Kind[uuid.UUID, Task]{
		Type: "task", Store: taskStore, ReadPermission: ReadTasks, WritePermission: WriteTasks,
		Machine: taskMachine, OnMove: onTaskMove, Derive: deriveTask, Permit: (*Task).permit,
	})
	s.advances = jobs.Define(deps.Queue, "advance_run", jobs.Options{Workers: workers}, s.work)
	g.DeclareActions("workflow_run.task_reassigned")
	g.DeclareEvents("workflow_run.approve_step")
	for _, event := range []string{
		"started", "waiting", "resumed", "reassigned", "overran", "completed", "failed", "skipped", cancelled,
	} {
		g.DeclareEvents("workflow_run.step_"+event, "workflow_run.compensation_"+event)
	}
	return s
}

// Put defines a workflow. A definition that differs from the last is a new version.
func (s *Service) Put(ctx context.Context, key text.Key, d definition.WorkflowDefinition) (rest.Put[*Workflow], error) {
	return gate.Write(ctx, s.gate, func(tx *gate.Tx) (put rest.Put[*Workflow], err error) {
		define := func(w *Workflow) (err error) {
			w.Key, w.WorkflowDefinition = key, d
			if w.InputFields, err = d.Check(); err != nil {
				return err
			}
			return s.check(tx, w)
		}
		lockWorkflows(tx.SQL)
		put.Value, err = s.workflows.Update(tx, key, define)
		put.Created = fault.NotFound.Matches(err)
		if put.Created {
			put.Value, err = s.workflows.Create(tx, define)
		}
		return put, err
	})
}

// check looks up what a definition names, as far as that does not depend on a run's input.
func (s *Service) check(tx *gate.Tx, w *Workflow) error {
	children, err := childrenByKey(tx.SQL)
	if err != nil {
		return err
	}
	for place, a := range w.Actions() {
		switch a.Type {
		case definition.Transition:
			err = s.checkTarget(a)
		case definition.Task:
			err = s.checkAssignee(tx, a)
		case definition.Approval:
			err = a.Requirements().Check(tx, "approval", s.Members, s.HoldGroup)
		case definition.Workflow:
			children[w.Key] = []text.Key{a.Workflow}
			if cycle := definition.Cycle(children, w.Key); cycle != nil {
				return fault.Invalid(place+".workflow", "makes a cycle: %s", strings.Join(cycle, " runs "))
			}
			_, err = s.workflows.Refer(tx, "workflow", a.Workflow)
		case definition.Wait:
		}
		if err != nil {
			return fault.Within(place, err)
		}
	}
	return nil
}

func (s *Service) checkTarget(a definition.Action) error {
	shape := a.TargetShape()
	if shape == "" {
		return nil
	}
	_, err := s.API.Target(shape)
	if placeholders := a.Literals().Target == ""; err == nil || (placeholders && errors.Is(err, route.ErrBadTarget)) {
		return nil
	}
	return fault.Invalid("target", "%v", err)
}

func (s *Service) checkAssignee(tx *gate.Tx, a definition.Action) (err error) {
	switch known := a.Literals(); {
	case known.Assignee != nil:
		_, err = s.Callers.Locate(tx, "assignee", *known.Assignee)
	case known.Client != nil && known.Role != nil:
		err = fault.Within("slot", s.Slots.CheckSlot(tx, *known.Client, known.Brand, *known.Role))
	}
	return err
}

// List pages through the workflows.
func (s *Service) List(ctx context.Context, f WorkflowFilter) (page.Page[*Workflow], error) {
	return s.workflows.List(ctx, f.Request, f.apply)
}

// Delete removes a workflow that has never run, and that no other runs.
func (s *Service) Delete(ctx context.Context, key text.Key) (*Workflow, error) {
	return gate.Write(ctx, s.gate, func(tx *gate.Tx) (*Workflow, error) {
		lockWorkflows(tx.SQL)
		return s.workflows.Delete(tx, key, func(w *Workflow) error {
			children, err := childrenByKey(tx.SQL)
			if err != nil {
				return err
			}
			for parent, keys := range children {
				if slices.Contains(keys, key) {
					return fault.InUse.New("The workflow %q runs this one. Change that first.", parent)
				}
			}
			ran, err := hasRuns(tx.SQL, w.ID)
			if err != nil {
				return err
			}
			if ran {
				return fault.InUse.New("The workflow has runs, which are kept on record with their definition.")
			}
			awaited, err := isPinned(tx.SQL, key)
			if awaited {
				return fault.InUse.New("A run that is under way may yet start this workflow. Let it end first.")
			}
			return err
		})
	})
}

// stepsOf returns one version of a workflow.
func (s *Service) stepsOf(tx *gate.Tx, p pin) ([]definition.Step, error) {
	steps, err := s.versions.Get(revision.Immutable,
		versionKey{tx.Organization(), p.ID, p.Version}, func() ([]definition.Step, error) {
			return findSteps(tx.SQL, p.ID, p.Version)
		})
	if errors.Is(err, postgres.ErrNoRows) {
		err = errDeleted
	}
	return steps, err
}
