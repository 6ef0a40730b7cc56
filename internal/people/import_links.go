package people

import (
	"fmt"
	"strings"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/fault"
)

// link is a cell that names a unit or a location, by its id or its name.
type link struct {
	column int
	cell   string
}

// linked is what a link was found to be. A problem keeps it from being newly given to someone.
type linked struct {
	id      uuid.UUID
	problem string
}

// resolve gives what a cell names, or nil for a blank one. After a mistake it gives what the person had.
func (run *importRun) resolve(r *record, l link, catalog Catalog, had *uuid.UUID) (_ *uuid.UUID, err error) {
	if l.cell == "" {
		return nil, nil
	}
	found, ok := run.links[l]
	if !ok {
		if found, err = lookUp(run.tx, catalog, strings.TrimSuffix(columns[l.column].Name, "_id"), l.cell); err != nil {
			return nil, err
		}
		run.links[l] = found
	}
	if found.problem == "" {
		return &found.id, nil
	}
	if had == nil || *had != found.id {
		run.cannotUse(r, l.column, l.cell, found.problem)
	}
	return had, nil
}

func lookUp(tx *gate.Tx, catalog Catalog, noun, cell string) (found linked, err error) {
	if found.id, err = uuid.Parse(cell); err != nil {
		called, err := catalog.FindByName(tx, cell)
		if len(called) == 0 {
			return linked{problem: fmt.Sprintf("has %q, and no %s has that name. Create it first", cell, noun)}, err
		}
		if len(called) > 1 {
			return linked{problem: fmt.Sprintf("has %q, and %d have that name. Give the id instead", cell, len(called))}, err
		}
		found.id = called[0]
	}
	_, err = catalog.Locate(tx, "cell", found.id)
	if fault.ValidationFailed.Matches(err) {
		found.problem, err = fault.Public(err).Fields[0].Message, nil
	}
	return found, err
}
