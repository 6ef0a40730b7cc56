package app_test

import (
	"cmp"
	"maps"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/go-chi/chi/v5"
	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"commandcentral/internal/app"
	"commandcentral/internal/app/apptest"
	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/route"
	"commandcentral/internal/platform/pgtest"
)

// call is a request that succeeds for the right caller.
type call struct {
	// args fill the path's parameters, in order.
	args  []string
	query string
	body  any
	// as is the right caller, if that is not the world's owner, or its operator on the platform's routes.
	as *apptest.Client
	// send replaces the plain request, for a protocol that carries its credential some other way.
	send func(*apptest.Client) *apptest.Response
	// refusal is the status that a protocol gives in place of 401 and 403.
	refusal int
}

// cases has, for each operation's id, a function that makes what the call needs.
type cases map[string]func(w *world) call

var allCases = cases{}

// register is how each authorization_*_test.go file adds its domain's cases.
// That of a history serves for the resource's versions too.
func register(more cases) {
	maps.Copy(allCases, more)
	for id, history := range more {
		if resource, ok := strings.CutSuffix(id, "-history"); ok {
			allCases[resource+"-version"] = func(w *world) call {
				c := history(w)
				c.args = append(slices.Clone(c.args), "1")
				return c
			}
		}
	}
}

// plain is the case of an operation that needs nothing made.
func plain(*world) call { return call{} }

// on is the case of an operation on the one resource that create returns the id of.
func on(create func(*world) string, body any) func(*world) call {
	return func(w *world) call { return call{args: []string{create(w)}, body: body} }
}

// listing is the case of a list, which must have something in it for an outsider not to see.
func listing(create func(*world) string) func(*world) call {
	return func(w *world) call {
		create(w)
		return call{}
	}
}

// world is an organization with an owner and a reader, and an outsider who owns another.
type world struct {
	*apptest.Server
	t                       *testing.T
	owner, reader, outsider *apptest.Client
	organization            string
}

func TestEveryOperationHasAnAuthorizationCase(t *testing.T) {
	t.Parallel()
	server, err := app.Describe()
	require.NoError(t, err)

	var operations, registered, routed []string
	for _, op := range server.API.Operations {
		operations = append(operations, op.ID)
		registered = append(registered, op.Method+" "+op.Path)
	}
	assert.ElementsMatch(t, operations, slices.Collect(maps.Keys(allCases)))

	// Nothing gets on the router but through route.Handle, except pages that hold no one's data.
	open := regexp.MustCompile(`^/(\*|healthz|readyz|openapi\.(json|yaml)|docs(/.*)?)?$`)
	require.NoError(t, chi.Walk(server.API.Router, func(
		method, path string, _ http.Handler, _ ...func(http.Handler) http.Handler,
	) error {
		if method != http.MethodGet || !open.MatchString(path) {
			routed = append(routed, method+" "+path)
		}
		return nil
	}))
	assert.ElementsMatch(t, registered, routed)
}

func TestEveryOperationRefusesTheWrongCallers(t *testing.T) {
	t.Parallel()
	s := apptest.New(t, apptest.AllowPrivateWebhooks)
	owner, outsider := s.NewOrganization(), s.NewOrganization()
	reader, organization := owner.NewMember("read_only"), owner.OrganizationID()

	for _, op := range s.App.API.Operations {
		t.Run(op.ID, func(t *testing.T) {
			require.Contains(t, allCases, op.ID)
			w := &world{s, t, owner.For(t), reader.For(t), outsider.For(t), organization}
			w.try(op, allCases[op.ID](w))
		})
	}
}

func (w *world) rightful(op route.Op, c call) *apptest.Client {
	switch p := op.Permission; {
	case c.as != nil:
		return c.as
	case p == access.Operate:
		return w.Owner
	case p == access.Public || p == access.Guest:
		return w.Anonymous()
	}
	return w.owner
}

func (w *world) try(op route.Op, c call) {
	t := w.t
	p := op.Permission
	rightful := w.rightful(op, c)
	everythingElse := w.owner.NewKey(slices.DeleteFunc(w.App.Gate.Permissions.Names(), func(name string) bool {
		return name == op.Permission.Name
	})...)

	changes := w.changes()
	if p != access.Public && p != access.Guest {
		c.do(op, w.Anonymous().For(t)).Want(cmp.Or(c.refusal, http.StatusUnauthorized))
	}
	switch {
	case p.Grantable():
		w.tryAsOutsider(op, c)
		c.refuse(op, everythingElse)
		if op.Permission.Role != access.ReadOnly {
			c.refuse(op, w.reader)
		}
	case p == access.Operate:
		c.refuse(op, w.outsider, w.owner, w.reader, everythingElse)
	case p == access.BoundKey:
		c.refuse(op, w.outsider, w.owner, w.reader, everythingElse)
		_, theirs := w.outsider.NewService()
		w.showsNothingOfOurs(c.do(op, theirs), "")
	case p == access.Self, p == access.SelfAsMember:
		c.refuse(op, everythingElse)
	case p == access.Authenticated:
		w.showsNothingOfOurs(c.do(op, w.outsider), "")
	}
	assert.Equal(t, changes, w.changes(), "a wrong caller changed something")

	// Only a call that works for someone shows that the refusals were about the caller.
	if p.Grantable() && op.Permission.Role == access.ReadOnly && c.as == nil {
		rightful = w.reader
	}
	answer := c.do(op, rightful.For(t))
	assert.Less(t, answer.Status, 300, answer.Body)
}

func (w *world) tryAsOutsider(op route.Op, c call) {
	if c.send != nil {
		w.showsNothingOfOurs(c.do(op, w.outsider), "")
		return
	}
	if op.OrganizationParam == "" {
		c.do(op, w.outsider.In(w.organization)).Want(http.StatusNotFound)
	}
	answer := c.do(op, w.outsider)
	w.showsNothingOfOurs(answer, strings.Join(c.args, " "))
	if len(c.args) == 0 || uuid.Validate(c.args[0]) != nil {
		return
	}
	imaginary := c
	imaginary.args = append([]string{uuid.NewString()}, c.args[1:]...)
	withoutRequestID := regexp.MustCompile(`"request_id":"[^"]*"`)
	assert.Equal(w.t,
		withoutRequestID.ReplaceAllString(imaginary.do(op, w.outsider).Want(http.StatusNotFound).Body, ""),
		withoutRequestID.ReplaceAllString(answer.Want(http.StatusNotFound).Body, ""))
}

// showsNothingOfOurs looks in an answer for the id of anything in the world's organization, but for those that were
// sent.
func (w *world) showsNothingOfOurs(answer *apptest.Response, sent string) {
	for _, id := range pgtest.Values[string](w.t, w.DB, `
		SELECT DISTINCT unnest(ARRAY[id::text, entity_id]) FROM audit_entries WHERE organization_id = $1
		AND entity_id IS NOT NULL`,
		w.organization) {
		if !strings.Contains(sent, id) {
			assert.NotContains(w.t, answer.Body, id)
		}
	}
}

// changes counts what has succeeded in the world's organization and on the platform.
func (w *world) changes() int {
	return w.DB.Count(w.t, `audit_entries WHERE success AND organization_id IN ($1, platform())`, w.organization)
}

var parameter = regexp.MustCompile(`\{[^}]+\}`)

func (c call) do(op route.Op, as *apptest.Client) *apptest.Response {
	if c.send != nil {
		return c.send(as)
	}
	args := c.args
	path := parameter.ReplaceAllStringFunc(op.Path, func(string) (arg string) {
		arg, args = args[0], args[1:]
		return arg
	})
	return as.At("").Do(op.Method, path+c.query, c.body)
}

func (c call) refuse(op route.Op, callers ...*apptest.Client) {
	for _, as := range callers {
		c.do(op, as).Want(cmp.Or(c.refusal, http.StatusForbidden))
	}
}
