package app_test

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"commandcentral/internal/app/apptest"
)

// held starts a request that must wait for a lock, and returns once it does. finish lets it go on.
func held(
	t *testing.T, s *apptest.Server, lock string, request func() *apptest.Response,
) (finish func() *apptest.Response) {
	t.Helper()
	release := s.DB.Hold(t, lock)
	answer := make(chan *apptest.Response, 1)
	go func() {
		defer close(answer)
		answer <- request()
	}()
	s.DB.AwaitBlocked(t)
	return func() *apptest.Response {
		release()
		return <-answer
	}
}

const frontDoor = "/entity-states/house/door/1"

// A takeaway prepares a writer, and returns what takes its right away and the code that it is then refused with.
type takeaway func(s *apptest.Server, owner *apptest.Client) (writer *apptest.Client, take func(), code string)

var takeaways = map[string]takeaway{
	"a key is revoked": func(_ *apptest.Server, owner *apptest.Client) (*apptest.Client, func(), string) {
		key := owner.NewKey("*")
		return key, func() { owner.Delete("/api-keys/" + key.ID).Want(http.StatusNoContent) }, "unauthenticated"
	},
	"a key is narrowed": func(_ *apptest.Server, owner *apptest.Client) (*apptest.Client, func(), string) {
		key := owner.NewKey("*")
		return key, func() {
			owner.Patch("/api-keys/"+key.ID, JSON{"scopes": []string{"projects:read"}}).Want(http.StatusOK)
		}, "forbidden"
	},
	"an agent is suspended": func(_ *apptest.Server, owner *apptest.Client) (*apptest.Client, func(), string) {
		agent := owner.NewAgent("entity_states:write")
		return agent, func() { owner.Move("/agents/"+agent.ID, "suspended").Want(http.StatusOK) }, "unauthenticated"
	},
	"a role is lowered": func(_ *apptest.Server, owner *apptest.Client) (*apptest.Client, func(), string) {
		admin := owner.NewMember("admin")
		return admin, func() {
			owner.Patch("/memberships/"+admin.MembershipID, JSON{"role": "read_only"}).Want(http.StatusOK)
		}, "not_found"
	},
	"a member is removed": func(_ *apptest.Server, owner *apptest.Client) (*apptest.Client, func(), string) {
		admin := owner.NewMember("admin")
		return admin, func() { owner.Delete("/memberships/" + admin.MembershipID).Want(http.StatusNoContent) }, "not_found"
	},
	"a member leaves the project's team": func(
		_ *apptest.Server, owner *apptest.Client,
	) (*apptest.Client, func(), string) {
		member := owner.NewMember("member")
		project := "/projects/" + owner.Get(frontDoor).Text("project_id")
		owner.Patch(project, JSON{"team_ids": []string{member.ID}}).Want(http.StatusOK)
		return member, func() { owner.Patch(project, JSON{"team_ids": []string{}}).Want(http.StatusOK) }, "not_found"
	},
	"a user signs out": func(_ *apptest.Server, owner *apptest.Client) (*apptest.Client, func(), string) {
		admin := owner.NewMember("admin")
		return admin, func() { admin.Post("/auth/logout", nil).Want(http.StatusNoContent) }, "unauthenticated"
	},
	"a user is disabled": func(s *apptest.Server, owner *apptest.Client) (*apptest.Client, func(), string) {
		admin := owner.NewMember("admin")
		return admin, func() { s.Owner.Move("/platform/users/"+admin.ID, "disabled").Want(http.StatusOK) }, "unauthenticated"
	},
	"the organization is suspended": func(s *apptest.Server, owner *apptest.Client) (*apptest.Client, func(), string) {
		return owner.NewKey("*"), func() { s.Suspend(owner) }, "organization_suspended"
	},
	"a policy denies it": func(_ *apptest.Server, owner *apptest.Client) (*apptest.Client, func(), string) {
		return owner.NewKey("*"), func() { owner.Enact(apptest.Rule("deny", "", "entity_state.*")) }, "policy_denied"
	},
	"a policy of the platform denies it": func(
		s *apptest.Server, owner *apptest.Client,
	) (*apptest.Client, func(), string) {
		policy := apptest.Policy(apptest.Rule("deny", "", "entity_state.*"))
		policy["scope"] = JSON{"type": "global"}
		return owner.NewKey("*"), func() { s.Owner.EnactAt("/platform/policies", policy) }, "policy_denied"
	},
}

func TestAWriteUnderWayDoesNotCommitOnceItsRightHasBeenTaken(t *testing.T) {
	t.Parallel()
	for name, prepare := range takeaways {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := apptest.New(t)
			owner := s.NewOrganization()
			owner.Put(frontDoor, JSON{"state": "shut", "project_id": owner.Create("/projects", JSON{"name": "House"})}).
				Want(http.StatusCreated)
			writer, take, code := prepare(s, owner)

			replica := s.Replica()
			finish := held(t, s, `SELECT FROM entity_states FOR UPDATE`, func() *apptest.Response {
				return writer.On(replica).Move(frontDoor, "open")
			})
			take()
			finish().Has(JSON{"code": code})
			owner.Get(frontDoor).Has(JSON{"state": "shut"})
		})
	}
}

func TestNoWriteOfAFloodCommitsAfterItsKeyHasBeenRevoked(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	const clients, doors = 64, 8
	path := func(i int) string { return fmt.Sprint("/entity-states/house/door/", i%doors) }
	for i := range doors {
		s.Owner.Put(path(i), JSON{"state": "shut"}).Want(http.StatusCreated)
	}
	moves := func() int { return s.DB.Count(t, `audit_entries WHERE event_type = 'transition_success'`) }
	for range 3 {
		key, before := s.Owner.NewKey("*"), moves()
		var flooding sync.WaitGroup
		for i := range clients {
			flooding.Go(func() {
				answer := key.Move(path(i), "open")
				for n := 0; answer.Status == http.StatusOK && n < 10_000; n++ {
					answer = key.Move(path(i), fmt.Sprint("ajar-", n))
				}
				assert.Equal(t, http.StatusUnauthorized, answer.Status, answer.Body)
			})
		}
		require.Eventually(t, func() bool { return moves() > before+clients }, time.Minute, 10*time.Millisecond)
		s.Owner.Delete("/api-keys/" + key.ID).Want(http.StatusNoContent)
		answered := moves()
		flooding.Wait()
		assert.Equal(t, answered, moves())
	}
}

func TestAnAlertUnderWayDoesNotLandInAServiceThatHasBeenArchived(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	service, key := s.Owner.NewService()
	finish := held(t, s, `LOCK incidents`, func() *apptest.Response { return key.Enqueue("trigger", "disk") })
	s.Owner.Move("/services/"+service, "archived").Want(http.StatusOK)
	finish().Want(http.StatusBadRequest)
	assert.Zero(t, s.DB.Count(t, `incidents`))
}

func TestAnInvitationUnderWayIsNotAcceptedOnceItHasLostItsGround(t *testing.T) {
	t.Parallel()
	t.Run("the organization is suspended", func(t *testing.T) {
		s := apptest.New(t)
		owner := s.NewOrganization()
		token := owner.Post("/invitations", JSON{"email": "late@example.com", "role": "admin"}).Text("token")
		finish := held(t, s, `SELECT FROM invitations FOR UPDATE`, func() *apptest.Response {
			return s.Anonymous().Post("/invitations/accept", JSON{"token": token, "password": apptest.Password})
		})
		s.Suspend(owner)
		finish().Refused(http.StatusForbidden, "organization_suspended")
	})
	t.Run("the operator who made it is disabled", func(t *testing.T) {
		s := apptest.New(t)
		operator := s.Owner.NewMember("member")
		s.Owner.Patch("/platform/users/"+operator.ID, JSON{"is_superuser": true}).Want(http.StatusOK)
		token := operator.Post("/platform/organizations", JSON{"name": "New", "owner_email": "late@example.com"}).
			Text("invitation.token")
		finish := held(t, s, `LOCK people`, func() *apptest.Response {
			return s.Anonymous().Post("/invitations/accept", JSON{"token": token, "password": apptest.Password})
		})
		s.Owner.Move("/platform/users/"+operator.ID, "disabled").Want(http.StatusOK)
		finish().Invalid("token")
	})
}

func TestTakingAccessAwayDoesNotWaitForAnImport(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	importer := s.Owner.NewKey("*")
	listed := s.Owner.NewMember("member")
	ghost := s.Owner.NewPerson()
	// The import locks its first batch of people, and then waits at the second.
	file := "email,display_name\n" + listed.Email + ",Renamed\n"
	for i := range 500 {
		file += fmt.Sprintf("new-%d@example.com,New\n", i)
	}
	file += s.Owner.Get("/people/"+ghost).Text("email") + ",Last\n"
	finish := held(t, s, `SELECT FROM people WHERE id = '`+ghost+`' FOR UPDATE`, func() *apptest.Response {
		return importer.Import("", file)
	})

	s.Owner.Delete("/memberships/" + listed.MembershipID).Want(http.StatusNoContent)
	s.Owner.Delete("/api-keys/" + importer.ID).Want(http.StatusNoContent)
	finish().Refused(http.StatusUnauthorized, "unauthenticated")
	assert.Equal(t, 3, s.DB.Count(t, `people`))

	s.RunBackground()
	require.Eventually(t, func() bool { return s.Owner.Get("/people/"+listed.ID).Text("employment_status") == "inactive" },
		time.Minute, 20*time.Millisecond, "the removed member's person was not updated")
}

func TestAWriteDoesNotRunAgainForChangesThatDoNotConcernIt(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	writer := s.Owner.NewKey("*")
	other := s.Owner.NewKey("*")
	colleague := s.Owner.NewMember("admin")
	s.Owner.Enact(apptest.Rule("deny", "subject.type == 'agent'", "tenant.*"))
	inUnit := apptest.Policy(apptest.Rule("deny", "false", "tenant.*"))
	inUnit["scope"] = JSON{"type": "organization", "unit_id": s.Owner.NewUnit("")}
	s.Owner.EnactAt("/policies", inUnit)
	// A sequence counts the attempts, since it is not rolled back with them.
	s.DB.Exec(t, `
		CREATE SEQUENCE attempts;
		GRANT ALL ON attempts TO PUBLIC;
		ALTER TABLE tenants ADD CHECK (nextval('attempts') > 0)`)

	finish := held(t, s, `LOCK tenants`, func() *apptest.Response {
		return writer.Post("/tenants", JSON{"name": "Acme", "external_id": "acme"})
	})
	s.Owner.Delete("/api-keys/" + other.ID).Want(http.StatusNoContent)
	s.Owner.Patch("/memberships/"+colleague.MembershipID, JSON{"role": "member"}).Want(http.StatusOK)
	s.Owner.Create("/projects", JSON{"name": "Unrelated"})
	finish().Want(http.StatusCreated)
	assert.Equal(t, 1, s.DB.Count(t, `attempts WHERE last_value = 1 AND is_called`))
}

func TestWritesThatEachChangeTheRulesAllSucceed(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	policies := make([]string, 12)
	for i := range policies {
		policies[i] = "/policies/" + s.Owner.Create("/policies", apptest.Policy(apptest.Rule("deny", "", "outside.*")))
		s.Owner.Move(policies[i], "pending_approval").Want(http.StatusOK)
	}
	answers := apptest.Together(len(policies), func(i int) *apptest.Response {
		return s.Owner.Move(policies[i], "active")
	})
	assert.Equal(t, map[int]int{http.StatusOK: len(policies)}, apptest.Statuses(answers))
}

func TestAWriteUnderWayFallsUnderTheRulesOfAUnitThatItsCallerHasJoined(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	writer, unit := s.Owner.NewMember("admin"), s.Owner.NewUnit("")
	policy := apptest.Policy(apptest.Rule("deny", "true", "tenant.*"))
	policy["scope"] = JSON{"type": "organization", "unit_id": unit}
	s.Owner.EnactAt("/policies", policy)

	finish := held(t, s, `LOCK tenants`, func() *apptest.Response {
		return writer.Post("/tenants", JSON{"name": "Acme", "external_id": "acme"})
	})
	s.Owner.Create("/units", JSON{
		"name": "Below", "unit_type": "team", "parent_id": unit, "members": []JSON{{"person_id": writer.ID}},
	})
	finish().Want(http.StatusForbidden)
}

func TestAWriteThatHoldsItsBodyBackLearnsNothingOnceItsKeyIsRevoked(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	key, project := s.Owner.NewKey("*"), s.Owner.Create("/projects", JSON{"name": "Before"})
	conn, err := new(net.Dialer).DialContext(t.Context(), "tcp", strings.TrimPrefix(s.URL, "http://"))
	require.NoError(t, err)
	defer conn.Close()
	answers := bufio.NewReader(conn)
	status := func(send string) int {
		_, err := io.WriteString(conn, send)
		require.NoError(t, err)
		answer, err := http.ReadResponse(answers, nil)
		require.NoError(t, err)
		defer answer.Body.Close()
		return answer.StatusCode
	}

	// The server asks for the body once it has accepted the key.
	require.Equal(t, http.StatusContinue,
		status("PATCH /api/v1/projects/"+project+" HTTP/1.1\r\nHost: test\r\nAuthorization: Bearer "+key.Token+
			"\r\nIf-Match: \"99\"\r\nExpect: 100-continue\r\nContent-Length: 2\r\n\r\n"))
	s.Owner.Delete("/api-keys/" + key.ID).Want(http.StatusNoContent)
	s.Owner.Patch("/projects/"+project, JSON{"name": "After"}).Want(http.StatusOK)
	assert.Equal(t, http.StatusUnauthorized, status("{}"))
}
