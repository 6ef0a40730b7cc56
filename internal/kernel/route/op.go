package route

import (
	"fmt"
	"net/http"
	"reflect"
	"strings"

	"github.com/danielgtaylor/huma/v2"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/rest"
)

// Op describes an operation. The fields down to Permission are required.
type Op struct {
	Method, Path string
	// ID names the operation in clients, logs and metrics, as in "create-project".
	ID      string
	Tag     string
	Summary string
	// Permission is what the caller needs, and says who the operation is for.
	Permission access.Permission

	Description string
	// Status is that of a success: by default 200, or 204 without a body.
	Status int
	// BodyLimit is in bytes, and rest.DefaultBodyLimit by default.
	BodyLimit int64
	// Safe marks a POST that changes nothing.
	Safe bool
	// Costly marks a read that can keep a processor busy for long; see the function Costly.
	Costly bool
	// Revokes marks a write that can take access away. It goes ahead of the organization's other work,
	// and has a rate limit of its own, so that no flood can keep it out.
	Revokes bool
	// Volatile marks an answer that can change while the resource's version does not. It is never answered with 304.
	Volatile bool
	// Produces lists the media types of a rest.Stream.
	Produces []string
	// Consumes documents a rest.Raw body: for each media type, a value of the type that it has.
	Consumes map[string]any
	// OrganizationParam is the path parameter that names the organization, in place of X-Organization.
	OrganizationParam string
	// Credential finds the credential of a protocol that does not send it as a bearer token. It is first given only
	// the beginning of a large body, and the whole if it finds none there.
	Credential func(r *http.Request, body []byte, whole bool) string

	// streams says that the body is a rest.File.
	streams bool
	// createsByPut says that the answer is a rest.Put.
	createsByPut bool
}

func (op *Op) mustBeComplete() {
	if op.Method == "" || op.Path == "" || op.ID == "" || op.Tag == "" || op.Summary == "" || op.Permission.Name == "" {
		panic(fmt.Sprintf("%s %s needs a method, a path, an id, a tag, a summary and a permission", op.Method, op.Path))
	}
}

func (op *Op) safe() bool { return op.Safe || op.Method == http.MethodGet }

// takesFile reports whether the body is something other than JSON, whose every byte counts.
func (op *Op) takesFile() bool { return op.Consumes != nil && op.Consumes["application/json"] == nil }

// targeted reports whether the path names a resource. Its visibility is then checked before the permission, so that a
// 403 does not reveal a hidden resource.
func (op *Op) targeted() bool {
	return op.Permission.Grantable() && strings.Contains(op.Path, "{")
}

func (op *Op) conditional() bool {
	return !op.safe() && (strings.Contains(op.Path, "{") || op.Method == http.MethodPatch)
}

func (op *Op) idempotent() bool {
	p := op.Permission
	return op.Method == http.MethodPost && !op.Safe &&
		(p.Grantable() || p == access.Operate || p == access.Guest ||
			p == access.BoundKey)
}

// delegable reports whether the operation is a write that can be made on someone's behalf.
func (op *Op) delegable() bool {
	return !op.safe() && (op.Permission.Grantable() || op.Permission == access.BoundKey)
}

// document adds to an operation's parameters, body and answers what the kernel contributes.
func (api *API) document(op *Op, documented *huma.Operation) {
	documented.Method = op.Method
	documented.Path = op.Path
	documented.OperationID = op.ID
	documented.Tags, documented.Summary = []string{op.Tag}, op.Summary
	documented.Extensions = map[string]any{"x-permission": op.Permission.Name}
	documented.Description = op.Description

	p := op.Permission
	if p.Grantable() {
		documented.Description = strings.TrimSpace(op.Description + "\n\nNeeds `" + op.Permission.Name + "`.")
	}
	if p != access.Public {
		documented.Security = []map[string][]string{{"bearer": {}}}
	}
	if p == access.Guest {
		documented.Security = append(documented.Security, map[string][]string{})
	}
	header := func(applies bool, name, description string) {
		if applies {
			documented.Parameters = append(documented.Parameters, &huma.Param{
				Name: name, In: "header", Description: description,
				Schema: &huma.Schema{Type: huma.TypeString, MaxLength: new(longestIdempotencyKey)},
			})
		}
	}
	header((p.Grantable() || p == access.SelfAsMember) && op.OrganizationParam == "",
		"X-Organization", "An id or slug. Keys, and users with one membership, need not send it.")
	header(op.conditional(), "If-Match", "Go ahead only if the resource still has this ETag.")
	header(op.createsByPut, "If-None-Match", "Send * to go ahead only if the resource does not exist yet.")
	header(op.idempotent(), "Idempotency-Key", "A repeat within 24 hours gets the first success again.")

	if op.delegable() {
		documented.Parameters = append(documented.Parameters, &huma.Param{
			Name: requestedForHeader, In: "header",
			Schema:      &huma.Schema{Type: huma.TypeString, MaxLength: new(longestRequestedFor)},
			Description: "The e-mail addresses of the people for whom this is asked. They cannot approve it.",
		})
	}

	if op.Consumes != nil {
		documented.RequestBody = &huma.RequestBody{Required: true, Content: map[string]*huma.MediaType{}}
		for mediaType, value := range op.Consumes {
			documented.RequestBody.Content[mediaType] = &huma.MediaType{Schema: api.Spec.Schema(reflect.TypeOf(value))}
		}
	}
	documented.Responses["default"] = api.describeErrors(api.dialect(op.Path))
	api.Spec.AddOperation(documented)
}

func (api *API) describeErrors(dialect *rest.Dialect) *huma.Response {
	_, example := dialect.Error(fault.Internal.New(""), &http.Request{})
	return &huma.Response{
		Description: "A refusal or a failure.",
		Content:     map[string]*huma.MediaType{dialect.MediaType: {Schema: api.Spec.Schema(reflect.TypeOf(example))}},
	}
}
