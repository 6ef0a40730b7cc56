package policies

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/text"
)

// Groups knows who is in which group.
type Groups interface {
	Hold(tx *gate.Tx, group text.Slug) (bool, error)
	// Of lists the slugs of the groups that a user is in, and has been in since a time if one is given.
	Of(tx *gate.Tx, user uuid.UUID, since *time.Time) ([]text.Slug, error)
	Slugs(tx *gate.Tx) ([]string, error)
}

// holdGroups is for a policy that comes into force. A group that it names may have gone since it was written.
func (s *Service) holdGroups(tx *gate.Tx, p *Policy) error {
	for i, rule := range p.Rules {
		if err := rule.requirements().CheckGroups(tx, fmt.Sprintf("rules[%d].approval", i), s.Groups.Hold); err != nil {
			return err
		}
	}
	return nil
}

// KeepGroup refuses to let a group lose its slug while an active policy names that. Call it inside gate.Tx.Cascade.
func (s *Service) KeepGroup(tx *gate.Tx, group text.Slug) error {
	p, err := s.findNaming(tx, func(p *Policy) bool {
		return slices.ContainsFunc(p.expressions(), func(source string) bool { return mentions(source, group) }) ||
			slices.ContainsFunc(p.Rules, func(r Rule) bool { return r.requirements().QuorumOf(group) >= 0 })
	})
	if p != nil {
		return fault.InUse.New("The active policy %q names the group %s, so that cannot be deleted or get another slug.",
			p.Name, group)
	}
	return err
}

// mentions reports whether a condition reads the groups and has a slug in quotes. It errs towards yes, because a
// rule that silently stops matching is worse than a group that must wait for its policy to change.
func mentions(condition string, group text.Slug) bool {
	return strings.Contains(condition, "groups") &&
		(strings.Contains(condition, "'"+string(group)+"'") || strings.Contains(condition, `"`+string(group)+`"`))
}

// propertiesGiven returns what is stored of a subject, which wins over what an AuthZEN question sends. The groups that
// it sends stay, unless they have the slug of one of ours, because rules may rely on those of the caller's own
// directory.
func (s *Service) propertiesGiven(tx *gate.Tx, stored *subject, sent Properties) (map[string]any, error) {
	if sent.sent == nil {
		return stored.properties, nil
	}
	members, _ := sent.members() // A rule that reads them reports what is wrong with them.
	if members["groups"] == nil && members["requested_for"] == nil {
		return stored.properties, nil
	}
	ours, err := s.caches.groupSlugs.GetIn(tx, struct{}{}, s.Groups.Slugs)
	if err != nil {
		return nil, fmt.Errorf("read the groups' slugs: %w", err)
	}
	properties := maps.Clone(stored.properties)
	if members["requested_for"] != nil { // It is the caller's word in the gate too.
		delete(properties, "requested_for")
	}
	if members["groups"] == nil {
		return properties, nil
	}
	if len(ours) == 0 {
		delete(properties, "groups")
		return properties, nil
	}
	theirs, _ := members["groups"].([]any)
	theirs = slices.DeleteFunc(slices.Clone(theirs), func(group any) bool {
		slug, _ := group.(string)
		return slices.Contains(ours, slug)
	})
	memberOf, _ := properties["groups"].([]any)
	properties["groups"] = slices.Concat(memberOf, theirs)
	return properties, nil
}
