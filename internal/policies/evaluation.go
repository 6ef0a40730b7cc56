package policies

import (
	"cmp"
	"errors"
	"unicode/utf8"

	"github.com/go-json-experiment/json"

	"github.com/danielgtaylor/huma/v2"
	"github.com/go-json-experiment/json/jsontext"
	"github.com/google/uuid"

	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/jsonx"
)

const longestName = 1000

// Evaluation is AuthZEN's question. In a batch, each part that is absent is the batch's own.
type Evaluation struct {
	_        struct{}   `additionalProperties:"true"`
	Subject  *Entity    `json:"subject,omitempty"`
	Action   *Activity  `json:"action,omitempty"`
	Resource *Entity    `json:"resource,omitempty"`
	Context  Properties `json:"context,omitempty"`
}

// Entity is a subject or a resource.
type Entity struct {
	_          struct{}   `additionalProperties:"true"`
	Type       string     `json:"type" maxLength:"1000"`
	ID         string     `json:"id" maxLength:"1000"`
	Properties Properties `json:"properties,omitempty"`
}

// Activity is an action.
type Activity struct {
	_          struct{}   `additionalProperties:"true"`
	Name       string     `json:"name" maxLength:"1000"`
	Properties Properties `json:"properties,omitempty"`
}

// Properties is a JSON object, kept as it was sent until a rule looks into it. Its copies share
// what has been decoded, so a batch's default is decoded once and not for each item.
type Properties struct{ sent *sentObject }

type sentObject struct {
	text    []byte
	members map[string]any
	err     error
}

// UnmarshalJSONFrom implements json.UnmarshalerFrom.
func (p *Properties) UnmarshalJSONFrom(dec *jsontext.Decoder) error {
	value, err := dec.ReadValue()
	switch {
	case err != nil || value.Kind() == 'n':
		return err
	case value.Kind() != '{':
		return errors.New("must be an object")
	}
	p.sent = &sentObject{text: value.Clone()}
	return nil
}

// MarshalJSON implements json.Marshaler.
func (p Properties) MarshalJSON() ([]byte, error) {
	if p.sent == nil {
		return []byte("{}"), nil
	}
	return p.sent.text, nil
}

// members returns the decoded object, which is shared: do not change it.
func (p Properties) members() (map[string]any, error) {
	if p.sent == nil {
		return nothing, nil
	}
	if p.sent.members == nil {
		p.sent.members, p.sent.err = decode(p.sent.text, nil)
	}
	return p.sent.members, p.sent.err
}

// Schema implements huma.SchemaProvider.
func (Properties) Schema(r huma.Registry) *huma.Schema { return jsonx.Object("").Schema(r) }

// Evaluations is a batch.
type Evaluations struct {
	_ struct{} `additionalProperties:"true"`
	Evaluation
	Evaluations batchItems `json:"evaluations,omitempty" maxItems:"500"`
	Options     struct {
		_        struct{} `additionalProperties:"true"`
		Semantic string   `json:"evaluations_semantic,omitempty" enum:"execute_all,deny_on_first_deny,permit_on_first_permit"`
	} `json:"options,omitzero"`
}

// batchItems keeps one item more than a batch may have, and passes over the rest of a list that is too long.
type batchItems []Evaluation

// UnmarshalJSONFrom implements json.UnmarshalerFrom.
func (items *batchItems) UnmarshalJSONFrom(dec *jsontext.Decoder) error {
	if dec.PeekKind() != '[' {
		return errors.ErrUnsupported // the decoder says what is wrong
	}
	return jsonx.Within(dec, func() error {
		if len(*items) > mostEvaluations {
			return dec.SkipValue()
		}
		var item Evaluation
		err := json.UnmarshalDecode(dec, &item)
		*items = append(*items, item)
		return err
	})
}

// Decision is AuthZEN's answer.
type Decision struct {
	Decision bool    `json:"decision"`
	Context  Reasons `json:"context"`
}

// Reasons say what decided.
type Reasons struct {
	Reason     Reason       `json:"reason"`
	PolicyID   uuid.UUID    `json:"policy_id,omitzero"`
	PolicyName string       `json:"policy_name,omitzero"`
	Rule       string       `json:"rule,omitzero"`
	Failure    string       `json:"failure,omitzero" doc:"Why the rule could not be evaluated, or what an item of a batch lacks."`
	Control    jsonx.Object `json:"control,omitzero" doc:"With control_paused: the control's decision."`
}

// Decisions answer a batch, in its order. A batch without items is answered as a single question.
type Decisions struct {
	Decision    *bool      `json:"decision,omitzero"`
	Context     *Reasons   `json:"context,omitzero"`
	Evaluations []Decision `json:"evaluations,omitzero"`
}

// Reason is why a decision is what it is.
type Reason string

const (
	byRole                Reason = "role"
	byGrant               Reason = "grant"
	byRule                Reason = "allow_rule"
	noGrant               Reason = "no_grant"
	deniedToAgent         Reason = "denied_to_agent"
	subjectInactive       Reason = "subject_inactive"
	resourceNotFound      Reason = "resource_not_found"
	deniedByResource      Reason = "denied_by_resource"
	unknownWorkspace      Reason = "workspace_not_found"
	organizationSuspended Reason = "organization_suspended"
	controlPaused         Reason = "control_paused"
	policyDenied          Reason = "policy_denied"
	approvalRequired      Reason = "approval_required"
	incomplete            Reason = "malformed_request"
)

// Schema implements huma.SchemaProvider.
func (Reason) Schema(huma.Registry) *huma.Schema {
	return jsonx.Enum(byRole, byGrant, byRule, noGrant, deniedToAgent, subjectInactive, resourceNotFound, deniedByResource,
		unknownWorkspace,
		organizationSuspended, controlPaused, policyDenied, approvalRequired, incomplete)
}

func because(reason Reason) Decision {
	return Decision{Decision: reason == byRole || reason == byGrant || reason == byRule, Context: Reasons{Reason: reason}}
}

// check names the first part that a question lacks, or that is too long.
func (e Evaluation) check() error {
	switch {
	case e.Subject == nil:
		return fault.Invalid("subject", "is required")
	case e.Action == nil:
		return fault.Invalid("action", "is required")
	case e.Resource == nil:
		return fault.Invalid("resource", "is required")
	}
	for _, part := range [...][2]string{
		{"subject.type", e.Subject.Type}, {"subject.id", e.Subject.ID}, {"action.name", e.Action.Name},
		{"resource.type", e.Resource.Type}, {"resource.id", e.Resource.ID},
	} {
		if part[1] == "" {
			return fault.Invalid(part[0], "is required")
		}
		if utf8.RuneCountInString(part[1]) > longestName {
			return fault.Invalid(part[0], "must have at most %d characters", longestName)
		}
	}
	return nil
}

func (e Evaluation) or(defaults Evaluation) Evaluation {
	e.Subject = cmp.Or(e.Subject, defaults.Subject)
	e.Action = cmp.Or(e.Action, defaults.Action)
	e.Resource = cmp.Or(e.Resource, defaults.Resource)
	if e.Context.sent == nil {
		e.Context = defaults.Context
	}
	return e
}
