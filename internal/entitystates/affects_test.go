package entitystates_test

import (
	"net/http"
	"testing"

	"commandcentral/internal/app/apptest"
)

func TestAnEntityAlwaysAffectsWhatItsMachineDoesAndLosesNothingUnasked(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	owner := s.Owner
	job := owner.NewKey("entity_states:read", "entity_states:write").On(s.Replica())
	for _, name := range []string{"shop", "api", "blog"} {
		owner.Create("/services", JSON{"name": name})
	}
	define := func(affects ...string) *apptest.Response {
		return owner.Put("/state-machines/m", JSON{
			"initial": "new", "states": []string{"new"}, "affects": append([]string{}, affects...),
		})
	}
	const entity = "/entity-states/ci/deployment/1"
	affecting := func(slugs ...string) JSON { return JSON{"affects": append([]string{}, slugs...)} }

	define("shopp").Invalid("affects[0]")
	define("shop").Want(http.StatusCreated)
	job.Put(entity, JSON{"state_machine": "m", "affects": []string{"api", "nothing"}}).Invalid("affects[1]")
	job.Put(entity, JSON{"state_machine": "m", "affects": []string{"api", "api"}}).Has(affecting("api", "shop"))
	job.Put(entity, JSON{"state_machine": "m"}).Has(affecting("api", "shop"))
	job.Patch(entity, affecting("api")).Has(JSON{"version": 1})
	job.Patch(entity, affecting("blog")).Refused(http.StatusForbidden, "forbidden")
	job.Patch(entity, JSON{"extra_data": JSON{"a": 1}}).Has(affecting("api", "shop"))

	unaware := owner.NewKey("state_machines:write")
	machine := JSON{"initial": "new", "states": []string{"new"}}
	unaware.Put("/state-machines/m", machine).Has(affecting("shop"))
	machine["affects"] = []string{}
	unaware.Put("/state-machines/m", machine).Refused(http.StatusForbidden, "forbidden")

	define("blog").Want(http.StatusOK)
	job.Get(entity).Has(affecting("api", "blog")).Has(JSON{"state_machine_version": 1})
	job.Patch(entity, affecting("api", "shop")).Has(affecting("api", "blog", "shop"))
	owner.Patch(entity, affecting()).Has(affecting("blog"))
	etag := job.Get(entity).Has(JSON{"inherited_affects": []string{"blog"}}).Header.Get("ETag")
	define().Want(http.StatusOK)
	job.With("If-None-Match", etag).Get(entity).Has(affecting())

	define("blog").Want(http.StatusOK)
	job.Patch(entity, affecting("blog")).Has(JSON{"inherited_affects": []string{}})
	define().Want(http.StatusOK)
	job.Get(entity).Has(affecting("blog"))
}
