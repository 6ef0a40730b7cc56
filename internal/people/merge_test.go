package people_test

import (
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"commandcentral/internal/app"
	"commandcentral/internal/app/apptest"
	"commandcentral/internal/platform/pgtest"
)

func invite(s *apptest.Server, email, role string) (token string) {
	return s.Owner.Post("/invitations", JSON{"email": email, "role": role}).Want(http.StatusCreated).Text("token")
}

func accept(s *apptest.Server, token, name string) *apptest.Response {
	return s.Anonymous().Post("/invitations/accept", JSON{"token": token, "password": apptest.Password, "name": name})
}

// busyGhost has every field filled, and holds a slot at a client and at its brand.
func busyGhost(agency apptest.Agency) (id string, assignments []string) {
	id = agency.Post("/team", JSON{
		"email": "Ana@Example.com", "displayName": "Ana", "fullName": "Ana Alves", "avatarUrl": "https://example.com/ana.png",
		"isAdmin": true, "allowedTools": []string{"debrief"}, "employmentStatus": "contractor", "clickupUserId": "42",
		"slackUserId": "U42",
	}).Want(http.StatusCreated).Text("teamMember.id")
	client, role := agency.NewClient(), agency.RoleID("brand_manager")
	return id, []string{agency.Assign(client, "", role, id), agency.Assign(client, agency.NewBrand(client), role, id)}
}

func TestAcceptingAnInvitationMergesTheGhost(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	agency := s.Owner.Agency()
	ghost, assignments := busyGhost(agency)
	before := agency.Get("/bootstrap")

	user := accept(s, invite(s, "ana@example.com", "member"), "A. Alves").Want(http.StatusOK).Text("user_id")

	agency.TeamMember(user).Has(JSON{"@this": JSON{
		"id": user, "authUserId": user, "email": "ana@example.com", "displayName": "Ana", "fullName": "Ana Alves",
		"avatarUrl": "https://example.com/ana.png", "allowedTools": []string{"debrief"}, "employmentStatus": "contractor",
		"benchStatus": "assigned", "clickupUserId": "42", "slackUserId": "U42",
		"isAdmin": false, // the invitation decides, not the proposal
	}})
	after := agency.Get("/bootstrap").Has(JSON{
		"assignments.#.id": assignments, "assignments.#.teamMemberId": []string{user, user},
		"assignments.#.assignedAt": before.Texts("assignments.#.assignedAt"),
		"assignments.#.assignedBy": []string{s.Owner.ID, s.Owner.ID},
	})
	assert.NotContains(t, after.Body, ghost)

	merged := s.Owner.LastEntry("event_name=person.merged").Has(JSON{
		"entity_id": user, "actor_id": user, "extra_data.merged_person_id": ghost,
	})
	moved := `side_effects.#(event_name=="assignment.updated")#.entity_id`
	merged.Has(JSON{moved: assignments, `side_effects.#(event_name=="person.deleted")#.entity_id`: []string{ghost}})
	s.Owner.LastEntry("event_name=invitation.accepted").Has(JSON{moved: assignments})
	for _, id := range assignments {
		s.Owner.LastEntry("entity_id=" + id).Has(JSON{"changes": JSON{"person_id": JSON{"old": ghost, "new": user}}})
	}
}

func TestAMergeThatFailsHalfWayLeavesTheGhostWhole(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	s.Faulty = true
	agency := s.Owner.Agency()
	busyGhost(agency)
	token := invite(s, "ana@example.com", "member")
	before, entries := agency.Get("/bootstrap").Body, s.DB.Count(t, "audit_entries")

	// The client's assignment moves, and then the brand's cannot.
	s.DB.Exec(t, `CREATE TRIGGER fail BEFORE UPDATE ON assignments FOR EACH ROW WHEN (NEW.brand_id IS NOT NULL)
		EXECUTE FUNCTION refuse_change()`)
	accept(s, token, "Ana").Want(http.StatusInternalServerError)
	assert.Equal(t, before, agency.Get("/bootstrap").Body)
	assert.Equal(t, entries, s.DB.Count(t, "audit_entries"))
	assert.Zero(t, s.DB.Count(t, `users WHERE email = 'ana@example.com'`))

	s.DB.Exec(t, `DROP TRIGGER fail ON assignments`)
	user := accept(s, token, "Ana").Want(http.StatusOK).Text("user_id")
	agency.Get("/bootstrap").Has(JSON{"assignments.#.teamMemberId": []string{user, user}})
}

func TestTheMergeHandlesEveryForeignKeyToPeople(t *testing.T) {
	t.Parallel()
	server, err := app.Describe()
	require.NoError(t, err)
	var handled []string
	for _, reference := range server.People.References {
		handled = append(handled, reference.Table+"."+reference.Column)
	}
	db := pgtest.New(t)
	const foreignKeys = `
		SELECT k.conrelid::regclass || '.' || a.attname
		FROM pg_constraint k JOIN pg_attribute a ON a.attrelid = k.conrelid AND a.attnum = ANY (k.conkey)
		WHERE k.contype = 'f' AND k.confrelid = 'people'::regclass AND a.attname <> 'organization_id'`
	assert.ElementsMatch(t, handled, pgtest.Values[string](t, db, foreignKeys), "each needs an entry in People.References")

	db.Exec(t, `CREATE TABLE forgotten (organization_id uuid, mentor_id uuid, FOREIGN KEY (organization_id,
		mentor_id) REFERENCES people)`)
	assert.ElementsMatch(t, append(handled, "forgotten.mentor_id"), pgtest.Values[string](t, db, foreignKeys))
}

func TestKnowingAGhostsAddressTakesNothingOver(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	agency, elsewhere := s.Owner.Agency(), s.NewOrganization()
	busyGhost(agency)
	before := agency.Get("/bootstrap").Body

	accept(s, "ana@example.com", "Ana").Invalid("token")
	squatter := s.Join(elsewhere.Post("/invitations", JSON{"email": "ana@example.com", "role": "admin"}).Text("token"))
	squatter.In("default").Agency().Get("/debrief/brands").Want(http.StatusNotFound)
	assert.Equal(t, before, agency.Get("/bootstrap").Body)
}

func TestAssignmentsMadeDuringAMergeMoveOrAreRefused(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	agency := s.Owner.Agency()
	role, clients := agency.RoleID("brand_manager"), make([]string, 12)
	for i := range clients {
		clients[i] = agency.NewClient()
	}
	// An account that exists has no password to hash, so its acceptance is as quick as the upserts.
	joiner := s.NewOrganization()
	ghost := agency.Post("/team", JSON{"email": joiner.Email}).Text("teamMember.id")
	token := invite(s, joiner.Email, "member")

	answers := apptest.Together(len(clients)+1, func(i int) *apptest.Response {
		if i == len(clients) {
			return joiner.Post("/invitations/accept", JSON{"token": token})
		}
		return agency.Post("/assignments/upsert", apptest.Slot(clients[i], "", role, ghost))
	})
	answers[len(clients)].Want(http.StatusOK)
	holders := []string{}
	for _, answer := range answers[:len(clients)] {
		if answer.Status == http.StatusOK {
			holders = append(holders, joiner.ID)
		} else {
			answer.Fails(http.StatusBadRequest, "validation_failed", "teamMemberId names no person")
		}
	}
	agency.Get("/bootstrap").Has(JSON{"assignments.#.teamMemberId": holders})
}

func TestARemovedMemberKeepsTheirRecordAndGetsItBack(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	agency, member := s.Owner.Agency(), s.Owner.NewMember("admin")
	agency.Assign(agency.NewClient(), "", agency.RoleID("brand_manager"), member.ID)

	s.Owner.Delete("/memberships/" + member.MembershipID).Want(http.StatusNoContent)
	agency.TeamMember(member.ID).Has(JSON{
		"authUserId": nil, "isAdmin": false, "employmentStatus": "inactive", "benchStatus": "unavailable",
	})
	s.Owner.LastEntry("event_name=membership.deleted").Has(JSON{"side_effects.#.event_name": []string{"person.updated"}})

	member.Post("/invitations/accept", JSON{"token": invite(s, member.Email, "member")}).Want(http.StatusOK)
	agency.TeamMember(member.ID).Has(JSON{
		"authUserId": member.ID, "employmentStatus": "active", "benchStatus": "assigned",
	})
}

func TestADeletedUsersRecordPassesToTheNextAccountWithTheAddress(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	agency, first := s.Owner.Agency(), s.Owner.NewMember("member")
	agency.Assign(agency.NewClient(), "", agency.RoleID("brand_manager"), first.ID)

	s.Owner.Delete("/platform/users/" + first.ID).Want(http.StatusNoContent)
	agency.TeamMember(first.ID).Has(JSON{"authUserId": nil, "employmentStatus": "inactive"})

	second := s.Join(invite(s, first.Email, "member"))
	agency.TeamMember(second.ID).Has(JSON{"authUserId": second.ID, "benchStatus": "assigned"})
	assert.NotContains(t, agency.Get("/bootstrap").Body, first.ID)
}
