package rest

import (
	"cmp"
	"math"
	"net/http"
	"strconv"

	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/trace"
)

// Dialect is how a family of routes reports errors. Routes that follow someone
// else's contract bring their own.
type Dialect struct {
	MediaType string
	// Lenient lets unknown query parameters pass.
	Lenient bool
	// Challenge is the WWW-Authenticate header of a 401, and Bearer by default.
	Challenge string
	// EchoesRequestID has X-Request-ID sent back as it came, even where the log cannot use it.
	EchoesRequestID bool
	// Error gives the status and the body for a refusal. The body's type is documented.
	Error func(e *fault.Error, r *http.Request) (status int, body any)
}

// Problems is the dialect of /api/v1: RFC 9457.
var Problems = &Dialect{
	MediaType: "application/problem+json",
	Error: func(e *fault.Error, r *http.Request) (int, any) {
		return e.Code.Status, Problem{
			Type: "about:blank", Title: http.StatusText(e.Code.Status), Status: e.Code.Status,
			Code: e.Code.Name, Detail: e.Detail, RequestID: trace.From(r.Context()).RequestID,
			Errors: e.Fields, Facts: e.Facts,
		}
	},
}

// Problem is an error answer.
type Problem struct {
	Type      string        `json:"type"`
	Title     string        `json:"title"`
	Status    int           `json:"status"`
	Code      string        `json:"code" doc:"Stable: programs decide by this."`
	Detail    string        `json:"detail" doc:"What went wrong and what to do, for people."`
	RequestID string        `json:"request_id"`
	Errors    []fault.Field `json:"errors,omitempty"`

	// These only document the facts of second_factor_required.
	Methods         []string     `json:"methods,omitempty" doc:"With second_factor_required: the fields, any one of which will do."`
	WebAuthnOptions jsonx.Object `json:"webauthn_options,omitempty" doc:"With second_factor_required: the challenge for a security key."`

	// These only document the facts that the gate's refusals state.
	State              string       `json:"state,omitempty" doc:"With state_conflict and invalid_transition: the committed state."`
	AllowedTransitions []string     `json:"allowed_transitions,omitempty" doc:"The states that can be reached from state."`
	Missing            []string     `json:"missing,omitempty" doc:"With requirements_missing: what the move lacks."`
	Control            jsonx.Object `json:"control,omitempty" doc:"With control_paused: the control's decision."`
	PolicyID           string       `json:"policy_id,omitempty" format:"uuid" doc:"With policy_denied and approval_required: the policy that decided."`
	PolicyName         string       `json:"policy_name,omitempty"`
	Rule               string       `json:"rule,omitempty" doc:"The name of that policy's rule."`
	ApprovalID         string       `json:"approval_id,omitempty" format:"uuid" doc:"With approval_required: the approval to wait for."`

	PreviousApproval jsonx.Object   `json:"previous_approval,omitempty" doc:"With approval_required: the id and state of the same call's last approval, if that was rejected or expired."`
	Incidents        []jsonx.Object `json:"incidents,omitempty" doc:"With policy_denied and approval_required: the open incidents that the rule saw, and that you may see."`

	Facts map[string]any `json:",embed" hidden:"true"`
}

// WriteError sends what the caller may see of err, and keeps the rest for the log.
func (d *Dialect) WriteError(w http.ResponseWriter, r *http.Request, err error) {
	Note(w).Err = err
	public := fault.Public(err)
	status, body := d.Error(public, r)
	if public.RetryAfter > 0 {
		w.Header().Set("Retry-After", strconv.Itoa(int(math.Ceil(public.RetryAfter.Seconds()))))
	}
	if status == http.StatusUnauthorized {
		w.Header().Set("WWW-Authenticate", cmp.Or(d.Challenge, "Bearer"))
	}
	if err := WriteJSON(w, status, d.MediaType, body); err != nil {
		panic(err)
	}
}
