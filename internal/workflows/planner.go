package workflows

import (
	"fmt"
	"strings"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/text"
	"commandcentral/internal/workflows/definition"
)

// These bound a run together with its children, whose number could otherwise multiply at each level.
const (
	deepestChild = 5
	mostActions  = 1000
)

// planner fills in every step before a run starts, its children's too, so that
// an input which does not fit is refused before anything has been done.
type planner struct {
	*Service
	tx      *gate.Tx
	pinned  map[text.Key]pin
	targets []string
	// These count what has been planned so far.
	actions, compensations int
}

// steps pins a workflow the first time that it is named, so that nobody who edits it later acts with the starter's
// rights.
func (p *planner) steps(key text.Key) ([]definition.Step, error) {
	if pinned, ok := p.pinned[key]; ok {
		return p.stepsOf(p.tx, pinned)
	}
	w, err := p.workflows.Refer(p.tx, "workflow", key)
	if err != nil {
		return nil, err
	}
	p.pinned[key] = pin{w.ID, w.Version}
	return w.Steps, nil
}

func (p *planner) plan(key text.Key, given jsonx.Object, depth int) ([]StepProgress, error) {
	if depth > deepestChild {
		return nil, fault.Invalid("workflow", "nests child workflows deeper than %d levels", deepestChild)
	}
	steps, err := p.steps(key)
	if err != nil {
		return nil, err
	}
	input, progress := definition.NewInput(given), make([]StepProgress, len(steps))
	for i, step := range steps {
		place, compensations := fmt.Sprintf("steps[%d]", i), p.compensations
		do, err := p.execution(place, step.Do(), input, depth)
		if err != nil {
			return nil, err
		}
		progress[i] = StepProgress{ID: step.ID, After: step.After, Execution: *do}
		if step.Compensate == nil && p.compensations > compensations { // its child has some
			progress[i].Compensation = &Execution{
				Type: definition.Workflow, State: StepPending, Title: new(text.Name("Undo " + step.ID)),
			}
		}
		if step.Compensate != nil {
			p.compensations++
			if progress[i].Compensation, err = p.execution(place+".compensate", step.Undo(), input, depth); err != nil {
				return nil, err
			}
		}
	}
	return progress, nil
}

func (p *planner) execution(place string, a definition.Action, input *definition.Input, depth int) (*Execution, error) {
	p.actions++
	if p.actions > mostActions {
		return nil, fault.Invalid("workflow", "has more than %d steps and compensations, counting those of its children",
			mostActions)
	}
	resolved, err := a.Resolve(place, input)
	if err != nil {
		return nil, err
	}
	if a.Type == definition.Transition {
		if _, err := p.API.Target(resolved.Target); err != nil {
			return nil, a.RefuseTarget(place, err)
		}
		p.targets = append(p.targets, resolved.Target)
	}
	if a.Type == definition.Workflow {
		if err := p.child(place, a.Workflow, resolved.Move.Input, depth+1); err != nil {
			return nil, err
		}
	}
	return &Execution{
		Type: a.Type, State: StepPending, Title: &resolved.Title, Target: text.OrNil(resolved.Target),
		To: text.OrNil(resolved.Move.To),
	}, nil
}

func (p *planner) child(place string, key text.Key, input jsonx.Object, depth int) error {
	_, err := p.plan(key, input, depth)
	if fault.ValidationFailed.Matches(err) {
		if first := fault.Public(err).Fields[0]; strings.HasPrefix(first.Field, "input") {
			return fault.Invalid("input", "does not fit the workflow %q that %s runs: its %s %s", key, place, first.Field,
				first.Message)
		}
	}
	return err
}
