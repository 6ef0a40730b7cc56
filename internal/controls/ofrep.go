package controls

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"net/http"
	"strings"
	"time"

	"github.com/go-chi/chi/v5"
	"github.com/go-json-experiment/json"
	"github.com/google/uuid"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/ids"
	"commandcentral/internal/platform/rest"
	"commandcentral/internal/platform/text"
)

// FlagRequest is OFREP's evaluation request.
type FlagRequest struct {
	_       struct{}    `additionalProperties:"true"`
	Context FlagContext `json:"context,omitzero"`
}

// FlagContext says which workspace is asked about. Its other members, targetingKey among them, are ignored.
type FlagContext struct {
	_           struct{}   `additionalProperties:"true"`
	WorkspaceID *uuid.UUID `json:"workspace_id,omitempty" doc:"The default workspace if neither this nor tenant_id is given."`
	TenantID    *uuid.UUID `json:"tenant_id,omitempty"`
}

// Flag is a control as OpenFeature sees it.
type Flag struct {
	Key   string `json:"key"`
	Value bool   `json:"value" doc:"True while the control is enabled."`
	// A pause is never DISABLED: providers would then drop the value for the caller's default.
	Reason   string       `json:"reason" enum:"STATIC,TARGETING_MATCH"`
	Variant  State        `json:"variant"`
	Metadata FlagMetadata `json:"metadata"`
}

// FlagMetadata is the rest of the decision. OpenFeature has no null, so what is absent is left out.
type FlagMetadata struct {
	MatchedScopeType   string    `json:"matched_scope_type" enum:"global,workspace,none"`
	WorkspaceID        uuid.UUID `json:"workspace_id,omitzero"`
	PausedBy           Party     `json:"paused_by,omitzero"`
	ReasonText         string    `json:"reason_text,omitzero"`
	ExpiresAt          time.Time `json:"expires_at,omitzero"`
	SourceActivationID uuid.UUID `json:"source_activation_id,omitzero"`
}

// Flags is OFREP's bulk evaluation.
type Flags struct {
	Flags        []Flag        `json:"flags"`
	EventStreams []EventStream `json:"eventStreams" doc:"Where a provider hears that it should ask again."`
}

// ETag implements rest.Tagged.
func (f Flags) ETag() string { return etagOf(f) }

// FlagError is OFREP's error answer.
type FlagError struct {
	Key          string `json:"key,omitzero"`
	ErrorCode    string `json:"errorCode" enum:"FLAG_NOT_FOUND,PARSE_ERROR,INVALID_CONTEXT,GENERAL"`
	ErrorDetails string `json:"errorDetails"`
}

var (
	flagNotFound   = fault.Code{Name: "FLAG_NOT_FOUND", Status: http.StatusNotFound}
	parseError     = fault.Code{Name: "PARSE_ERROR", Status: http.StatusBadRequest}
	invalidContext = fault.Code{Name: "INVALID_CONTEXT", Status: http.StatusBadRequest}
)

var ofrep = &rest.Dialect{
	MediaType: "application/json", Lenient: true,
	Error: func(e *fault.Error, r *http.Request) (int, any) {
		code := fault.Code{Name: "GENERAL", Status: e.Code.Status}
		switch e.Code {
		case flagNotFound, parseError, invalidContext:
			code = e.Code
		case fault.ValidationFailed: // of the key in the path, which no control could have
			code = flagNotFound
		}
		return code.Status, FlagError{Key: chi.URLParam(r, "key"), ErrorCode: code.Name, ErrorDetails: e.Detail}
	},
}

func flagCredential(r *http.Request, _ []byte, _ bool) string {
	return cmp.Or(rest.Bearer(r), strings.TrimSpace(r.Header.Get("X-API-Key")))
}

func (s *Service) evaluateFlag(ctx context.Context, flag ControlKey, body rest.Raw) (Flag, error) {
	target, err := targetOf(body)
	if err != nil {
		return Flag{}, err
	}
	decision, err := s.Decide(ctx, Check{flag.Key, target})
	if err != nil {
		return Flag{}, flagFault(err)
	}
	return flagOf(decision), nil
}

func (s *Service) evaluateFlags(ctx context.Context, body rest.Raw) (Flags, error) {
	target, err := targetOf(body)
	if err != nil {
		return Flags{}, err
	}
	flags, err := s.flagsFor(ctx, target)
	if err != nil {
		return Flags{}, flagFault(err)
	}
	return Flags{Flags: flags, EventStreams: []EventStream{s.eventStream(gate.CallerOf(ctx), target)}}, nil
}

func (s *Service) flagsFor(ctx context.Context, target Target) ([]Flag, error) {
	list, err := s.DecideAll(ctx, target)
	flags := make([]Flag, len(list.Items))
	for i := range list.Items {
		flags[i] = flagOf(&list.Items[i].ControlDecision)
	}
	return flags, err
}

func targetOf(body rest.Raw) (Target, error) {
	if len(bytes.TrimSpace(body.Data)) == 0 {
		return Target{}, nil
	}
	data, err := rest.JSONText(body.ContentType, body.Data)
	if err != nil {
		return Target{}, parseError.New("%s", fault.Public(err).Detail)
	}
	var request FlagRequest
	err = json.Unmarshal(data, &request)
	if semantic, ok := errors.AsType[*json.SemanticError](err); ok && semantic.JSONPointer != "" {
		return Target{}, invalidContext.New(
			"context must be an object, whose workspace_id and tenant_id are UUIDs; %s is not.",
			semantic.JSONPointer.LastToken())
	}
	if err != nil {
		return Target{}, parseError.New(`The body must be a JSON object, such as {"context": {"workspace_id": "…"}}.`)
	}
	return Target{request.Context.WorkspaceID, request.Context.TenantID}, nil
}

// flagFault keeps an unknown workspace from passing for an unknown flag.
func flagFault(err error) error {
	switch detail := fault.Public(err).Detail; {
	case errors.Is(err, errNoControl):
		return flagNotFound.New("%s", detail)
	case fault.NotFound.Matches(err), fault.ValidationFailed.Matches(err):
		return invalidContext.New("%s", detail)
	}
	return err
}

func flagOf(d *ControlDecision) Flag {
	flag := Flag{Key: d.ControlKey, Value: d.EffectiveState == Enabled, Reason: "STATIC", Variant: d.EffectiveState}
	flag.Metadata = FlagMetadata{
		MatchedScopeType: d.MatchedScopeType, WorkspaceID: ids.Of(d.WorkspaceID),
		PausedBy: Party(text.Of(d.PausedBy)), ReasonText: text.Of(d.ReasonText),
		SourceActivationID: ids.Of(d.SourceActivationID),
	}
	if d.WorkspaceID != nil {
		flag.Reason = "TARGETING_MATCH"
	}
	if d.ExpiresAt != nil {
		flag.Metadata.ExpiresAt = *d.ExpiresAt
	}
	return flag
}
