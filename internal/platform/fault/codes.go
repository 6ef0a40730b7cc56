package fault

import "net/http"

// Code is a stable name for a kind of refusal, with its HTTP status.
type Code struct {
	Name   string
	Status int
}

// The codes that any operation may answer with. A domain declares its own beside its rules.
var (
	MalformedRequest      = Code{"malformed_request", http.StatusBadRequest}
	OrganizationRequired  = Code{"organization_required", http.StatusBadRequest}
	Unauthenticated       = Code{"unauthenticated", http.StatusUnauthorized}
	Forbidden             = Code{"forbidden", http.StatusForbidden}
	OrganizationSuspended = Code{"organization_suspended", http.StatusForbidden}
	NotFound              = Code{"not_found", http.StatusNotFound}
	MethodNotAllowed      = Code{"method_not_allowed", http.StatusMethodNotAllowed}
	AlreadyExists         = Code{"already_exists", http.StatusConflict}
	InUse                 = Code{"in_use", http.StatusConflict}
	NotEditable           = Code{"not_editable", http.StatusConflict}
	StateConflict         = Code{"state_conflict", http.StatusConflict}
	InvalidTransition     = Code{"invalid_transition", http.StatusConflict}
	ProjectClosed         = Code{"project_closed", http.StatusConflict}
	IdempotencyInProgress = Code{"idempotency_in_progress", http.StatusConflict}
	VersionConflict       = Code{"version_conflict", http.StatusPreconditionFailed}
	BodyTooLarge          = Code{"body_too_large", http.StatusRequestEntityTooLarge}
	UnsupportedMediaType  = Code{"unsupported_media_type", http.StatusUnsupportedMediaType}
	ValidationFailed      = Code{"validation_failed", http.StatusUnprocessableEntity}
	RequirementsMissing   = Code{"requirements_missing", http.StatusUnprocessableEntity}
	IdempotencyKeyReused  = Code{"idempotency_key_reused", http.StatusUnprocessableEntity}
	RateLimited           = Code{"rate_limited", http.StatusTooManyRequests}
	Internal              = Code{"internal", http.StatusInternalServerError}
	Unavailable           = Code{"unavailable", http.StatusServiceUnavailable}
)
