package route

import (
	"context"
	"net/http"
	"path"
	"slices"
	"strings"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/trail"
	"commandcentral/internal/platform/page"
	"commandcentral/internal/platform/rest"
)

// Collection registers the routes of one kind of resource, with uniform paths, ids, summaries and permissions.
type Collection[K, T any] struct {
	API  *API
	Kind *gate.Kind[K, T]
	// Path is the collection's, such as "/api/v1/projects".
	Path string
	Tag  string
	// Key is the part of a path that names one resource; "{id}" by default.
	Key string
	// RevokesBy lists the changes to one of its resources that can take access away; see Op.Revokes.
	RevokesBy []gate.Verb
	// Volatile and OrganizationParam are copied to the Op of each route for one resource.
	Volatile          bool
	OrganizationParam string
}

// AnyChange is the RevokesBy of a collection in which every change can take access away.
var AnyChange = []gate.Verb{gate.Updates, gate.Moves, gate.Deletes}

// Mount registers what every resource has: reading one, its history, its versions and, if it has a lifecycle, its
// transitions.
func (c *Collection[K, T]) Mount() {
	Get(c, c.Kind.Get)
	History(c, c.Kind.History)
	if c.Kind.Machine != nil || c.Kind.MachineOf != nil {
		Transitions(c, c.Kind.MoveAndCommit)
	}
}

// One describes an operation on one resource. The summary's %s stands for "a project".
func (c *Collection[K, T]) One(method, suffix, verb, summary string) Op {
	key := c.Key
	if key == "" {
		key = "{id}"
	}
	noun := strings.Replace(strings.ReplaceAll(c.Kind.Type, "_", " "), "api ", "API ", 1)
	article := "a "
	if strings.ContainsAny(noun[:1], "aeioA") {
		article = "an "
	}
	op := Op{
		Method: method, Path: c.Path + "/" + key + suffix, Tag: c.Tag,
		ID: c.id(verb, c.Kind.Type), Summary: strings.Replace(summary, "%s", article+noun, 1),
		Permission: c.Kind.WritePermission, Volatile: c.Volatile, OrganizationParam: c.OrganizationParam,
	}
	verbs := map[string]gate.Verb{
		http.MethodPatch:                    gate.Updates,
		http.MethodDelete:                   gate.Deletes,
		http.MethodPost + transitionsSuffix: gate.Moves,
	}
	op.Revokes = slices.Contains(c.RevokesBy, verbs[method+suffix])
	switch method {
	case http.MethodGet:
		op.Permission = c.Kind.ReadPermission
	case http.MethodDelete:
		op.Permission = c.Kind.DeletePermission
	}
	return op
}

// Many describes an operation that reads the whole collection. The summary's %s stands for "projects".
func (c *Collection[K, T]) Many(suffix, verb, summary string) Op {
	plural := path.Base(c.Path)
	words := strings.Replace(strings.ReplaceAll(plural, "-", " "), "api ", "API ", 1)
	return Op{
		Method: http.MethodGet, Path: c.Path + suffix, Tag: c.Tag, Permission: c.Kind.ReadPermission,
		ID: c.id(verb, plural), Summary: strings.Replace(summary, "%s", words, 1),
	}
}

func (c *Collection[K, T]) id(verb, noun string) string {
	if strings.HasPrefix(c.Path, V1+"/platform/") {
		noun = "platform-" + noun
	}
	return verb + "-" + strings.ReplaceAll(noun, "_", "-")
}

// Create registers POST on the collection.
func Create[K, T, B, O any](c *Collection[K, T], create func(context.Context, B) (O, error)) {
	op := c.One(http.MethodPost, "", "create", "Create %s")
	op.Path = c.Path
	op.Status = http.StatusCreated
	op.OrganizationParam = ""
	Handle(c.API, op, WithBody(create))
}

// List registers GET on the collection.
func List[K, T, F, O any](c *Collection[K, T], list func(context.Context, F) (page.Page[O], error)) {
	Handle(c.API, c.Many("", "list", "List %s, newest first"), WithParams(list))
}

// Update registers PATCH on a resource.
func Update[K, T, B any](c *Collection[K, T], update func(context.Context, K, B) (*T, error)) {
	op := c.One(http.MethodPatch, "", "update", "Change %s")
	op.Description = "An absent field keeps its value, and null clears it."
	Handle(c.API, op, update)
}

// Delete registers DELETE on a resource.
func Delete[K, T, P any](c *Collection[K, T], remove func(context.Context, P) (*T, error)) {
	Handle(c.API, c.One(http.MethodDelete, "", "delete", "Delete %s"), WithoutAnswer(WithParams(remove)))
}

// Get registers reading a resource, for a collection that cannot use Mount.
func Get[K, T any](c *Collection[K, T], get func(context.Context, K) (*T, error)) {
	Handle(c.API, c.One(http.MethodGet, "", "get", "Read %s"), WithParams(get))
}

// Transitions registers a resource's moves, for a collection that cannot use Mount.
func Transitions[K, T any](c *Collection[K, T], move func(context.Context, K, gate.Transition) (*T, error)) {
	op := c.One(http.MethodPost, transitionsSuffix, "transition", "Move %s to another state")
	Handle(c.API, op, move)
	addTargets(c, op, move)
}

// Paged is the parameters of a list below one resource.
type Paged[K any] struct {
	Key  K
	Page page.Request
}

// Versioned is the parameters of one version of a resource.
type Versioned[K any] struct {
	Key K
	N   int64 `path:"n" minimum:"1" doc:"The version."`
}

// History registers a resource's history and its earlier versions, for a collection that cannot use Mount.
func History[K, T any](
	c *Collection[K, T], list func(context.Context, K, page.Request) (page.Page[*trail.Entry], error),
) {
	history := c.One(http.MethodGet, "/history", "get", "List the audit entries of %s, oldest first")
	history.ID += "-history"
	Handle(c.API, history, func(ctx context.Context, p Paged[K], _ rest.None) (page.Page[*trail.Entry], error) {
		return list(ctx, p.Key, p.Page)
	})
	version := c.One(http.MethodGet, "/versions/{n}", "get", "Read %s as it was")
	version.ID += "-version"
	version.Description = "It is rebuilt from the audit entries, so fields that they do not track are empty."
	Handle(c.API, version, func(ctx context.Context, p Versioned[K], _ rest.None) (*T, error) {
		return c.Kind.Version(ctx, p.Key, p.N)
	})
}
