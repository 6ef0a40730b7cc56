package component_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"commandcentral/internal/app/apptest"
)

func TestAComponentIsReplacedWholeAndKnowsWhoAddedIt(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	key, unit := s.Owner.NewKey("*"), "/units/"+s.Owner.NewUnit("")
	path := unit + "/components/metadata"
	s.Owner.Get(path).Want(http.StatusNotFound)
	added := s.Owner.Put(path, JSON{"industry": "Retail", "size": "small"}).Want(http.StatusCreated)

	key.With("If-Match", `"2"`).Put(path, JSON{}).Refused(http.StatusPreconditionFailed, "version_conflict")
	for range 2 { // the second changes nothing
		key.Put(path, JSON{"size": "large"}).Want(http.StatusOK).Has(JSON{
			"type": "metadata", "version": 2,
			"data":     JSON{"industry": nil, "size": "large", "website": nil, "founding_date": nil},
			"added_by": s.Owner.ID, "added_at": added.Text("added_at"), "updated_by": key.ID,
		})
	}
	key.With("If-Match", `"2"`).Delete(path).Want(http.StatusNoContent)
	key.Delete(path).Want(http.StatusNotFound)
	key.Put(path, JSON{}).Want(http.StatusCreated)

	s.Owner.Get(unit + "/history").Has(JSON{
		"items.#.event_name": []string{"unit.created", "unit.updated", "unit.updated", "unit.updated", "unit.updated"},
		"items.2.changes": JSON{
			"components.metadata.industry": JSON{"old": "Retail", "new": nil},
			"components.metadata.size":     JSON{"old": "small", "new": "large"},
		},
		"items.3.extra_data": JSON{"component": "metadata"},
	})
	s.Owner.Delete(unit).Want(http.StatusNoContent)
	assert.Zero(t, s.DB.Count(t, "components"))
}

func TestAFreeComponentKeepsAnyJSONExactly(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	components := "/units/" + owner.NewUnit("") + "/components"
	for i, data := range []string{`{"z":12345678901234567890,"a":1.10,"e":"é"}`, `[1,{"a":null}]`, `"text"`, `false`} {
		path := fmt.Sprint(components, "/x-", i)
		owner.Put(path, data).Want(http.StatusCreated)
		assert.Equal(t, data, owner.Get(path).Get("data").Raw)
	}
	owner.Delete(components + "/x-1").Want(http.StatusNoContent)

	for _, name := range []string{"identity", "x-", "X-Upper", "x-a%20b"} {
		assert.Contains(t, owner.Put(components+"/"+name, JSON{}).Invalid("type").Text("detail"), "budget, or metadata")
	}
	owner.Put(components+"/x-0", `null`).Invalid("body")
	owner.Put(components+"/x-0", JSON{"a": strings.Repeat("x", 64<<10)}).Invalid("body")
	owner.Put(components+"/x-0", `{"a": "\u0000"}`).Invalid("a")
	owner.Put(components+"/metadata", `[]`).Invalid("body")
	owner.Put(components+"/metadata", JSON{"founding_date": "2021-02-30"}).Invalid("founding_date")
	owner.Get(components).Has(JSON{"items.#.type": []string{"x-0", "x-2", "x-3"}, "items.#.version": []int{1, 1, 1}})
}

func TestAgentsAndPoliciesHaveComponentsThatGoWithThem(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	for collection, body := range map[string]JSON{
		"/agents": {"name": "Helper", "agent_type": "ai"}, "/policies": apptest.Policy(),
	} {
		path := collection + "/" + s.Owner.Create(collection, body)
		s.Owner.Put(path+"/components/x-review", JSON{"due": "2030-01-31"}).Want(http.StatusCreated)
		s.Owner.Get(path + "/components").Has(JSON{"items.#.data.due": []string{"2030-01-31"}})
		s.Owner.Delete(path).Want(http.StatusNoContent)
	}
	assert.Zero(t, s.DB.Count(t, "components"))
}

type JSON = apptest.JSON
