package refs

import (
	"fmt"
	"strings"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/postgres"
)

// Limited finds who is limited to a workspace or a project. It describes them as in "2 members (Ana, Bo)", or gives ""
// for nobody.
type Limited func(tx *gate.Tx, place access.Place) (string, error)

// RefuseLimited keeps a workspace or a project from being deleted while anyone is limited to it.
// Their limit would name nothing, and they would be left seeing less with no word why.
func RefuseLimited(tx *gate.Tx, resource gate.Record, place access.Place, finders []Limited) error {
	var found []string
	for _, find := range finders {
		described, err := find(tx, place)
		if err != nil {
			return fmt.Errorf("find who is limited to %s: %w", resource.Label(), err)
		}
		if described != "" {
			found = append(found, described)
		}
	}
	if len(found) == 0 {
		return nil
	}
	return fault.InUse.New("%s cannot be deleted while these are limited to it: %s.", resource.Label(),
		strings.Join(found, "; "))
}

// Describe counts the resources that a query finds, as in "2 API keys (CI, Backup)". It names them only for a caller
// who may read them.
func Describe[K, T any](tx *gate.Tx, k *gate.Kind[K, T], query *postgres.Select, noun string) (string, error) {
	const mostNamed = 10
	found, err := k.All(tx, query.Then("ORDER BY id"))
	if err != nil || len(found) == 0 {
		return "", err
	}
	if len(found) > 1 {
		noun += "s"
	}
	described := fmt.Sprintf("%d %s", len(found), noun)
	if !tx.Caller.Can(k.ReadPermission) {
		return described, nil
	}
	var names []string
	for _, resource := range found[:min(len(found), mostNamed)] {
		names = append(names, any(resource).(gate.Record).Label())
	}
	if len(found) > mostNamed {
		names = append(names, "…")
	}
	return described + " (" + strings.Join(names, ", ") + ")", nil
}
