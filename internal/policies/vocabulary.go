package policies

import (
	"context"
	"fmt"
	"slices"

	"commandcentral/internal/kernel/gate"
)

// PolicyVocabulary lists the names that an organization's rules can use, for an editor to complete.
type PolicyVocabulary struct {
	Actions  []string `json:"actions" doc:"The server's own. A rule may name other systems' too."`
	Services []string `json:"services" doc:"Slugs, for open_incidents and affects."`
	Controls []string `json:"controls" doc:"Keys, for paused."`
	Groups   []string `json:"groups" doc:"Slugs, for subject.properties.groups and required_groups."`
}

// Vocabulary reads the names of the caller's organization.
func (s *Service) Vocabulary(ctx context.Context) (PolicyVocabulary, error) {
	return gate.Read(ctx, s.gate, func(tx *gate.Tx) (v PolicyVocabulary, _ error) {
		names, err := tx.Vocabulary()
		if err != nil {
			return v, err
		}
		v.Actions = slices.Compact(slices.Sorted(slices.Values(names.Actions)))
		return v, s.readSlugs(tx, &v)
	})
}

// readSlugs fills in all but the actions.
func (s *Service) readSlugs(tx *gate.Tx, v *PolicyVocabulary) (err error) {
	if v.Services, err = s.ServiceSlugs(tx); err != nil {
		return fmt.Errorf("list the services: %w", err)
	}
	if v.Groups, err = s.Groups.Slugs(tx); err != nil {
		return fmt.Errorf("list the groups: %w", err)
	}
	v.Controls, err = s.Controls.ControlKeys(tx)
	return err
}
