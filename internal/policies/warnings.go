package policies

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/spelling"
	"commandcentral/internal/platform/text"
)

// warn looks for what is probably a mistake in the policies that hold, or may yet.
func (s *Service) warn(tx *gate.Tx, policies []*Policy) error {
	names, err := tx.Vocabulary()
	if err != nil {
		return err
	}
	slugs := sync.OnceValues(func() (v PolicyVocabulary, err error) {
		err = s.readSlugs(tx, &v)
		return v, err
	})
	for _, p := range policies {
		p.Warnings = nil
		if p.State == Archived || p.State == Superseded {
			continue
		}
		r := review{
			Service: s, names: names, global: p.Scope.Type == Global, slugs: slugs, limited: tx.Caller.Workspaces != nil,
		}
		var all []string
		for i, rule := range p.Rules {
			kinds := r.rule(fmt.Sprintf("rules[%d]", i), rule, p.Scope)
			all = append(all, kinds...)
		}
		slices.Sort(all)
		if err := r.scope(tx, p, slices.Compact(all)); err != nil {
			return err
		}
		if err := r.replacement(tx, p); err != nil {
			return err
		}
		if r.err != nil {
			return r.err
		}
		p.Warnings = r.warnings
	}
	return nil
}

// review collects one policy's warnings.
type review struct {
	*Service
	names *spelling.Vocabulary
	// global says that the policy is for every organization, whose machines and tools are not known.
	global bool
	// slugs reads the organization's services, controls and groups, and err is its failure.
	slugs func() (PolicyVocabulary, error)
	err   error
	// limited says that the reader may not see every service.
	limited  bool
	warnings fault.Warnings
}

// rule returns the types of the server's resources that the rule's actions are about.
func (r *review) rule(field string, rule Rule, scope Scope) (kinds []string) {
	outside := false
	for i, pattern := range rule.Actions {
		if r.warnings.Full() {
			return kinds
		}
		covered := r.action(fmt.Sprintf("%s.actions[%d]", field, i), pattern)
		kinds = append(kinds, covered...)
		outside = outside || len(covered) == 0 || strings.HasPrefix(string(pattern), "*")
	}
	slices.Sort(kinds)
	kinds = slices.Compact(kinds)

	if !outside && rule.Effect == Allow {
		r.warnings.Add(field+".effect",
			"An allow rule gives nobody a permission of the server's own. Give a role or a scope instead.")
	}
	if !outside && scope.Type == OfResourceType && !slices.Contains(kinds, string(scope.ResourceType)) && len(kinds) > 0 {
		r.warnings.Add(field+".actions",
			"These are about the type %q, but the scope is %q, so the rule never matches. Change one of them.",
			kinds[0], scope.ResourceType)
	}
	r.condition(field+".when", rule.When, kinds)
	if !outside && rule.Limit != nil {
		r.properties(field+".limit.amount", r.compiler.expression(rule.Limit.Amount, number))
		r.properties(field+".limit.per", r.compiler.expression(rule.Limit.Per, scalar))
	}
	return kinds
}

// action returns the types of the server's resources that a pattern is about.
func (r *review) action(field string, pattern Pattern) (kinds []string) {
	typeOf := func(action string) string {
		if strings.HasPrefix(action, gate.ToolAction) {
			return "agent"
		}
		if action == resumeAction {
			return pauseType
		}
		kind, _, _ := strings.Cut(action, ".")
		return kind
	}
	for _, action := range r.names.Actions {
		if pattern.matches(action) && !slices.Contains(kinds, typeOf(action)) {
			kinds = append(kinds, typeOf(action))
		}
	}
	name := string(pattern)
	isTool := strings.HasPrefix(name, gate.ToolAction)
	switch {
	case len(kinds) > 0:
	case name == gate.ToolAction+"*", r.global && (isTool || strings.HasPrefix(name, "entity_state.")):
		return []string{typeOf(name)}
	case slices.ContainsFunc(r.names.Events, pattern.matches):
		r.warnings.Add(field, "%q is recorded, but no rule is asked about it. A webhook can tell you of it.", name)
	default:
		r.unknownAction(field, name)
	}
	return kinds
}

func (r *review) unknownAction(field, name string) {
	switch meant := r.names.Suggest(name, r.names.Actions); {
	case meant == "":
	case r.gate.Permissions[name].Name != "":
		r.warnings.Add(field, "%q is a permission, so the rule stops only questions over AuthZEN. Did you mean %q?", name,
			meant)
	case strings.HasPrefix(name, gate.ToolAction):
		r.warnings.Add(field, "No agent has the tool of %q. Did you mean %q?", name, meant)
	default:
		r.warnings.Add(field, "%q matches none of the server's actions. Did you mean %q?", name, meant)
	}
}

// condition checks the texts that a condition about some of the server's types compares with.
func (r *review) condition(field, source string, kinds []string) {
	if len(kinds) > 0 {
		r.properties(field, r.compiler.condition(source))
	}
	for _, c := range r.compiler.condition(source).comparisons {
		switch {
		case r.warnings.Full():
			return
		case c.variable == "action.name":
			r.action(field, Pattern(c.value))
		case c.variable == "resource.type":
			r.resourceType(field, c.value)
		case c.variable == openIncidents+"()", c.variable == paused+"()":
			r.slug(field, c)
		case strings.HasSuffix(c.variable, ".severity") && strings.Count(c.variable, ".") == 1 &&
			strings.Contains(source, openIncidents):
			r.among(field, c.value, "severity", []string{"critical", "error", "warning", "info"})
		case len(kinds) == 0: // another system's question can hold anything
		case c.variable == "subject.properties.groups", c.variable == "resource.properties.affects":
			r.slug(field, c)
		case c.variable == "subject.type":
			r.among(field, c.value, "type of subject", []string{"user", "api_key", "agent"})
		case c.variable == "subject.properties.role":
			r.among(field, c.value, "role", []string{
				string(access.ReadOnly), string(access.Member), string(access.Admin), string(access.Owner),
			})
		case c.variable == "action.properties.verb":
			r.among(field, c.value, "verb", []string{"create", "edit", "move", "delete"})
		case slices.Contains([]string{"action.properties.to", "action.properties.from", "resource.properties.state"},
			c.variable):
			r.state(field, c.value, kinds)
		case slices.Contains([]string{"subject.id", "resource.id"}, c.variable),
			slices.Contains(contextKeys, strings.TrimPrefix(c.variable, "context.")):
			if id := idIn(c.value); id.String() != c.value {
				r.warnings.Add(field, "%s is always a UUID in lower case, and never %q. Use the id that the API shows.", c.variable,
					c.value)
			}
		}
	}
}

// slug checks a text that must name one of the organization's services, controls or groups.
func (r *review) slug(field string, c comparison) {
	if r.global {
		return
	}
	var v PolicyVocabulary
	if v, r.err = r.slugs(); r.err != nil {
		return
	}
	what, known, outcome := "service", v.Services, "fails"
	switch c.variable {
	case paused + "()":
		what, known = "control", v.Controls
	case "subject.properties.groups":
		what, known, outcome = "group", v.Groups, "finds nobody in it"
	case "resource.properties.affects":
		outcome = "never finds it"
	}
	if slices.Contains(known, c.value) {
		return
	}
	advice := "Check its spelling, or create it."
	if meant, distance := text.Closest(c.value, known); meant != "" && distance <= 2 && !r.limited {
		advice = fmt.Sprintf("Did you mean %q?", meant)
	}
	r.warnings.Add(field, "There is no %s %q, so the condition %s. %s", what, c.value, outcome, advice)
}

func (r *review) among(field, value, what string, known []string) {
	if !slices.Contains(known, value) {
		meant, _ := text.Closest(value, known)
		r.warnings.Add(field, "%q is no %s. Did you mean %q?", value, what, meant)
	}
}

func (r *review) state(field, state string, kinds []string) {
	var known []string
	for _, kind := range kinds {
		known = append(known, r.names.States[kind]...)
	}
	switch meant, distance := text.Closest(state, known); {
	case slices.Contains(known, state), r.global && slices.Contains(kinds, "entity_state"):
	case distance <= max(len(state), len(meant))*2/3:
		r.warnings.Add(field, "No machine of these actions has the state %q. Did you mean %q?", state, meant)
	default:
		r.warnings.Add(field, "No machine of these actions has the state %q. Check its spelling, or add it to a machine.",
			state)
	}
}

func (r *review) resourceType(field, name string) {
	if meant := r.names.Namespace(name); meant != name && r.kindOf(meant) != nil {
		r.warnings.Add(field, "%q is none of the server's types. Did you mean %q?", name, meant)
	}
}

var contextKeys = []string{"organization_id", "workspace_id", "project_id", "tenant_id"}

// scope checks the scope of a policy whose rules are about some of the server's types.
func (r *review) scope(tx *gate.Tx, p *Policy, kinds []string) error {
	r.condition("scope.when", p.Scope.When, kinds)
	if p.Scope.Type == OfResourceType {
		r.resourceType("scope.resource_type", string(p.Scope.ResourceType))
	}
	if len(kinds) == 0 {
		return nil
	}
	for _, key := range slices.Sorted(maps.Keys(p.Scope.Context)) {
		r.among("scope.context", string(key), "part of the context of the server's actions", contextKeys)
		if value := p.Scope.Context[key]; uuid.Validate(string(value)) != nil {
			r.warnings.Add("scope.context", "The server's ids are UUIDs, so %q never matches. Use the id that the API shows.",
				value)
		}
	}
	for i, id := range p.Scope.EntityIDs {
		if err := r.entity(tx, p, i, string(id), kinds); err != nil {
			return err
		}
	}
	return nil
}

func (r *review) entity(tx *gate.Tx, p *Policy, i int, id string, kinds []string) error {
	field := fmt.Sprintf("scope.entity_ids[%d]", i)
	if idIn(id) == uuid.Nil || !sameID(id, idIn(id).String()) {
		r.warnings.Add(field, "The server's resources have UUIDs, so %q matches none of them. "+
			"Use the id that the API shows, "+
			"or for an entity the custom scope resource.properties.entity_id == %[1]q.", id)
		return nil
	}
	// Each lookup is a query, and what a limited caller does not find may only be hidden.
	const mostLookups = 20
	if (i+1)*len(kinds) > mostLookups || tx.Caller.Limited() || (p.State != Draft && p.State != PendingApproval) {
		return nil
	}
	for _, name := range kinds {
		kind := r.kindOf(name)
		if kind == nil || name == r.Kind.Type || !tx.Caller.Can(kind.ReadPermission) {
			return nil
		}
		if found, err := kind.Find(tx, idIn(id)); found != nil || err != nil {
			return err
		}
	}
	r.warnings.Add(field, "Nothing that you can see of the type %s has the id %s. Copy it from the API again.",
		strings.Join(kinds, " or "), id)
	return nil
}
