package units_test

import (
	"maps"
	"net/http"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"

	"commandcentral/internal/app/apptest"
)

type JSON = apptest.JSON

func TestMain(m *testing.M) { apptest.Main(m) }

func role(level string, manages bool) []JSON {
	return []JSON{{"title": "Title", "level": level, "is_manager": manages, "department": nil}}
}

func TestATreeIsAUnitWithThoseBelowIt(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	company := owner.NewUnit("")
	sales := owner.Create("/units", JSON{
		"name": "sales", "unit_type": "division", "parent_id": company, "members": []JSON{{"person_id": owner.ID}},
	})
	legal := owner.Create("/units", JSON{"name": "Legal", "unit_type": "department", "parent_id": company})
	team := owner.NewUnit(sales)

	owner.Get("/units/" + company + "/tree").Has(JSON{
		"children.#.id": []string{legal, sales}, "children.1.member_count": 1, "children.1.children.#.id": []string{team},
		"children.0.children": []string{},
	})
	owner.Get("/units/" + company + "/tree?depth=1").Has(JSON{
		"children.1.children": []string{}, "children.1.child_count": 1,
	})
	owner.Get("/units/" + sales + "/tree").Has(JSON{"parent_id": company, "children.#.id": []string{team}})
	for filter, want := range map[string]string{
		"root=true": company, "parent_id=" + sales: team, "unit_type=department": legal, "q=LEG": legal,
		"member_id=" + owner.ID: sales,
	} {
		assert.Equal(t, []string{want}, owner.All("/units?"+filter, "id"), filter)
	}

	owner.Patch("/units/"+company, JSON{"parent_id": team}).Invalid("parent_id")
	owner.Patch("/units/"+team, JSON{"parent_id": legal}).Want(http.StatusOK)
	owner.Get("/units/" + legal + "/tree").Has(JSON{"children.#.id": []string{team}})
	assert.Contains(t, owner.Delete("/units/"+legal).Refused(http.StatusConflict, "in_use").Text("detail"), "below it")
}

func TestTwoMovesThatTogetherMakeACycleCannotBothSucceed(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	replicas := []*apptest.Client{s.Owner, s.Replica().Owner}
	tops := []string{s.Owner.NewUnit(""), s.Owner.NewUnit("")}
	bottoms := []string{s.Owner.NewUnit(tops[0]), s.Owner.NewUnit(tops[1])}

	// Neither can commit before both are under way.
	s.DB.Stall(t, `LOCK audit_entries`, 2)
	answers := apptest.Together(2, func(i int) *apptest.Response {
		return replicas[i].Patch("/units/"+tops[i], JSON{"parent_id": bottoms[1-i]})
	})
	assert.Equal(t, map[int]int{http.StatusOK: 1, http.StatusUnprocessableEntity: 1}, apptest.Statuses(answers))
	assert.Len(t, s.Owner.All("/units?root=true", "id"), 1)
}

func TestMembersAreAddedChangedAndRemovedOneAtATime(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	owner, unit := s.Owner, "/units/"+s.Owner.NewUnit("")
	people := []string{owner.NewPerson(), owner.NewPerson(), owner.NewPerson()}
	apptest.Together(len(people), func(i int) *apptest.Response { return owner.Put(unit+"/members/"+people[i], nil) })
	assert.ElementsMatch(t, people, owner.Get(unit).Texts("members.#.person_id"))

	owner.Put(unit+"/members/"+people[0], JSON{"roles": role("lead", true)}).Has(JSON{
		`members.#(person_id=="` + people[0] + `").roles`: role("lead", true),
	})
	owner.Delete(unit + "/members/" + people[1]).Want(http.StatusNoContent)
	owner.Delete(unit + "/members/" + people[1]).Want(http.StatusNotFound)
	assert.Empty(t, owner.All("/units?member_id="+people[1], "id"))

	owner.Put(unit+"/members/"+s.NewOrganization().ID, nil).Invalid("person_id")
	owner.Patch(unit, JSON{"members": []JSON{{"person_id": people[0]}, {"person_id": people[0]}}}).
		Invalid("members[1].person_id")
	owner.Patch(unit, JSON{"members": []JSON{{"person_id": people[0], "roles": role("boss", false)}}}).
		Invalid("members[0].roles[0].level")
	owner.Patch("/people/"+people[0], JSON{"employment_status": "inactive"}).Want(http.StatusOK)
	assert.Contains(t, owner.Delete("/people/"+people[0]).Refused(http.StatusConflict, "in_use").Text("detail"),
		"a place in a unit")
}

func TestAManagerDoesNotRankBelowAReport(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	unit := owner.NewUnit("")
	ana := owner.NewPerson()
	ben := owner.NewPerson()
	set := func(anas, bens []JSON) *apptest.Response {
		return owner.Patch("/units/"+unit, JSON{
			"members": []JSON{{"person_id": ana, "roles": anas}, {"person_id": ben, "roles": bens}},
		})
	}
	set(role("junior", true), role("director", false)).Invalid("members[0].roles")
	set(role("senior", true), role("senior", false)).Want(http.StatusOK)
	owner.Put("/units/"+unit+"/members/"+ben, JSON{"roles": role("lead", false)}).Invalid("roles")
	set([]JSON{{"title": "Lead", "level": "lead", "is_manager": true, "department": "Sales"}}, role("director", false)).
		Want(http.StatusOK)

	// The same holds for the manager of an employment, whichever side changes last.
	owner.Employ(ben, unit, JSON{"manager_id": ana}).Invalid("manager_id")
	owner.Employ(ana, unit, JSON{"manager_id": ben}).Want(http.StatusCreated)
	set(role("executive", false), role("director", false)).Invalid("members[1].roles")
	owner.Employ(ana, unit, nil).Want(http.StatusOK)
	owner.Employ(ben, unit, nil).Want(http.StatusCreated)
	owner.Import("", "email,manager\n"+owner.Get("/people/"+ben).Text("email")+","+ana).
		Invalid("row 2, column manager_email")
}

func TestRanksInADissolvedUnitNoLongerCount(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	unit := owner.NewUnit("")
	ana := owner.NewPerson()
	ben := owner.NewPerson()
	former := "/units/" + owner.Create("/units", JSON{"name": "Former", "unit_type": "team", "members": []JSON{
		{"person_id": ana, "roles": role("intern", false)}, {"person_id": ben, "roles": role("senior", false)},
	}})
	owner.Move(former, "inactive").Want(http.StatusOK)
	owner.Employ(ben, unit, JSON{"manager_id": ana}).Invalid("manager_id")
	owner.Move(former, "dissolved").Want(http.StatusOK)
	owner.Employ(ben, unit, JSON{"manager_id": ana}).Want(http.StatusCreated)
}

func TestThePrimaryLocationIsOneOfAUnits(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	id := owner.NewUnit("")
	here := owner.NewLocation(0, 0)
	there := owner.NewLocation(1, 1)
	unit := "/units/" + id
	owner.Patch(unit, JSON{"primary_location_id": here}).Invalid("primary_location_id")
	owner.Patch(unit, JSON{"location_ids": []string{here, uuid.NewString()}}).Invalid("location_ids[1]")
	owner.Patch(unit, JSON{"location_ids": []string{here, there}, "primary_location_id": here}).Want(http.StatusOK)
	owner.Patch(unit, JSON{"location_ids": []string{there}}).Invalid("primary_location_id")
	owner.Patch(unit, JSON{"location_ids": []string{here}}).Want(http.StatusOK)
	assert.Equal(t, []string{id}, owner.All("/units?location_id="+here, "id"))
	owner.Delete("/locations/" + there).Want(http.StatusNoContent)
}

func TestADissolvedUnitNoLongerChanges(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	id, stayer := owner.NewUnit(""), owner.NewPerson()
	unit := "/units/" + id
	owner.Employ(stayer, id, nil).Want(http.StatusCreated)
	owner.Move(unit, "dissolved").Refused(http.StatusConflict, "invalid_transition")
	for _, state := range []string{"suspended", "active", "inactive", "dissolved"} {
		owner.Move(unit, state).Want(http.StatusOK)
	}
	owner.Patch(unit, JSON{"name": "Back"}).Refused(http.StatusConflict, "not_editable")
	owner.Put(unit+"/members/"+stayer, nil).Refused(http.StatusConflict, "not_editable")
	owner.Put(unit+"/components/metadata", JSON{}).Refused(http.StatusConflict, "not_editable")
	owner.Post("/units", JSON{"name": "Below", "unit_type": "team", "parent_id": id}).Invalid("parent_id")
	owner.Employ(owner.NewPerson(), id, nil).Invalid("unit_id")

	owner.Employ(stayer, id, JSON{"status": "terminated"}).Want(http.StatusOK)
	owner.Import("", owner.Get("/people/export").Body).Want(http.StatusOK).Has(JSON{"updated": 0})
	assert.Contains(t, owner.Delete(unit).Refused(http.StatusConflict, "in_use").Text("detail"), "employed")
}

func TestBadMetadataIsRefusedByItsPlaceAndChangesNothing(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	path := "/units/" + owner.NewUnit("") + "/components/metadata"
	metadata := JSON{
		"industry": "Retail", "size": "51-200", "website": "https://example.com/", "founding_date": "1999-12-31",
	}
	owner.Put(path, metadata).Want(http.StatusCreated)
	for field, bad := range (JSON{
		"industry": " ", "size": 51, "website": "example.com", "founding_date": "1999-02-30", "motto": "Onward",
	}) {
		owner.Put(path, JSON{field: bad}).Invalid(field)
	}
	owner.Get(path).Has(JSON{"version": 1, "data": metadata})
}

func TestABudgetIsExactAndItsAllocationsAreWithinItsTotal(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	path := "/units/" + owner.NewUnit("") + "/components/budget"
	parts := func(a, b any) []JSON { return []JSON{{"name": "A", "amount": a}, {"name": "B", "amount": b}} }
	owner.Put(path, JSON{"fiscal_year": 2030, "currency": "eur", "total": 0.3, "allocations": parts(0.1, 0.2)}).
		Want(http.StatusCreated)
	owner.Put(path, `{"fiscal_year": 2030, "currency": "EUR", "total": 1.25000005E7}`).
		Has(JSON{"data.total": "12500000.5"})
	kept := owner.Put(path, `{"fiscal_year": 2030, "currency": "eur", "total": 900719925474099301.10}`).
		Has(JSON{
			"data": JSON{"fiscal_year": 2030, "currency": "EUR", "total": "900719925474099301.10", "allocations": []string{}},
		}).Body

	for _, bad := range []struct {
		field   string
		changes JSON
	}{
		{"allocations", JSON{"allocations": parts("50", "50.0001")}},
		{"allocations[1].amount", JSON{"allocations": parts("200", "-100")}},
		{"allocations[1].name", JSON{"allocations": []JSON{{"name": "A", "amount": 1}, {"name": "A", "amount": 1}}}},
		{"total", JSON{"total": "1,000"}},
		{"total", JSON{"total": 1e30}},
		{"total", JSON{"total": nil}},
		{"currency", JSON{"currency": "Euro"}},
		{"currency", JSON{"currency": "ABC"}},
		{"fiscal_year", JSON{"fiscal_year": 30}},
		{"spent", JSON{"spent": 1}},
	} {
		budget := JSON{"fiscal_year": 2030, "currency": "EUR", "total": "100"}
		maps.Copy(budget, bad.changes)
		owner.Put(path, budget).Invalid(bad.field)
	}
	assert.JSONEq(t, kept, owner.Get(path).Body)
}
