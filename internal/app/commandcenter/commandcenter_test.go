package commandcenter_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"

	"commandcentral/internal/app/apptest"
	"commandcentral/internal/app/commandcenter"
)

type JSON = apptest.JSON

func TestMain(m *testing.M) { apptest.Main(m) }

func TestAMemberReadsTheDebriefRoutesAndNothingElse(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	agency := s.Owner.Agency()
	client := agency.Post("/clients", JSON{"name": "Acme", "notes": "Pays late"}).Text("client.id")
	brand := agency.NewBrand(client)
	targets := strings.NewReplacer(
		"clients/{id}", "clients/"+client, "brands/{id}", "brands/"+brand,
		"team/{id}", "team/"+agency.NewGhost(), "roles/{id}", "roles/"+agency.RoleID("brand_manager"),
		"debrief/routing", "debrief/routing?brandId="+brand)

	member := s.Owner.NewMember("member")
	for _, caller := range []*apptest.Client{member, s.Owner.NewKey("assignments:read")} {
		var answers []*apptest.Response
		for _, op := range s.App.API.Operations {
			path, ours := strings.CutPrefix(op.Path, commandcenter.Prefix)
			if !ours {
				continue
			}
			var body any
			if op.ID == "create-brand" {
				body = JSON{"name": "Rocket"}
			}
			answer := caller.Agency().Do(op.Method, targets.Replace(path), body)
			answers = append(answers, answer)
			if strings.HasPrefix(path, "/debrief/") {
				assert.Contains(t, answer.Want(http.StatusOK).Body, brand)
			} else {
				answer.Fails(http.StatusForbidden, "forbidden", "needs the permission")
			}
		}
		assert.Equal(t, map[int]int{http.StatusOK: 2, http.StatusForbidden: 22}, apptest.Statuses(answers))
	}
	assert.NotContains(t, member.Get("/audit?limit=500").Want(http.StatusOK).Body, "Pays late")
	s.Owner.NewMember("admin").Agency().Get("/bootstrap").Want(http.StatusOK)
	s.Owner.NewKey("assignments:read_all").Agency().Get("/bootstrap").
		Fails(http.StatusForbidden, "forbidden", "people:read")
}

func TestTheViewsHaveExactlyTheFrontEndsShapes(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	agency := owner.Agency()
	agency.Get("/bootstrap").Has(JSON{
		"@keys": []string{"roles", "clients", "teamMembers", "assignments"}, "clients": []string{}, "assignments": []string{},
	})
	client := agency.Post("/clients", JSON{"name": "Acme"}).Text("client.id")
	agency.Get("/clients").Has(JSON{"@this": JSON{"clients": []JSON{
		{
			"id": client, "name": "Acme", "status": "active", "notes": nil,
			"brands": []string{}, "brandCount": 0, "coverage": 0,
		},
	}}})
	agency.Get("/clients/" + client + "/org-chart").Has(JSON{"@this": JSON{"rows": []string{}}})

	brand, role := agency.NewBrand(client), agency.RoleID("brand_manager")
	ana := agency.Post("/team", JSON{"email": "ana@example.com", "fullName": "Ana Alves"}).Text("teamMember.id")
	agency.Assign(client, brand, role, ana)
	agency.Assign(client, "", role, owner.ID)
	agency.Post("/team/"+ana+"/archive", nil).Want(http.StatusOK)

	agency.Get("/clients/" + client + "/org-chart").Has(JSON{"rows": []JSON{{
		"clientId": client, "brandId": nil, "roleSlug": "brand_manager", "roleName": "Brand Manager",
		"teamMemberId": owner.ID, "teamMemberName": nil, "teamMemberEmail": owner.Email, "employmentStatus": "active",
		"benchStatus": "assigned",
	}, {
		"clientId": client, "brandId": brand, "roleSlug": "brand_manager", "roleName": "Brand Manager",
		"teamMemberId": ana, "teamMemberName": "Ana Alves", "teamMemberEmail": "ana@example.com",
		"employmentStatus": "inactive", "benchStatus": "unavailable",
	}}})
	agency.Get("/debrief/routing?brandId=" + brand).
		Has(JSON{"@this": JSON{"clientId": client, "brandId": brand, "roles": []JSON{{
			"roleSlug": "brand_manager", "roleName": "Brand Manager", "teamMemberId": ana, "teamMemberName": "Ana Alves",
			"teamMemberEmail": "ana@example.com",
		}}}})
	agency.Get("/bench").Has(JSON{
		"teamMembers.#.id": []string{owner.ID}, "teamMembers.0.assignmentCount": 1, "teamMembers.0.benchStatus": "assigned",
	})
}

func TestEveryErrorIsInTheFrontEndsShape(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	agency := s.Owner.Agency()
	const invalid, bad = "validation_failed", http.StatusBadRequest

	s.Anonymous().Agency().Get("/bootstrap").Fails(http.StatusUnauthorized, "unauthenticated", "")
	agency.Get("/nowhere").Fails(http.StatusNotFound, "not_found", "no such route")
	agency.Put("/clients", nil).Fails(http.StatusMethodNotAllowed, "method_not_allowed", "GET, POST")
	agency.Post("/clients", `{"name": `).Fails(bad, "malformed_request", "line 1, column")
	agency.Post("/clients", JSON{"name": " "}).Fails(bad, invalid, "name must not be blank")
	agency.Post("/clients", JSON{"name": "Acme", "notes": "a\x00b"}).Fails(bad, invalid, "notes must not hold the NUL")
	agency.Post("/team", JSON{"email": "ana@example.com", "slackUserId": 7}).
		Fails(bad, invalid, "slackUserId must be a string")
	agency.Post("/team", JSON{"email": "ana@example.com", "employmentStatus": ""}).
		Fails(bad, invalid, "employmentStatus must be one of")
	agency.Get("/clients/acme").Fails(bad, invalid, "id must be a UUID")
	agency.Get("/debrief/routing").Fails(bad, invalid, "brandId is required")
	agency.Get("/debrief/routing?brandId="+uuid.NewString()).Fails(http.StatusNotFound, "not_found", "no such brand")
	agency.Post("/assignments/upsert", JSON{"client_id": uuid.NewString()}).
		Fails(bad, invalid,
			"clientId is required. client_id is not a known field. roleId is required. teamMemberId is required.")
}

func TestARepeatUnderAnIdempotencyKeyGetsTheFirstAnswer(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	client := s.Owner.Agency().NewClient()
	for path, body := range map[string]JSON{
		"/team": {
			"email": "ana@example.com", "displayName": "Ana", "avatarUrl": "https://example.com/a.png",
		},
		"/clients":                       {"name": "Acme"},
		"/clients/" + client + "/brands": {"name": "Rocket", "amazonMarketplaces": []string{"US"}},
	} {
		agency := s.Owner.With("Idempotency-Key", path).Agency()
		assert.Equal(t, agency.Post(path, body).Want(http.StatusCreated).Body,
			agency.Post(path, body).Want(http.StatusCreated).Body)
	}
}

func TestBootstrapTakesTheSameNumberOfStatementsWhateverItHolds(t *testing.T) {
	t.Parallel()
	tap := apptest.NewTap(t)
	s := apptest.New(t, tap.Option)
	agency := s.Owner.Agency()
	role := agency.RoleID("brand_manager")
	statementsWith := func(more int) int {
		for range more {
			client := agency.NewClient()
			agency.Assign(client, agency.NewBrand(client), role, agency.NewGhost())
		}
		statements := func() int {
			before := tap.Statements()
			agency.Get("/bootstrap").Want(http.StatusOK)
			return tap.Statements() - before
		}
		return min(statements(), statements()) // one may also have set up a new connection
	}
	few := statementsWith(1)
	assert.Positive(t, few)
	assert.Equal(t, few, statementsWith(20))
}

func TestBootstrapShowsOneMoment(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	agency := s.Owner.Agency()
	agency.Assign(agency.NewClient(), "", agency.RoleID("brand_manager"), s.Owner.ID)
	before := agency.Get("/bootstrap").Body

	// Assignments are read last. They go while the request waits for them, after it has read the clients.
	s.DB.Stall(t, `LOCK assignments; DELETE FROM assignments`, 1)
	assert.Equal(t, before, agency.Get("/bootstrap").Body)
	agency.Get("/bootstrap").Has(JSON{"assignments": []string{}})
}
