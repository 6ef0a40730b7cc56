package people_test

import (
	"encoding/hex"
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"commandcentral/internal/app/apptest"
	"commandcentral/internal/platform/pgtest"
)

const birthday, passport = "1987-06-05", "QQ123456C"

var identity = JSON{
	"legal_name": "Ana Alves", "preferred_name": nil, "date_of_birth": birthday, "government_id": passport,
}

// assertNowhere looks in every table, the log, and all that shows entries or people.
func assertNowhere(t *testing.T, s *apptest.Server, person string, secrets ...string) {
	t.Helper()
	require.NoError(t, s.App.Sealer.Seal(t.Context()))
	places := map[string]string{"the log": s.Logs()}
	for _, table := range pgtest.Values[string](t, s.DB, `SELECT tablename FROM pg_tables WHERE schemaname = 'public'`) {
		places[table] = strings.Join(pgtest.Values[string](t, s.DB, `SELECT t::text FROM `+table+` t`), "\n")
	}
	for _, path := range []string{
		"/audit?limit=500", "/audit/export", "/audit/export?format=csv", "/events?limit=500", "/people", "/people/export",
	} {
		places[path] = s.Owner.Get(path).Want(http.StatusOK).Body
	}
	for _, path := range []string{
		"", "/history", "/versions/1", "/components", "/views/employee", "/views/ldap", "/views/ldap?format=ldif",
	} {
		places[path] = s.Owner.Get("/people/" + person + path).Want(http.StatusOK).Body
	}
	require.Contains(t, places["components"], "Ana Alves")
	require.Contains(t, places["/events?limit=500"], "components.identity.government_id")
	for place, content := range places {
		for _, secret := range secrets {
			assert.False(t, strings.Contains(content, secret) ||
				strings.Contains(content, hex.EncodeToString([]byte(secret))), "%s has %s", place, secret)
		}
	}
}

func TestSensitiveFieldsAreNowhereInTheClear(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	ghost := s.Owner.Create("/people", JSON{"email": "ana@example.com"})
	path := "/people/" + ghost + "/components/identity"
	s.Owner.With("Idempotency-Key", "first").Put(path, JSON{
		"legal_name": "Ana Alves", "date_of_birth": "1987-05-06", "government_id": "OLD99887766",
	})
	s.Owner.Put(path, identity).Want(http.StatusOK).Has(JSON{"data": identity, "withheld": []string{}})
	hidden := JSON{"old": "[redacted]", "new": "[redacted]"}
	s.Owner.LastEntry("entity_id=" + ghost).Has(JSON{
		"changes": JSON{"components.identity.date_of_birth": hidden, "components.identity.government_id": hidden},
	})

	s.Owner.NewMember("member").Put(path, identity).Want(http.StatusForbidden)
	for field, bad := range map[string]string{"date_of_birth": "2987-06-05", "government_id": passport + "\x01"} {
		assert.NotContains(t, s.Owner.Put(path, JSON{"legal_name": "A", field: bad}).Invalid(field).Body, bad[:9])
	}
	file := "email,government_id\nana@example.com," + passport
	assert.NotContains(t, s.Owner.Import("", file).Invalid("row 1, column government_id").Body, passport)
	s.Owner.With("Idempotency-Key", "second").Import("?skip_unknown_columns=true", file).Want(http.StatusOK)

	user := accept(s, invite(s, "ana@example.com", "member"), "Ana").Want(http.StatusOK).Text("user_id")
	s.Owner.Get("/people/" + user + "/components/identity").Has(JSON{"data": identity})
	assertNowhere(t, s, user, birthday, passport, "1987-05-06", "OLD99887766")
}

func TestWithoutTheRightSensitiveFieldsAreNeitherSeenNorLostNorGuessed(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	clerk := s.Owner.NewKey("people:read", "people:write")
	path := "/people/" + s.Owner.NewPerson() + "/components/identity"
	withheld := JSON{
		"data":     JSON{"legal_name": "Ana Alves", "preferred_name": nil},
		"withheld": []string{"date_of_birth", "government_id"},
	}
	clerk.Put(path, identity).Want(http.StatusCreated).Has(withheld)
	clerk.Get(path).Has(withheld)

	clerk.Put(path, JSON{"legal_name": "Ana Alves"}).Has(withheld).Has(JSON{"version": 1})
	clerk.Put(path, JSON{"legal_name": "Ana Lee"}).Has(JSON{"version": 2})
	clerk.Put(path, JSON{"legal_name": "Ana Lee", "date_of_birth": birthday}).Has(JSON{"version": 3})
	s.Owner.Get(path).Has(JSON{
		"data.legal_name": "Ana Lee", "data.date_of_birth": birthday, "data.government_id": passport,
	})

	s.Owner.Put(path, JSON{"legal_name": "Ana Lee"}).Has(JSON{"data.government_id": nil})
	assert.Zero(t, s.DB.Count(t, "components WHERE sealed IS NOT NULL"))
}

func TestABadComponentIsRefusedByItsPlace(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	owner, stranger := s.Owner, s.NewOrganization()
	person, unit := owner.NewPerson(), owner.NewUnit("")
	put := func(name string, data JSON) *apptest.Response {
		return owner.Put("/people/"+person+"/components/"+name, data)
	}

	put("identity", JSON{}).Invalid("legal_name")
	put("identity", JSON{"legal_name": "A", "date_of_birth": "05/06/1987"}).Invalid("date_of_birth")
	put("contact", JSON{"emails": []string{"a@example.com", "a"}}).Invalid("emails[1]")
	put("contact", JSON{"phones": []string{"call me"}}).Invalid("phones[0]")
	put("contact", JSON{"addresses": []string{stranger.NewLocation(0, 0)}}).Invalid("addresses[0]")
	for _, dn := range []string{"Ana Alves", "cn=", "common name=Ana", "cn=Alves, Ana"} {
		put("external_ids", JSON{"ldap_dn": dn}).Invalid("ldap_dn")
	}
	put("external_ids", JSON{"ad_sid": "1-5-21"}).Invalid("ad_sid")
	owner.Employ(person, stranger.NewUnit(""), nil).Invalid("unit_id")
	owner.Employ(person, uuid.Nil.String(), nil).Invalid("unit_id")
	owner.Employ(person, unit, JSON{"manager_id": stranger.ID}).Invalid("manager_id")
	owner.Employ(person, unit, JSON{"manager_id": person}).Invalid("manager_id")
	owner.Employ(person, unit, JSON{"end_date": "2020-01-30"}).Invalid("end_date")
	owner.Patch("/people/"+person, JSON{"location_id": uuid.NewString()}).Invalid("location_id")
	assert.Zero(t, s.DB.Count(t, "components"))
}

func TestPeopleAreLookedUpByTheirExternalIDs(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	ana, ben := owner.NewPerson(), owner.NewPerson()
	put := func(person string, ids JSON) *apptest.Response {
		return owner.Put("/people/"+person+"/components/external_ids", ids)
	}
	put(ana, JSON{
		"ldap_dn": `cn=Álves\, Ana,ou=People,dc=example`, "ad_sid": "s-1-5-21-7", "oauth_subjects": JSON{"idp": "aB"},
		"custom": JSON{"payroll": "42"},
	}).Want(http.StatusCreated)
	put(ben, JSON{"custom": JSON{"badge": "42"}}).Want(http.StatusCreated)

	for id, want := range map[string][]string{
		`CN=álves\2C  ana, OU=people, DC=Example`: {ana}, "S-1-5-21-7": {ana}, "aB": {ana}, "ab": {}, "42": {ben, ana},
	} {
		assert.Equal(t, want, owner.All("/people?limit=1&external_id="+url.QueryEscape(id), "id"), id)
	}
	assert.Equal(t, []string{ana}, owner.All("/people?external_id=42&external_system=custom:payroll", "id"))

	put(ben, JSON{"oauth_subjects": JSON{"idp": "aB"}}).Refused(http.StatusConflict, "already_exists").Has(JSON{
		"errors.0.field": "oauth_subjects.idp",
	})
	owner.Delete("/people/" + ana + "/components/external_ids").Want(http.StatusNoContent)
	put(ben, JSON{"oauth_subjects": JSON{"idp": "aB"}}).Want(http.StatusOK)
	assert.Empty(t, owner.All("/people?external_id=42", "id"))
}

func TestTwoNewManagersThatTogetherMakeACycleCannotBothSucceed(t *testing.T) {
	t.Parallel()
	for _, way := range []string{"component", "import"} {
		s := apptest.New(t)
		owner, unit := s.Owner, s.Owner.NewUnit("")
		var tops, bottoms [2]string
		for i := range tops {
			tops[i], bottoms[i] = owner.NewPerson(), owner.NewPerson()
			owner.Employ(tops[i], unit, nil).Want(http.StatusCreated)
			owner.Employ(bottoms[i], unit, JSON{"manager_id": tops[i]}).Want(http.StatusCreated)
		}
		file := "email,manager\n" + owner.Get("/people/"+tops[0]).Text("email") + "," + bottoms[1]

		// Neither can commit before both are under way.
		s.DB.Stall(t, `LOCK audit_entries`, 2)
		answers := apptest.Together(2, func(i int) *apptest.Response {
			if i == 0 && way == "import" {
				return owner.Import("", file)
			}
			return owner.Employ(tops[i], unit, JSON{"manager_id": bottoms[1-i]})
		})
		assert.Equal(t, map[int]int{http.StatusOK: 1, http.StatusUnprocessableEntity: 1}, apptest.Statuses(answers), way)
	}
}

func TestAMergeCarriesComponentsReportsAndUnits(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	owner := s.Owner
	home := owner.NewLocation(0, 0)
	unit := owner.NewUnit("")
	report := owner.NewPerson()
	ghost := owner.Create("/people", JSON{"email": "ana@example.com", "location_id": home})
	for name, data := range map[string]JSON{
		"identity": identity, "contact": {"addresses": []string{home}}, "external_ids": {"custom": JSON{"hr": "7"}},
		"x-desk": {"floor": 2},
	} {
		owner.Put("/people/"+ghost+"/components/"+name, data).Want(http.StatusCreated)
	}
	owner.Employ(ghost, unit, JSON{"manager_id": owner.ID, "employee_id": "E-7"}).Want(http.StatusCreated)
	owner.Employ(report, unit, JSON{"manager_id": ghost}).Want(http.StatusCreated)
	owner.Put("/units/"+unit+"/members/"+ghost, nil).Want(http.StatusOK)
	before := owner.Get("/people/" + ghost + "/components").Body

	user := accept(s, invite(s, "ana@example.com", "member"), "Ana").Want(http.StatusOK).Text("user_id")

	assert.Equal(t, before, owner.Get("/people/"+user+"/components").Body)
	owner.Get("/people/" + report + "/components/employment").Has(JSON{"data.manager_id": user})
	owner.Get("/units?member_id=" + user).Has(JSON{"items.0.members.#.person_id": []string{user}})
	for _, filter := range []string{
		"external_id=7", "employee_id=E-7", "manager_id=" + owner.ID, "location_id=" + home, "q=ana", "id=" + user,
	} {
		assert.Equal(t, []string{user}, owner.All("/people?"+filter, "id"), filter)
	}
	assert.Equal(t, []string{user, user, user, user, user, report, unit, ghost},
		owner.LastEntry("event_name=person.merged").Texts("side_effects.#.entity_id"))
	assert.Zero(t, s.DB.Count(t, "components WHERE owner_id = $1", ghost))
	owner.Patch("/people/"+user, JSON{"email": "other@example.com"}).Refused(http.StatusConflict, "not_editable")
}

func TestADeletedGhostTakesItsComponentsAlongUnlessItHasReports(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	owner, unit := s.Owner, s.Owner.NewUnit("")
	ghost := owner.Create("/people", JSON{"email": "ana@example.com", "employment_status": "inactive"})
	owner.Employ(ghost, unit, nil).Want(http.StatusCreated)
	owner.Employ(owner.ID, unit, JSON{"manager_id": ghost}).Want(http.StatusCreated)
	assert.Contains(t, owner.Delete("/people/"+ghost).Refused(http.StatusConflict, "in_use").Text("detail"), "reports")

	owner.Delete("/people/" + owner.ID + "/components/employment").Want(http.StatusNoContent)
	owner.Delete("/people/" + ghost).Want(http.StatusNoContent)
	assert.Zero(t, s.DB.Count(t, "components")+s.DB.Count(t, "employments"))
}
