package commandcenter

import (
	"errors"
	"net/http"
	"strings"

	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/rest"
)

// CommandCenterError is an error answer.
type CommandCenterError struct {
	Error CommandCenterReason `json:"error"`
}

// CommandCenterReason says what went wrong.
type CommandCenterReason struct {
	Code    string `json:"code" doc:"Stable: programs decide by this."`
	Message string `json:"message" doc:"What went wrong and what to do, for people."`

	ApprovalID string `json:"approval_id,omitempty" format:"uuid" doc:"With approval_required: the approval to wait for."`
}

var dialect = &rest.Dialect{
	MediaType: "application/json",
	Error: func(e *fault.Error, _ *http.Request) (int, any) {
		status, message := e.Code.Status, e.Detail
		if status == http.StatusUnprocessableEntity {
			status = http.StatusBadRequest
		}
		// This shape has no list of fields, so the message tells of them all.
		if len(e.Fields) > 0 && e.Code != fault.MalformedRequest {
			message = strings.Join(each(e.Fields, func(f fault.Field) string { return f.Field + " " + f.Message + "." }), " ")
		}
		return status, CommandCenterError{
			CommandCenterReason{e.Code.Name, message, jsonx.ObjectOf(e.Facts).Text("approval_id")},
		}
	},
}

// fieldNames are the front end's, for the fields that the domains refuse under another name.
var fieldNames = map[string]string{
	"client_id": "clientId", "brand_id": "brandId", "role_id": "roleId", "person_id": "teamMemberId", "state": "status",
}

func renameFields(err error) error {
	refusal, ok := errors.AsType[*fault.Error](err)
	if !ok || refusal.Code != fault.ValidationFailed {
		return err
	}
	return fault.InvalidFields(each(refusal.Fields, func(f fault.Field) fault.Field {
		if name, ok := fieldNames[f.Field]; ok {
			f.Field = name
		}
		return f
	}))
}
