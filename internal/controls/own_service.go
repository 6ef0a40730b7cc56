package controls

import (
	"cmp"
	"context"
	"fmt"
	"strings"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/rest"
	"commandcentral/internal/platform/text"
)

// mostOwnControls bounds what every check of an organization has in memory.
const mostOwnControls = 1000

// Define defines one of the organization's own controls, or replaces its definition.
func (s *Service) Define(ctx context.Context, key ControlKey, in ControlDefinition) (rest.Put[*OwnControl], error) {
	return gate.Write(ctx, s.gate, func(tx *gate.Tx) (put rest.Put[*OwnControl], err error) {
		define := func(c *OwnControl) error {
			before := c.OperationTypes
			c.Key = key.Key
			c.Name = *cmp.Or(in.Label, new(text.Name(key.Key)))
			c.Description = in.Description
			c.OperationTypes = text.Distinct(in.OperationTypes)
			if err := s.checkKey(key.Key); err != nil {
				return err
			}
			return refuseNarrowing(c, before)
		}
		tx.SQL.LockShared(definitionsLock)
		tx.SQL.Lock("own controls", tx.Organization().String())
		put.Value, err = s.own.Update(tx, key, define)
		put.Created = fault.NotFound.Matches(err)
		if put.Created {
			put.Value, err = s.own.Create(tx, func(c *OwnControl) error { return cmp.Or(define(c), checkRoom(tx)) })
		}
		return put, err
	})
}

func (s *Service) checkKey(key string) error {
	switch {
	case !keyPattern.MatchString(key):
		return fault.Invalid("key", "must be up to 100 ASCII letters, digits and _ . : -")
	case key == "paused":
		return fault.Invalid("key", `cannot be the word "paused", since /controls/paused lists the pauses`)
	case s.Catalog.index(key) >= 0:
		return fault.Duplicate("key", "is that of one of the platform's controls")
	}
	return nil
}

func checkRoom(tx *gate.Tx) error {
	controls, err := findOwnControls(tx.SQL)
	if len(controls) >= mostOwnControls {
		return fault.Invalid("key", "would be one more than the %d controls that an organization can have", mostOwnControls)
	}
	return err
}

// refuseNarrowing keeps an edit from being a way to resume a control unasked.
func refuseNarrowing(c *OwnControl, before []OperationType) error {
	for _, covered := range before {
		if len(c.Pauses) > 0 && !c.covers(string(covered)) {
			return fault.InUse.New("%s is paused, so it must go on covering %s. Resume it first.", c.Key, covered)
		}
	}
	return nil
}

// Delete deletes one of the organization's own controls.
func (s *Service) Delete(ctx context.Context, key ControlKey) (*OwnControl, error) {
	return gate.Write(ctx, s.gate, func(tx *gate.Tx) (*OwnControl, error) {
		if err := s.lockOwn(tx, key); err != nil {
			return nil, err
		}
		return s.own.Delete(tx, key, func(c *OwnControl) error {
			if len(c.Pauses) > 0 {
				return fault.InUse.New("%s cannot be deleted while it is paused. Resume it first.", c.Key)
			}
			if s.Catalog.index(c.Key) < 0 {
				if err := s.Retiring.Publish(tx, c.Key); err != nil {
					return err
				}
			}
			expired, err := s.pauses.LockAll(tx, s.pauses.Select(tx).Where("control_key = ?", c.Key))
			for _, p := range expired {
				err = cmp.Or(err, s.removeExpiredPause(tx, p.ID))
			}
			return err
		})
	})
}

// lockOwn locks a control, which also covers its pauses.
func (s *Service) lockOwn(tx *gate.Tx, key ControlKey) error {
	_, err := s.own.Lock(tx, key)
	if fault.NotFound.Matches(err) && s.Catalog.index(key.Key) >= 0 {
		return fault.Forbidden.New("%s is one of the platform's controls, which only its operators touch.", key.Key)
	}
	return err
}

// warn notes the operation types that would stop nothing, though they look as if they did.
func (s *Service) warn(_ *gate.Tx, c *OwnControl) {
	c.Warnings = nil
	for i, t := range c.OperationTypes {
		field := fmt.Sprintf("operation_types[%d]", i)
		namespace, _, dotted := strings.Cut(strings.ToLower(string(t)), ".")
		switch {
		case !dotted || namespace+"." == gate.ToolAction:
		case namespace == "tools":
			c.Warnings.Add(field, "%q stops no tool call. Their names start with %q.", t, gate.ToolAction)
		case s.gate.Reserved(namespace):
			c.Warnings.Add(field, "%q stops none of the server's own actions. To stop a move, name the control on its "+
				"machine's edge, "+
				"or ask for paused() in a policy.", t)
		}
	}
}

// addPauses fills in the pauses of controls that have been read.
func (s *Service) addPauses(tx *gate.Tx, controls []*OwnControl) error {
	for _, c := range controls {
		query := s.pauses.Select(tx).Where("control_key = ?", c.Key).Where("expires_at IS NULL OR expires_at > ?", tx.Now())
		var err error
		if c.Pauses, err = s.pauses.All(tx, query.Then("ORDER BY id")); err != nil {
			return err
		}
	}
	return nil
}

// Known refuses a key that is no control's, and keeps the control from being deleted until the transaction ends.
func (s *Service) Known(tx *gate.Tx, field, key string) error {
	if s.Catalog.index(key) >= 0 {
		return nil
	}
	found, err := holdOwn(tx.SQL, key)
	if err == nil && !found {
		return fault.Invalid(field, unknownControl, key)
	}
	return err
}
