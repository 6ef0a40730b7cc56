package policies

import (
	"slices"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/fault"
)

// KeepControl refuses to let a control be deleted while an active policy asks about it, since that rule would then deny
// everything. Call it inside gate.Tx.Cascade.
func (s *Service) KeepControl(tx *gate.Tx, key string) error {
	p, err := s.findNaming(tx, func(p *Policy) bool {
		return slices.ContainsFunc(p.expressions(), func(source string) bool {
			return slices.Contains(s.compiler.condition(source).comparisons, comparison{paused + "()", key})
		})
	})
	if p != nil {
		return fault.InUse.New("%s cannot be deleted while the active policy %q names it.", key, p.Name)
	}
	return err
}

// findNaming returns the oldest active policy that names something, or nil.
func (s *Service) findNaming(tx *gate.Tx, names func(*Policy) bool) (*Policy, error) {
	active, err := s.Kind.All(tx, s.Kind.Select(tx).Where("state = ?", Active).Then("ORDER BY id"))
	if i := slices.IndexFunc(active, names); i >= 0 {
		return active[i], nil
	}
	return nil, err
}
