package projects_test

import (
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

	"commandcentral/internal/app/apptest"
)

type JSON = apptest.JSON

func TestMain(m *testing.M) { apptest.Main(m) }

func TestANewProjectHasItsDefaults(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	owner.Post("/projects", JSON{"name": "  Café Überholt "}).Want(http.StatusCreated).Has(JSON{
		"name": "Café Überholt", "slug": "cafe-uberholt", "state": "proposed",
		"allowed_transitions": []string{"active", "killed"},
		"owner_id":            owner.ID, "team_ids": []string{}, "settings": JSON{}, "extra_data": JSON{}, "description": nil,
		"workspace_id": owner.Get("/workspaces?slug=default").Text("items.0.id"), "version": 1,
	})
	owner.Post("/projects", JSON{"name": "東京 計画"}).Want(http.StatusCreated).Has(JSON{"slug": "東京-計画"})
	owner.Post("/projects", JSON{"name": "🚀"}).Want(http.StatusCreated)
	owner.Post("/projects", JSON{"name": "🎉"}).Want(http.StatusCreated)
	owner.Post("/projects", JSON{"name": "cafe uberholt"}).Refused(http.StatusConflict, "already_exists").
		Has(JSON{"errors.0.field": "slug"})
	owner.Post("/projects", JSON{"name": "x", "repo_url": "javascript:alert(1)"}).Invalid("repo_url")
}

func TestAProjectMovesOnlyAlongItsMachine(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	allowed := map[string][]string{
		"proposed": {"active", "killed"}, "active": {"paused", "completed", "killed"}, "paused": {"active", "killed"},
		"completed": {}, "killed": {},
	}
	routes := map[string][]string{
		"active": {"active"}, "paused": {"active", "paused"}, "completed": {"active", "completed"}, "killed": {"killed"},
	}
	for from := range allowed {
		for to := range allowed {
			path := "/projects/" + owner.Create("/projects", JSON{"name": from + " to " + to})
			for _, state := range routes[from] {
				owner.Move(path, state).Want(http.StatusOK)
			}
			if answer := owner.Move(path, to); slices.Contains(allowed[from], to) {
				answer.Want(http.StatusOK).Has(JSON{"state": to, "allowed_transitions": allowed[to], "state_changed_by": owner.ID})
			} else {
				answer.Refused(http.StatusConflict, "invalid_transition").Has(JSON{
					"state": from, "allowed_transitions": allowed[from],
				})
			}
		}
	}
}

func TestAProjectAndWhatHangsFromItAreSeenOnlyByItsPeople(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	maker := s.Owner.NewMember("member")
	stranger := s.Owner.NewMember("member")
	admin := s.Owner.NewMember("admin")
	project := maker.Create("/projects", JSON{"name": "Secret"})
	other := admin.Create("/projects", JSON{"name": "Other"})
	const entity = "/entity-states/lab/sample/1"
	maker.Put(entity, JSON{"state": "new", "project_id": project}).Want(http.StatusCreated)

	sees := func(c *apptest.Client, visible bool) {
		t.Helper()
		status, count := http.StatusNotFound, 0
		if visible {
			status, count = http.StatusOK, 1
		}
		for _, path := range []string{
			"/projects/" + project, "/projects/" + project + "/history", entity, entity + "/history",
		} {
			c.Get(path).Want(status)
		}
		c.Get("/projects?q=secret").Has(JSON{"items.#": count})
		c.Get("/entity-states").Has(JSON{"items.#": count})
		c.Get("/entity-states/summary").Has(JSON{"total": count})
		c.Get("/audit?event_name=entity_state.created").Has(JSON{"items.#": count})
	}
	sees(maker, true)
	sees(admin, true)
	sees(stranger, false)
	sees(admin.NewKey("*"), true)
	sees(admin.NewKeyWith(JSON{"scopes": []string{"*"}, "project_ids": []string{project}}), true)
	sees(admin.NewKeyWith(JSON{"scopes": []string{"*"}, "project_ids": []string{other}}), false)
	sees(admin.NewKeyWith(JSON{"scopes": []string{"*"}, "workspace_ids": []string{}}), false)
	stranger.Put("/entity-states/lab/sample/2", JSON{"state": "new", "project_id": project}).Invalid("project_id")

	maker.Patch("/projects/"+project, JSON{"team_ids": []string{stranger.ID}}).Want(http.StatusOK)
	sees(stranger, true)
	maker.Patch("/projects/"+project, JSON{"team_ids": nil}).Want(http.StatusOK)
	sees(stranger, false)
}

func TestOnlyMembersCanOwnAProjectOrJoinItsTeam(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	outsider, leaver := s.NewOrganization(), s.Owner.NewMember("member")
	s.Owner.Post("/projects", JSON{"name": "x", "owner_id": outsider.ID}).Invalid("owner_id")
	s.Owner.Post("/projects", JSON{"name": "x", "team_ids": []string{leaver.ID, outsider.ID}}).Invalid("team_ids[1]")
	s.Owner.Post("/projects", JSON{"name": "x", "team_ids": []string{leaver.ID, leaver.ID}}).Invalid("team_ids[1]")

	path := "/projects/" + s.Owner.Create("/projects", JSON{"name": "x", "team_ids": []string{leaver.ID}})
	s.Owner.Delete("/memberships/" + leaver.MembershipID).Want(http.StatusNoContent)
	s.Owner.Patch(path, JSON{"team_ids": []string{leaver.ID, s.Owner.ID}}).Want(http.StatusOK)
}

func TestAClosedProjectOnlyLetsItsWorkBeWoundUp(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	owner.Put("/state-machines/task",
		JSON{"initial": "todo", "states": []string{"todo", "doing", "done"}, "transitions": []JSON{
			{"name": "start", "from": []string{"todo"}, "to": "doing"},
			{"name": "finish", "from": []string{"todo", "doing"}, "to": "done"},
		}}).Want(http.StatusCreated)
	project := owner.Create("/projects", JSON{"name": "Project"})
	registration := JSON{"state_machine": "task", "project_id": project}
	const first, second = "/entity-states/work/task/1", "/entity-states/work/task/2"
	owner.Put(first, registration).Want(http.StatusCreated)
	owner.Move("/projects/"+project, "active").Want(http.StatusOK)
	owner.Move("/projects/"+project, "paused").Want(http.StatusOK)

	owner.Put(second, registration).Refused(http.StatusConflict, "project_closed")
	owner.Patch(first, JSON{"extra_data": JSON{"a": 1}}).Refused(http.StatusConflict, "project_closed")
	owner.Move(first, "doing").Refused(http.StatusConflict, "project_closed")
	owner.LastEntry("").Has(JSON{
		"event_type": "transition_denied", "failure_reason": "project_closed", "project_id": project,
	})
	owner.Put(first, registration).Want(http.StatusOK)
	owner.Move(first, "done").Want(http.StatusOK)
	owner.Patch("/projects/"+project, JSON{"name": "Still editable"}).Want(http.StatusOK)

	owner.Move("/projects/"+project, "active").Want(http.StatusOK)
	owner.Put(second, registration).Want(http.StatusCreated)
	owner.Delete("/projects/"+project).Refused(http.StatusConflict, "in_use")
}

func TestSearchFindsWordsAndTheirBeginnings(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	for _, name := range []string{"Crème Brûlée Straße", "Øresund bridge", "100% uptime", "東京計画"} {
		owner.Create("/projects", JSON{"name": name})
	}
	for query, want := range map[string][]string{
		"creme":         {"Crème Brûlée Straße"},
		"BRU cre\u0300": {"Crème Brûlée Straße"},
		"strasse":       {"Crème Brûlée Straße"},
		"ores":          {"Øresund bridge"},
		"br":            {"Øresund bridge", "Crème Brûlée Straße"},
		"計画":            {"東京計画"},
		"idge":          {},
		"%":             {},
		"' OR 1=1 --":   {},
	} {
		assert.Equal(t, want, owner.All("/projects?q="+url.QueryEscape(query), "name"), query)
	}
}

func TestPagingShowsEachRowOnceWhileOthersAreInserted(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	var want []string
	for i := range 200 {
		want = append(want, s.Owner.Create("/projects", JSON{"name": "Same", "slug": fmt.Sprint("same-", i)}))
	}
	s.DB.Exec(t, `UPDATE projects SET created_at = '2030-01-01', updated_at = '2030-01-01'`)

	var seen []string
	for cursor := ""; ; {
		page := s.Owner.Get("/projects?limit=7&cursor=" + cursor).Want(http.StatusOK)
		seen = append(seen, page.Texts("items.#.id")...)
		cursor = page.Text("next_cursor")
		if cursor == "" {
			break
		}
		s.Owner.Create("/projects", JSON{"name": "Same", "slug": apptest.Unique("late")})
	}
	assert.ElementsMatch(t, want, seen)
}
