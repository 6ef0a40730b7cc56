package component

import (
	"bytes"
	"fmt"
	"regexp"
	"strings"

	"github.com/danielgtaylor/huma/v2"
	"github.com/go-json-experiment/json/jsontext"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/trail"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/rest"
)

// freeComponent is any type that is not among the known ones.
type freeComponent[T any] struct {
	name  string
	known []string
}

var freeComponentName = regexp.MustCompile(`^x-[a-z0-9][a-z0-9_.-]*$`)

const largestFreeComponent, mostComponents = 64 << 10, 100

func (freeComponent[T]) prepare(*gate.Tx) {}

func (freeComponent[T]) show(_ *gate.Tx, stored *component) (*component, error) { return stored, nil }

func (freeComponent[T]) describe(*rest.Spec) *huma.Schema {
	return &huma.Schema{Description: "For an x- type: any JSON but null, of at most 64 KiB."}
}

func (f freeComponent[T]) draft(tx *gate.Tx, owner *T, stored *component, sent jsontext.Value) (*draft, error) {
	if !freeComponentName.MatchString(f.name) {
		return nil, fault.Invalid("type", "must be %s",
			strings.Join(append(f.known, "x- and a name of lower-case letters, digits and _ . -"), ", or "))
	}
	d := &draft{data: sent.Clone()}
	if sent != nil && (d.data.Compact() != nil || d.data.Kind() == 'n' || len(d.data) > largestFreeComponent) {
		return nil, fault.Invalid("body", "must be JSON other than null, of at most %d KiB", largestFreeComponent>>10)
	}
	change := trail.Change{New: d.data}
	if stored != nil {
		change.Old = stored.Data
	} else if n, err := countComponents(tx.SQL, gate.IDOf(owner)); err != nil {
		return nil, fmt.Errorf("count the components: %w", err)
	} else if n >= mostComponents {
		return nil, fault.Invalid("type", "would be one more than the %d components that a resource can have", mostComponents)
	}
	if !bytes.Equal(change.Old, change.New) {
		d.changes = trail.Changes{componentPrefix + f.name: change}
	}
	return d, nil
}
