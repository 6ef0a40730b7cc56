package policies

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"strings"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/route"
	"commandcentral/internal/kernel/trail"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/rest"
)

const (
	evaluationPath  = "/access/v1/evaluation"
	evaluationsPath = evaluationPath + "s"
	mostEvaluations = 500
)

// Recording is the parameters of a question.
type Recording struct {
	Record bool `query:"record" doc:"Also write each decision to the audit trail."`
}

// Configuration is AuthZEN's discovery document.
type Configuration struct {
	PolicyDecisionPoint       string `json:"policy_decision_point"`
	AccessEvaluationEndpoint  string `json:"access_evaluation_endpoint"`
	AccessEvaluationsEndpoint string `json:"access_evaluations_endpoint"`
}

func (s *Service) configuration(context.Context) (Configuration, error) {
	return Configuration{s.PublicURL, s.PublicURL + evaluationPath, s.PublicURL + evaluationsPath}, nil
}

// authzen answers whatever is wrong with a request's form with 400.
var authzen = &rest.Dialect{
	MediaType: rest.Problems.MediaType, Lenient: true, EchoesRequestID: true,
	Error: func(e *fault.Error, r *http.Request) (int, any) {
		if e.Code == fault.UnsupportedMediaType || e.Code == fault.ValidationFailed {
			malformed := *e
			malformed.Code = fault.MalformedRequest
			e = &malformed
		}
		return rest.Problems.Error(e, r)
	},
}

var errTooLong = fault.Unavailable.New("The rules took too long for so many requests. Send fewer at once.")

func readJSON(body rest.Raw, into any) error {
	mediaType, _, _ := strings.Cut(body.ContentType, ";")
	if !strings.EqualFold(strings.TrimSpace(mediaType), "application/json") {
		return fault.MalformedRequest.New("Send the body with Content-Type: application/json.")
	}
	data, err := rest.JSONText(body.ContentType, body.Data)
	if err != nil {
		return err
	}
	return rest.DecodeLeniently(data, into)
}

func (s *Service) evaluate(ctx context.Context, p Recording, body rest.Raw) (Decision, error) {
	var in Evaluation
	if err := readJSON(body, &in); err != nil {
		return Decision{}, err
	}
	if s.costly.recently(gate.CallerOf(ctx).Organization) {
		var err error
		if ctx, err = route.Costly(ctx); err != nil {
			return Decision{}, err
		}
	}
	return s.evaluateOne(ctx, p, in)
}

func (s *Service) evaluateOne(ctx context.Context, p Recording, in Evaluation) (Decision, error) {
	if err := in.check(); err != nil {
		return Decision{}, err
	}
	var notes *[]monitored
	if p.Record {
		notes = new([]monitored)
	}
	decision, err := gate.Read(ctx, s.gate, func(tx *gate.Tx) (Decision, error) {
		book, err := s.rulebook(tx)
		if err != nil {
			return Decision{}, err
		}
		return s.answer(tx, book, in, notes)
	})
	if err == nil && p.Record {
		err = s.gate.Log(ctx, checkEntry(in, decision, *notes))
	}
	return decision, err
}

// checkEntry leaves the properties out, which may be personal, and files nothing under a resource that the caller
// merely named.
func checkEntry(in Evaluation, d Decision, notes []monitored) *trail.Entry {
	e := &trail.Entry{EventType: trail.PermissionCheck, EventName: "permission.checked", Success: d.Decision}
	if !d.Decision {
		e.FailureReason = new(string(d.Context.Reason))
	}
	e.Note("subject", Entity{Type: in.Subject.Type, ID: in.Subject.ID})
	e.Note("action", in.Action.Name)
	e.Note("resource", Entity{Type: in.Resource.Type, ID: in.Resource.ID})
	e.Note("context", d.Context)
	if notes != nil {
		e.Note("monitored", notes)
	}
	return e
}

func (s *Service) evaluateAll(ctx context.Context, p Recording, body rest.Raw) (all Decisions, err error) {
	var in Evaluations
	if err := readJSON(body, &in); err != nil {
		return all, err
	}
	semantic := cmp.Or(in.Options.Semantic, "execute_all")
	switch {
	case semantic != "execute_all" && semantic != "deny_on_first_deny" && semantic != "permit_on_first_permit":
		return all, fault.Invalid("options.evaluations_semantic",
			"must be execute_all, deny_on_first_deny or permit_on_first_permit")
	case len(in.Evaluations) > mostEvaluations:
		return all, fault.Invalid("evaluations", "must have at most %d items", mostEvaluations)
	case len(in.Evaluations) == 0:
		one, err := s.evaluateOne(ctx, p, in.Evaluation)
		return Decisions{Decision: &one.Decision, Context: &one.Context}, err
	}
	ctx, cancel := context.WithTimeout(ctx, requestTime)
	defer cancel()
	for i, item := range in.Evaluations {
		d, err := s.evaluateOne(ctx, p, item.or(in.Evaluation))
		if fault.ValidationFailed.Matches(err) {
			d = Decision{
				Context: Reasons{Reason: incomplete, Failure: fmt.Sprintf("evaluations[%d].%s", i, fault.Public(err).Detail)},
			}
		} else if err != nil {
			return all, err
		}
		if ctx.Err() != nil {
			return all, errTooLong
		}
		all.Evaluations = append(all.Evaluations, d)
		if (semantic == "deny_on_first_deny" && !d.Decision) || (semantic == "permit_on_first_permit" && d.Decision) {
			break
		}
	}
	return all, nil
}
