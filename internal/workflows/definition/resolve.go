package definition

import (
	"errors"
	"fmt"
	"net/url"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
	"github.com/google/uuid"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/text"
)

const (
	// LargestInput is in bytes, for a run's input and for each that a step makes of it.
	LargestInput = 64 << 10
	deepestInput = 60

	longestKey, longestName, longestPath, longestProse = 100, 200, 4000, 10_000
)

// Resolved is the fields of an action that can hold references, with those filled in.
type Resolved struct {
	Title       text.Name
	Description string
	Target      string
	// Move holds a child run's input too.
	Move                          gate.Transition
	Assignee, Client, Brand, Role *uuid.UUID
	DueAt, Until                  *time.Time
}

// Resolve fills in an action of a definition that has passed Check. An error names
// the field of the input that is at fault, and the action by its place.
func (a Action) Resolve(place string, input *Input) (Resolved, error) {
	var mistakes fault.Fields
	resolved := (&resolver{place: place, mistakes: &mistakes, input: input}).action(a)
	return resolved, mistakes.Err()
}

// Literals is Resolve before there is an input: the fields that refer to it stay empty.
func (a Action) Literals() Resolved {
	return (&resolver{mistakes: &fault.Fields{}, referred: map[string]bool{}}).action(a)
}

// TargetShape returns the target with a placeholder for each reference, or "" if all of it is one.
func (a Action) TargetShape() (shape string) {
	parts, _ := a.Target.parse()
	if onlyReference(parts) {
		return ""
	}
	for _, p := range parts {
		if p.reference {
			p.text = "x"
		}
		shape += p.text
	}
	return shape
}

// resolver without an input checks what it can, and notes which fields are referred to.
type resolver struct {
	place    string
	mistakes *fault.Fields
	input    *Input
	referred map[string]bool
}

func (r *resolver) action(a Action) (out Resolved) {
	r.field("title", a.Title, longestName, unmarshal(&out.Title))
	r.field("description", a.Description, longestProse, keep(&out.Description))
	r.field("target", a.Target, longestPath, keep(&out.Target))
	r.field("to", a.To, longestKey, unmarshal(&out.Move.To))
	r.field("from", a.From, longestKey, func(s string) error {
		out.Move.From = new(text.Key)
		return unmarshal(out.Move.From)(s)
	})
	r.field("rationale", a.Rationale, longestProse, keep(&out.Move.Rationale))
	r.field("assignee", a.Assignee, longestKey, parseID(&out.Assignee))
	r.field("due_at", a.DueAt, longestKey, parseTime(&out.DueAt))
	r.field("until", a.Until, longestKey, parseTime(&out.Until))
	if slot := a.Slot; slot != nil {
		if slot.ClientID == "" || slot.RoleID == "" {
			r.mistakes.Add(r.place+".slot", "needs a client_id and a role_id")
		}
		r.field("slot.client_id", slot.ClientID, longestKey, parseID(&out.Client))
		r.field("slot.brand_id", slot.BrandID, longestKey, parseID(&out.Brand))
		r.field("slot.role_id", slot.RoleID, longestKey, parseID(&out.Role))
	}
	if a.Input != "" {
		var err error
		if out.Move.Input, err = r.object(a.Input); err != nil {
			r.refuse("input", nil, err)
		}
	}
	return out
}

// errReported stops work on a field whose mistake has been noted, and errNoInput on one that has to wait for a run.
var errReported, errNoInput = errors.New("reported"), errors.New("no input")

func (r *resolver) field(name string, t Template, longest int, convert func(string) error) {
	if t == "" {
		return
	}
	parts, err := t.parse()
	var filled string
	if err == nil {
		filled, err = r.fill(name, parts, longest)
	}
	if err == nil {
		err = convert(filled)
	}
	if err != nil {
		r.refuse(name, parts, err)
	}
}

// refuse blames the definition while it is checked, and the input after that.
func (r *resolver) refuse(name string, parts []part, err error) {
	switch {
	case errors.Is(err, errReported) || errors.Is(err, errNoInput):
	case r.input == nil:
		r.mistakes.Add(r.place+"."+name, "%v", err)
	default:
		*r.mistakes = append(*r.mistakes, blame(r.place+"."+name, parts, err))
	}
}

// RefuseTarget blames the input for a resolved target that turns out to be none.
func (a Action) RefuseTarget(place string, cause error) error {
	parts, _ := a.Target.parse()
	return fault.InvalidFields([]fault.Field{blame(place+".target", parts, cause)})
}

func blame(place string, parts []part, cause error) fault.Field {
	field := "input"
	if used := references(parts); len(used) == 1 {
		field += "." + used[0]
	}
	return fault.Field{Field: field, Message: fmt.Sprintf("goes into the workflow's %s, which %v", place, cause)}
}

func references(parts []part) (names []string) {
	for _, p := range parts {
		if p.reference {
			names = append(names, p.text)
		}
	}
	return names
}

func (r *resolver) fill(field string, parts []part, longest int) (string, error) {
	if used := references(parts); r.input == nil && used != nil {
		for _, name := range used {
			r.referred[name] = true
		}
		return "", errNoInput
	}
	var filled strings.Builder
	length := 0
	for _, p := range parts {
		piece := p.text
		if p.reference {
			var err error
			if piece, err = r.scalar(field, p.text); err != nil {
				return "", err
			}
			// A value stays inside its segment, so the input cannot lead a step to another kind of resource.
			if field == "target" && !onlyReference(parts) {
				piece = url.PathEscape(piece)
			}
		}
		length += utf8.RuneCountInString(piece)
		if length > longest {
			return "", fmt.Errorf("must have a length <= %d", longest)
		}
		filled.WriteString(piece)
	}
	return filled.String(), nil
}

func (r *resolver) value(field, name string) (jsontext.Value, error) {
	value := r.input.find(name)
	if value == nil {
		r.mistakes.Add("input."+name, "is required by the workflow's %s.%s", r.place, field)
		return nil, errReported
	}
	return value, nil
}

func (r *resolver) scalar(field, name string) (s string, err error) {
	value, err := r.value(field, name)
	if err != nil {
		return "", err
	}
	switch value.Kind() {
	case '"':
		err = json.Unmarshal(value, &s)
		return s, err
	case '0', 't', 'f':
		return string(value), nil
	}
	r.mistakes.Add("input."+name, "must be a text, a number or a boolean, because the workflow's %s.%s has it in a text",
		r.place, field)
	return "", errReported
}
