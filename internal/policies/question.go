package policies

import (
	"fmt"
	"maps"
	"strings"
	"time"

	"cel.dev/cel-go/cel"
	"cel.dev/cel-go/common/types"
	"github.com/go-json-experiment/json"
	"github.com/google/uuid"
)

// question is what rules are asked: may this subject take this action on this resource? It serves one goroutine.
type question struct {
	subject, action, resource party
	context                   object
	now                       time.Time
	units                     unitSet
	facts                     facts
	// original is the id under which a rotated key's budgets are kept, and otherwise empty.
	original string
	// reserving says that the question is about a real action, so that the budgets it reads stay locked until that
	// commits.
	reserving bool
	// spends are what the action takes from budgets, if it commits.
	spends []spend
	// spent is what its conditions have cost so far.
	spent uint64
}

// party is a subject, a resource or an action, whose name is its id.
type party struct {
	kind, id   string
	properties object
}

// object is a JSON object that is decoded only if a rule looks into it.
type object struct {
	// sent is JSON from outside. known is what is stored, which wins over it, and source gives more of that as JSON.
	sent   Properties
	source func() ([]byte, error)
	known  map[string]any

	members map[string]any
	err     error
}

func (o *object) get() (map[string]any, error) {
	if o.members != nil {
		return o.members, o.err
	}
	sent, err := o.sent.members()
	switch {
	case o.source == nil && o.known == nil:
		return sent, err
	case o.source == nil && o.sent.sent == nil:
		return o.known, nil
	}
	o.members, o.err = maps.Clone(sent), err
	maps.Copy(o.members, o.known)
	if o.source != nil && o.err == nil {
		var stored map[string]any
		stored, o.err = decode(o.source())
		maps.Copy(o.members, stored)
	}
	return o.members, o.err
}

func decode(data []byte, err error) (map[string]any, error) {
	var value any // the decoder is quickest with this
	if err == nil && len(data) > 0 {
		err = json.Unmarshal(data, &value)
		if err == nil && hasLongNumber(value) {
			value = nil
			err = json.Unmarshal(data, &value, keepingDigits)
		}
		if err != nil {
			err = fmt.Errorf("the properties cannot be read: %w", err)
		}
	}
	if members, ok := value.(map[string]any); ok {
		return members, err
	}
	return map[string]any{}, err
}

// ResolveName implements cel.Activation.
func (q *question) ResolveName(name string) (any, bool) {
	switch name {
	case "subject":
		return &q.subject, true
	case "action":
		return &q.action, true
	case "resource":
		return &q.resource, true
	case factsVariable:
		return &q.facts, true
	case "now":
		return types.Timestamp{Time: q.now}, true
	case "context":
		members, err := q.context.get()
		if err != nil {
			return types.WrapErr(err), true
		}
		return members, true
	}
	return nil, false
}

// Parent implements cel.Activation.
func (*question) Parent() cel.Activation { return nil }

// sameID compares ids exactly, but UUIDs whatever their case.
func sameID(a, b string) bool { return a == b || (strings.EqualFold(a, b) && uuid.Validate(a) == nil) }
