package locations_test

import (
	"fmt"
	"maps"
	"math"
	"net/http"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"pgregory.net/rapid"

	"commandcentral/internal/app/apptest"
)

type JSON = apptest.JSON

func TestMain(m *testing.M) { apptest.Main(m) }

func address(changes JSON) JSON {
	a := JSON{"street1": "1 Sample Street", "locality": "Zürich", "region": "ZH", "country": "che", "postal_code": "8001"}
	maps.Copy(a, changes)
	return a
}

func TestLocationsOfEveryTypeAreKeptAndFound(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	room := JSON{
		"platform": "Chat", "platform_id": "C1", "url": "https://chat.example.com/1", "platform_data": JSON{"seats": 12},
	}
	region := owner.Create("/locations", JSON{
		"name": "Europe", "location_type": "logical", "metadata": JSON{"code": "EU"},
	})
	online := owner.Create("/locations", JSON{"name": "Lobby", "location_type": "virtual", "virtual": room})
	office := owner.Create("/locations", JSON{
		"name": "Office", "location_type": "physical", "parent_id": region, "address": address(nil),
	})
	owner.Post("/locations", JSON{
		"name": "Studio", "location_type": "hybrid", "virtual": room, "coordinates": JSON{"latitude": 0, "longitude": -180},
	}).Want(http.StatusCreated).Has(JSON{
		"virtual": room, "address": nil,
		"coordinates": JSON{"latitude": 0, "longitude": -180, "altitude": nil, "coordinate_system": "WGS84"},
	})
	owner.Get("/locations/" + office).Has(JSON{
		"address": address(JSON{"country": "CH", "street2": nil}), "coordinates": nil, "virtual": nil,
	})
	owner.Patch("/locations/"+office, JSON{"address": address(JSON{"street2": "Harbour House"})}).Want(http.StatusOK)

	for filter, want := range map[string]string{
		"location_type=virtual": online, "parent_id=" + region: office, "root=false": office, "country=ch": office,
		"q=zuri":    office,
		"q=harbour": office,
	} {
		assert.Equal(t, []string{want}, owner.All("/locations?"+filter, "id"), filter)
	}
	owner.Patch("/locations/"+office, JSON{"location_type": "virtual"}).Invalid("address")
	owner.Patch("/locations/"+office, JSON{"location_type": "virtual", "address": nil}).Want(http.StatusOK)
}

func TestABadLocationIsRefusedByItsPlaceAndChangesNothing(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	path := "/locations/" + s.Owner.NewLocation(1, 1)
	entries := s.DB.Count(t, "audit_entries")
	for _, bad := range []struct {
		field string
		body  JSON
	}{
		{"address.street1", JSON{"address": address(JSON{"street1": " \u00a0"})}},
		{"address.postal_code", JSON{"address": address(JSON{"postal_code": ""})}},
		{"address.region", JSON{"address": address(JSON{"region": nil, "country": "US"})}},
		{"address.country", JSON{"address": address(JSON{"country": "Switzerland"})}},
		{"address.country", JSON{"address": address(JSON{"country": "UK"})}},
		{"address.country", JSON{"address": address(JSON{"country": "EU"})}},
		{"address.country", JSON{"address": address(JSON{"country": "XX"})}},
		{"address.country", JSON{"address": address(JSON{"country": "756"})}},
		{"coordinates.latitude", JSON{"coordinates": JSON{"latitude": 90.0001, "longitude": 0}}},
		{"coordinates.longitude", JSON{"coordinates": JSON{"latitude": 0, "longitude": -181}}},
		{"coordinates.longitude", JSON{"coordinates": JSON{"latitude": 0}}},
		{"coordinates.latitude", JSON{"coordinates": JSON{"latitude": "47,3", "longitude": 0}}},
		{"coordinates", JSON{"location_type": "virtual", "coordinates": JSON{"latitude": 0, "longitude": 0}}},
		{"virtual", JSON{"virtual": JSON{"platform": "Chat", "platform_id": "1"}}},
		{"virtual.url", JSON{
			"location_type": "hybrid", "virtual": JSON{"platform": "Chat", "platform_id": "1", "url": "ftp://example.com"},
		}},
		{"parent_id", JSON{"parent_id": uuid.NewString()}},
		{"parent_id", JSON{"parent_id": uuid.Nil}},
	} {
		s.Owner.Patch(path, bad.body).Invalid(bad.field)
		whole := JSON{"name": "New", "location_type": "physical"}
		maps.Copy(whole, bad.body)
		s.Owner.Post("/locations", whole).Invalid(bad.field)
	}
	assert.Equal(t, entries, s.DB.Count(t, "audit_entries"))
}

func TestDistancesMatchPublishedAndDerivedFigures(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	const radius = 6371008.8
	for name, c := range map[string]struct {
		from, to [2]float64
		// Sources use different radii, so each figure is given as its angle.
		radians, tolerance float64
	}{
		// Ed Williams, Aviation Formulary V1.46, "Worked Examples": https://edwilliams.org/avform.htm
		"Los Angeles to New York": {
			[2]float64{33 + 57.0/60, -(118 + 24.0/60)}, [2]float64{40 + 38.0/60, -(73 + 47.0/60)}, 0.623585, 5,
		},
		// Rosetta Code, "Haversine formula", in km on a sphere of 6372.8 km: https://rosettacode.org/wiki/Haversine_formula
		"Nashville to Los Angeles": {
			[2]float64{36.12, -86.67}, [2]float64{33.94, -118.40}, 2887.2599506071103 / 6372.8, 0.001,
		},
		// The rest are derived: that pair turned about the axis, and arcs whose angles can be read off their coordinates.
		"the same, over the line": {
			[2]float64{36.12, -160}, [2]float64{33.94, 168.27}, 2887.2599506071103 / 6372.8, 0.001,
		},
		"a degree over the date line": {[2]float64{0, 179.5}, [2]float64{0, -179.5}, math.Pi / 180, 0.001},
		"both sides of the date line": {[2]float64{10, 180}, [2]float64{10, -180}, 0, 0},
		"pole to pole":                {[2]float64{90, 0}, [2]float64{-90, 77}, math.Pi, 0.001},
		"a pole by two longitudes":    {[2]float64{90, -120}, [2]float64{90, 45}, 0, 0},
		"over a pole":                 {[2]float64{89, 0}, [2]float64{89, 180}, math.Pi / 90, 0.001},
		"antipodes":                   {[2]float64{40.4, -3.7}, [2]float64{-40.4, 176.3}, math.Pi, 0.5},
	} {
		from := owner.NewLocation(c.from[0], c.from[1])
		to := owner.NewLocation(c.to[0], c.to[1])
		meters := owner.Get("/locations/" + from + "/distance?to=" + to).Want(http.StatusOK).Get("meters").Float()
		assert.InDelta(t, c.radians*radius, meters, c.tolerance, name)
	}
}

func TestADistanceNeedsTwoLocationsWithCoordinates(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	here := owner.NewLocation(0, 0)
	nowhere := owner.Create("/locations", JSON{"name": "Europe", "location_type": "logical"})
	owner.Get("/locations/" + here + "/distance?to=" + nowhere).Invalid("to")
	owner.Get("/locations/" + nowhere + "/distance?to=" + here).Invalid("id")
	owner.Get("/locations/" + here + "/distance").Invalid("to")
}

func TestARadiusFindsExactlyWhatIsWithinIt(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	latitudes := rapid.OneOf(rapid.SampledFrom([]float64{90, -90, 89.9, 0, 1e-300}), rapid.Float64Range(-90, 90))
	longitudes := rapid.OneOf(rapid.SampledFrom([]float64{180, -180, 179.9, -179.9}), rapid.Float64Range(-180, 180))
	var ids []string
	for seed := range 30 {
		ids = append(ids, owner.NewLocation(latitudes.Example(seed), longitudes.Example(seed+1000)))
	}
	for i, center := range ids {
		all := owner.Get("/locations?radius_meters=1e9&near=" + center).Want(http.StatusOK).Has(JSON{"items.#": len(ids)}).
			Get("items").Array()
		for _, radius := range []float64{0, 30_000, min(all[(i*7)%len(all)].Get("distance_meters").Float(), 19e6), 12e6} {
			want := []string{}
			for _, l := range all {
				if l.Get("distance_meters").Float() <= radius {
					want = append(want, l.Get("id").Str)
				}
			}
			assert.Equal(t, want, owner.All(fmt.Sprintf("/locations?limit=20&near=%s&radius_meters=%f", center, radius), "id"),
				radius)
		}
	}

	east := owner.NewLocation(-16.5, 179.95)
	assert.Equal(t, []string{east}, owner.All("/locations?near=-16.5,-179.95&radius_meters=11000", "id"))
	assert.Empty(t, owner.All("/locations?near=-16.5,-179.95&radius_meters=10000", "id"))
	for query, field := range map[string]string{
		"near=1,2": "radius_meters", "radius_meters=1": "near", "near=91,0&radius_meters=1": "near",
		"near=NaN,0&radius_meters=1": "near", "near=0,0&radius_meters=-1": "radius_meters",
	} {
		owner.Get("/locations?" + query).Invalid(field)
	}
}

func TestTwoMovesThatTogetherMakeACycleCannotBothSucceed(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	owner := s.Owner
	var tops, bottoms [2]string
	for i := range tops {
		tops[i], bottoms[i] = owner.NewLocation(0, 0), owner.NewLocation(0, 0)
		owner.Patch("/locations/"+bottoms[i], JSON{"parent_id": tops[i]}).Want(http.StatusOK)
	}
	owner.Patch("/locations/"+tops[0], JSON{"parent_id": tops[0]}).Invalid("parent_id")

	// Neither can commit before both are under way.
	s.DB.Stall(t, `LOCK audit_entries`, 2)
	answers := apptest.Together(2, func(i int) *apptest.Response {
		return owner.Patch("/locations/"+tops[i], JSON{"parent_id": bottoms[1-i]})
	})
	assert.Equal(t, map[int]int{http.StatusOK: 1, http.StatusUnprocessableEntity: 1}, apptest.Statuses(answers))
}

func TestALocationStaysWhileAnythingNamesIt(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	for says, name := range map[string]func(id string) *apptest.Response{
		"others inside": func(id string) *apptest.Response {
			return owner.Patch("/locations/"+owner.NewLocation(0, 0), JSON{"parent_id": id})
		},
		"People are at": func(id string) *apptest.Response {
			return owner.Patch("/people/"+owner.NewPerson(), JSON{"location_id": id})
		},
		"a unit's": func(id string) *apptest.Response {
			return owner.Patch("/units/"+owner.NewUnit(""), JSON{"location_ids": []string{id}})
		},
		"addresses": func(id string) *apptest.Response {
			return owner.Put("/people/"+owner.NewPerson()+"/components/contact", JSON{"addresses": []string{id}})
		},
	} {
		id := owner.NewLocation(0, 0)
		assert.Less(t, name(id).Status, http.StatusMultipleChoices)
		assert.Contains(t, owner.Delete("/locations/"+id).Refused(http.StatusConflict, "in_use").Text("detail"), says)
	}
}

func TestAnAddressNeedsOnlyWhatItsCountryHas(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	at := func(address JSON) *apptest.Response {
		address["street1"] = "1 Sample Street"
		return owner.Post("/locations", JSON{
			"name": apptest.Unique("office"), "location_type": "physical", "address": address,
		})
	}
	at(JSON{"country": "HK", "locality": "Kowloon"}).Want(http.StatusCreated).Has(JSON{
		"address.region": "", "address.postal_code": "",
	})
	at(JSON{"country": "AE", "locality": "Dubai", "region": nil, "postal_code": ""}).Want(http.StatusCreated)
	at(JSON{"country": "SG", "postal_code": "018989"}).Want(http.StatusCreated)
	at(JSON{"country": "DE", "locality": "Berlin", "postal_code": "10115"}).Want(http.StatusCreated)
	at(JSON{"country": "DE", "locality": "Berlin"}).Invalid("address.postal_code")
	at(JSON{"country": "US", "locality": "Austin", "postal_code": "78701"}).Invalid("address.region")
	at(JSON{"country": "FR", "postal_code": "75001"}).Invalid("address.locality")
}

func TestNearestFirstHoldsAcrossPages(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	far := owner.NewLocation(3, 0)
	near := owner.NewLocation(0, 1)
	twin := owner.NewLocation(0, 1)
	middle := owner.NewLocation(-2, 0)
	assert.Equal(t, []string{near, twin, middle, far},
		owner.All("/locations?near=0,0&radius_meters=1000000&nearest_first=true&limit=1", "id"))
	owner.Get("/locations?nearest_first=true").Invalid("near")
}
