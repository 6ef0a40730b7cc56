package assignments_test

import (
	"net/http"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"commandcentral/internal/app/apptest"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/ids"
)

type JSON = apptest.JSON

func TestMain(m *testing.M) { apptest.Main(m) }

func TestAnUpsertFillsOrReplacesAndARepeatChangesNothing(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	agency, key := s.Owner.Agency(), s.Owner.NewKey("assignments:write")
	client := agency.Post("/clients", JSON{"name": "Acme"}).Text("client.id")
	role := agency.RoleID("ppc_strategist")
	ana := agency.NewGhost()
	bo := agency.NewGhost()

	first := agency.Post("/assignments/upsert", JSON{"clientId": client, "teamMemberId": ana, "roleId": role}).
		Want(http.StatusOK)
	id := first.Text("assignment.id")
	first.Has(JSON{"assignment": JSON{
		"id": id, "clientId": client, "brandId": nil, "teamMemberId": ana, "roleId": role,
		"assignedAt": first.Text("assignment.assignedAt"), "assignedBy": s.Owner.ID,
	}})

	entries := s.DB.Count(t, "audit_entries")
	assert.Equal(t, first.Body, key.Agency().Post("/assignments/upsert", apptest.Slot(client, "", role, ana)).Body)
	assert.Equal(t, entries, s.DB.Count(t, "audit_entries"))

	key.Agency().Post("/assignments/upsert", apptest.Slot(client, "", role, bo)).
		Has(JSON{"assignment.id": id, "assignment.teamMemberId": bo, "assignment.assignedBy": key.ID})
	s.Owner.LastEntry("entity_id=" + id).
		Has(JSON{
			"event_name": "assignment.updated", "entity_name": "PPC Strategist, Acme",
			"changes.person_id": JSON{"old": ana, "new": bo},
		})
}

func TestSimultaneousUpsertsOfOneSlotAllSucceedAndLeaveOneHolder(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	replicas := []apptest.Agency{s.Owner.Agency(), s.Replica().Owner.Agency()}
	agency := replicas[0]
	client := agency.NewClient()
	role := agency.RoleID("brand_manager")
	people := make([]string, 16)
	for i := range people {
		people[i] = agency.NewGhost()
	}
	for filled, brand := range []string{"", agency.NewBrand(client)} {
		s.DB.Stall(t, `LOCK assignments IN SHARE MODE`, 4) // none fills the slot before several are under way
		answers := apptest.Together(len(people), func(i int) *apptest.Response {
			return replicas[i%2].Post("/assignments/upsert", apptest.Slot(client, brand, role, people[i]))
		})
		assert.Equal(t, map[int]int{http.StatusOK: len(people)}, apptest.Statuses(answers))

		id := answers[0].Text("assignment.id")
		holder := agency.Get("/bootstrap").Has(JSON{"assignments.#": filled + 1}).
			Text(`assignments.#(id=="` + id + `").teamMemberId`)
		holders := s.Owner.All("/audit?entity_id="+id, "changes.person_id.new")
		assert.ElementsMatch(t, people, holders)
		assert.Equal(t, holders[0], holder, "the last entry names who holds it")
	}
}

func TestUpsertsDuringADeleteLeaveNothingBehind(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	agency := s.Owner.Agency()
	client, roles := agency.NewClient(), agency.Get("/roles").Texts("roles.#.id")
	brand := agency.NewBrand(client)

	for _, doomed := range []struct{ path, brand string }{{"/brands/" + brand, brand}, {"/clients/" + client, ""}} {
		answers := apptest.Together(len(roles)+1, func(i int) *apptest.Response {
			if i == len(roles) {
				return agency.Delete(doomed.path).Want(http.StatusOK)
			}
			return agency.Post("/assignments/upsert", apptest.Slot(client, doomed.brand, roles[i], s.Owner.ID))
		})
		statuses := apptest.Statuses(answers)
		assert.Equal(t, len(answers), statuses[http.StatusOK]+statuses[http.StatusBadRequest], statuses)
		agency.Get("/bootstrap").Has(JSON{"assignments": []string{}})
	}
}

func TestAnUpsertThatBreaksARuleSaysWhichAndChangesNothing(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	agency, elsewhere := s.Owner.Agency(), s.NewOrganization().Agency()
	client := agency.NewClient()
	archived := agency.NewClient()
	role := agency.RoleID("brand_manager")
	ana := agency.NewGhost()
	inactive := agency.NewGhost()
	othersBrand := agency.NewBrand(agency.NewClient())
	stranger, strangeClient := elsewhere.NewGhost(), elsewhere.NewClient()
	agency.Assign(client, "", role, s.Owner.ID)
	agency.Post("/team/"+inactive+"/archive", nil).Want(http.StatusOK)
	agency.Post("/clients/"+archived+"/archive", nil).Want(http.StatusOK)
	before, entries := agency.Get("/bootstrap").Body, s.DB.Count(t, "audit_entries")

	upsert := func(body JSON) *apptest.Response { return agency.Post("/assignments/upsert", body) }
	for says, body := range map[string]JSON{
		"brandId names a brand of another client":    apptest.Slot(client, othersBrand, role, ana),
		"brandId names no brand":                     apptest.Slot(client, uuid.NewString(), role, ana),
		"teamMemberId names no person":               apptest.Slot(client, "", role, stranger),
		"teamMemberId names someone who is inactive": apptest.Slot(client, "", role, inactive),
		"clientId names no client":                   apptest.Slot(strangeClient, "", role, ana),
		"roleId names no role":                       apptest.Slot(client, "", elsewhere.RoleID("brand_manager"), ana),
	} {
		upsert(body).Fails(http.StatusBadRequest, "validation_failed", says)
	}
	upsert(apptest.Slot(archived, "", role, ana)).Fails(http.StatusConflict, "client_archived", "Make it active first")
	agency.Post("/clients/"+archived+"/brands", JSON{"name": "Late"}).
		Fails(http.StatusConflict, "client_archived", "is archived")
	assert.Equal(t, upsert(apptest.Slot(client, "", role, uuid.NewString())).Body,
		upsert(apptest.Slot(client, "", role, stranger)).Body)

	assert.Equal(t, before, agency.Get("/bootstrap").Body)
	assert.Equal(t, entries, s.DB.Count(t, "audit_entries"))
}

func TestAHeldUpsertNamesItsApprovalAndPassesOnceThatIsGiven(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	agency, approver := owner.Agency(), owner.NewMember("admin")
	slot := apptest.Slot(agency.NewClient(), "", agency.RoleID("brand_manager"), agency.NewGhost())
	owner.Enact(apptest.Needing(JSON{"minimum_approvals": 1}, "assignment.created"))

	approval := agency.Post("/assignments/upsert", slot).Want(http.StatusForbidden).
		Has(JSON{"error.@keys": []string{"code", "message", "approval_id"}, "error.code": "approval_required"}).
		Text("error.approval_id")
	agency.Post("/assignments/upsert", slot).Want(http.StatusForbidden).Has(JSON{"error.approval_id": approval})
	approver.Approve("/approvals/" + approval).Has(JSON{"state": "approved"})
	agency.Post("/assignments/upsert", slot).Want(http.StatusOK)
}

func TestRemovingWhatIsNotThereSucceedsAndTouchesNothing(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	agency, elsewhere := s.Owner.Agency(), s.NewOrganization().Agency()
	theirs := elsewhere.Assign(elsewhere.NewClient(), "", elsewhere.RoleID("brand_manager"), elsewhere.ID)
	entries := s.DB.Count(t, "audit_entries")

	for _, id := range []string{uuid.NewString(), theirs} {
		agency.Post("/assignments/remove", JSON{"assignmentId": id}).Want(http.StatusOK).Has(JSON{"@this": JSON{"ok": true}})
	}
	elsewhere.Get("/bootstrap").Has(JSON{"assignments.#.id": []string{theirs}})
	assert.Equal(t, entries, s.DB.Count(t, "audit_entries"))
}

func TestWorkGoesToTheBrandsHolderThenTheClientsAndNeverToTheInactive(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	agency := s.Owner.Agency()
	client := agency.NewClient()
	role := agency.RoleID("brand_manager")
	ana := agency.NewGhost()
	bo := agency.NewGhost()
	brand := agency.NewBrand(client)
	ctx := gate.AsSystem(t.Context(), uuid.MustParse(s.Owner.OrganizationID()))
	holder := func(brand *uuid.UUID) string {
		id, err := gate.Read(ctx, s.App.Gate, func(tx *gate.Tx) (*uuid.UUID, error) {
			return s.App.Holder(tx, uuid.MustParse(client), brand, uuid.MustParse(role))
		})
		require.NoError(t, err)
		return ids.Of(id).String()
	}
	ofBrand, nobody := new(uuid.MustParse(brand)), uuid.Nil.String()

	assert.Equal(t, nobody, holder(ofBrand))
	agency.Assign(client, brand, role, bo)
	assert.Equal(t, nobody, holder(nil))
	agency.Assign(client, "", role, ana)
	assert.Equal(t, []string{ana, bo}, []string{holder(nil), holder(ofBrand)})
	agency.Post("/team/"+bo+"/archive", nil).Want(http.StatusOK)
	assert.Equal(t, ana, holder(ofBrand))
	agency.Post("/team/"+ana+"/archive", nil).Want(http.StatusOK)
	assert.Equal(t, nobody, holder(ofBrand))
}
