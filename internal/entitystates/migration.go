package entitystates

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/fsm"
	"commandcentral/internal/platform/text"
)

// Migration asks to move a machine's entities to one of its versions.
type Migration struct {
	ToVersion int64                 `json:"to_version" minimum:"1"`
	StateMap  map[text.Key]text.Key `json:"state_map,omitempty" maxProperties:"1000" doc:"Old state to new. One that is not named keeps its name."`
}

// MigrationResult says what a migration did.
type MigrationResult struct {
	ToVersion int64 `json:"to_version"`
	Migrated  int   `json:"migrated"`
	Skipped   int   `json:"skipped" doc:"Entities of closed projects, which stay on their version."`
}

// Migrate moves the entities of a machine that the caller sees: all of them, or none.
func (s *Service) Migrate(ctx context.Context, key text.Key, in Migration) (*MigrationResult, error) {
	return gate.Write(ctx, s.gate, func(tx *gate.Tx) (*MigrationResult, error) {
		id, latest, err := s.machines.Latest(tx, key)
		if err == nil {
			err = tx.Require(Migrate)
		}
		if err == nil {
			err = tx.CheckIfMatch(latest)
		}
		if err != nil {
			return nil, err
		}
		target, err := s.checkMigration(tx, id, latest, in)
		if err != nil {
			return nil, err
		}
		result := &MigrationResult{ToVersion: in.ToVersion}
		for after := uuid.Nil; ; {
			entities, err := s.lockBehind(tx, id, in.ToVersion, after)
			if err != nil || len(entities) == 0 {
				return result, err
			}
			if err := s.migrateAll(tx, entities, target, in, result); err != nil {
				return nil, err
			}
			after = entities[len(entities)-1].ID
		}
	})
}

// checkMigration returns the version to move to.
func (s *Service) checkMigration(tx *gate.Tx, id uuid.UUID, latest int64, in Migration) (*fsm.Machine, error) {
	if in.ToVersion > latest {
		return nil, fault.Invalid("to_version", "must be at most %d, the machine's latest version", latest)
	}
	target, err := s.machines.Version(tx, id, in.ToVersion)
	if err != nil {
		return nil, err
	}
	unknown := slices.Sorted(maps.Keys(in.StateMap))
	for _, from := range unknown {
		if to := in.StateMap[from]; !target.Has(string(to)) {
			return nil, fault.Invalid("state_map."+string(from), "names %q, which is not a state of version %d", to,
				in.ToVersion)
		}
	}
	// A misspelt old state would otherwise be passed over without a word.
	for version := latest; version > 0 && len(unknown) > 0; version-- {
		machine, err := s.machines.Version(tx, id, version)
		if err != nil {
			return nil, err
		}
		unknown = slices.DeleteFunc(unknown, func(state text.Key) bool { return machine.Has(string(state)) })
	}
	if len(unknown) > 0 {
		return nil, fault.Invalid("state_map."+string(unknown[0]), "is not a state of any version of the machine")
	}
	return target, nil
}

func (s *Service) migrateAll(
	tx *gate.Tx, entities []*EntityState, target *fsm.Machine, in Migration, result *MigrationResult,
) error {
	migrating := s.kind.For(Migrate)
	for _, entity := range entities {
		state := cmp.Or(in.StateMap[entity.State], entity.State)
		_, err := migrating.UpdateLocked(tx, entity, func(e *EntityState) error {
			e.State, e.StateMachineVersion = state, &in.ToVersion
			return nil
		})
		switch {
		case fault.ProjectClosed.Matches(err):
			result.Skipped++
		case err != nil:
			return err
		case !target.Has(string(state)):
			return fault.Invalid("state_map", "must map %q: entities are in it, and version %d lacks it", state, in.ToVersion)
		default:
			result.Migrated++
		}
	}
	return nil
}
