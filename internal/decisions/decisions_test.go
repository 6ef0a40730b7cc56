package decisions_test

import (
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"

	"commandcentral/internal/app/apptest"
)

type JSON = apptest.JSON

func TestMain(m *testing.M) { apptest.Main(m) }

var options = []JSON{
	{"id": "pg", "label": "PostgreSQL", "description": "The one we run.", "pros": []string{
		"No new service",
	}, "cons": []string{"Polling"}},
	{"id": "kafka", "label": "Kafka"},
}

// team is a caller with a project to decide things in.
type team struct {
	*apptest.Client
	project string
}

func teamOf(c *apptest.Client) team {
	return team{c, c.Create("/projects", JSON{"name": apptest.Unique("project")})}
}

// post asks for a draft that is ready to be activated, unless fields say otherwise.
func (c team) post(fields JSON) *apptest.Response {
	body := JSON{"project_id": c.project, "title": "Job queue", "question": "Where do jobs wait?", "options": options}
	maps.Copy(body, fields)
	return c.Post("/decisions", body)
}

// in makes a decision and takes it to a state. It returns the path.
func (c team) in(state string, fields JSON) string {
	path := "/decisions/" + c.post(fields).Want(http.StatusCreated).Text("id")
	states := []string{"draft", "active", "decided", "archived"}
	for _, next := range states[1 : slices.Index(states, state)+1] {
		c.move(path, next).Want(http.StatusOK)
	}
	return path
}

func (c team) move(path, to string) *apptest.Response {
	return c.Post(path+"/transitions", JSON{"to": to, "input": JSON{"selected_option": "pg"}})
}

func idOf(path string) string { return strings.TrimPrefix(path, "/decisions/") }

func TestANewDecisionIsADraftWithItsDefaults(t *testing.T) {
	t.Parallel()
	c := teamOf(apptest.New(t).Owner)
	made := c.Post("/decisions", JSON{"project_id": c.project, "title": " Job queue "}).Want(http.StatusCreated).Has(JSON{
		"title": "Job queue", "state": "draft", "allowed_transitions": []string{"active"}, "created_by": c.ID,
		"[question,context,selected_option,rationale,decided_at,decided_by]":                       make([]any, 6),
		"[options,tags,related_decision_ids,related_hypothesis_ids,related_evidence_ids,warnings]": make([][]string, 6),
	})
	assert.Equal(t, made.Body, c.Get("/decisions/"+made.Text("id")).Body)

	made = c.post(JSON{
		"tags": []string{"infra", " infra", "Q3"}, "related_evidence_ids": []string{"e/1", "e/1"},
	}).Has(JSON{
		"tags": []string{"infra", "Q3"}, "related_evidence_ids": []string{"e/1"},
		"options.1": JSON{"id": "kafka", "label": "Kafka", "description": nil, "pros": []string{}, "cons": []string{}},
	})
	c.Patch("/decisions/"+made.Text("id"), JSON{"options": made.Get("options").Value()}).Want(http.StatusOK).
		Has(JSON{"version": 1})

	c.post(JSON{"options": []JSON{options[0], options[0]}}).Invalid("options[1].id")
	c.post(JSON{"options": []JSON{{"id": "a", "label": " "}}}).Invalid("options[0].label")
	c.post(JSON{"project_id": uuid.NewString()}).Invalid("project_id")
	c.post(JSON{"selected_option": "pg"}).Invalid("selected_option")
}

func TestADecisionMovesOnlyAlongItsMachine(t *testing.T) {
	t.Parallel()
	c := teamOf(apptest.New(t).Owner)
	allowed := map[string][]string{
		"draft": {"active"}, "active": {"decided", "archived"}, "decided": {"archived"}, "archived": {},
	}
	for from := range allowed {
		for to := range allowed {
			if answer := c.move(c.in(from, nil), to); slices.Contains(allowed[from], to) {
				answer.Want(http.StatusOK).Has(JSON{"state": to, "allowed_transitions": allowed[to]})
			} else {
				answer.Refused(http.StatusConflict, "invalid_transition")
			}
		}
	}
}

func TestActivatingNeedsAQuestionAndTwoOptionsWhichThenStay(t *testing.T) {
	t.Parallel()
	c := teamOf(apptest.New(t).Owner)
	path := c.in("draft", JSON{"question": "  ", "options": options[:1]})
	lacks := func(missing ...string) {
		t.Helper()
		c.Move(path, "active").Refused(http.StatusUnprocessableEntity, "requirements_missing").Has(JSON{"missing": missing})
	}
	lacks("question", "options")
	c.Patch(path, JSON{"question": "Where?"}).Want(http.StatusOK)
	lacks("options")
	c.Patch(path, JSON{"options": options}).Want(http.StatusOK)
	c.Move(path, "active").Want(http.StatusOK)

	c.Patch(path, JSON{"question": nil}).Invalid("question")
	c.Patch(path, JSON{"options": options[:1]}).Invalid("options")
	c.Patch(path, JSON{"context": "More to consider"}).Want(http.StatusOK)
}

func TestDecidingNeedsOneOfTheOptionsAndWarnsWithoutARationale(t *testing.T) {
	t.Parallel()
	c := teamOf(apptest.New(t).Owner)
	path := c.in("active", nil)
	for _, wrong := range []any{nil, "redis", "Kafka", 1} {
		c.Post(path+"/transitions", JSON{"to": "decided", "input": JSON{"selected_option": wrong}}).
			Refused(http.StatusUnprocessableEntity, "requirements_missing").Has(JSON{"missing": []string{"selected_option"}})
	}
	c.Post(path+"/transitions", JSON{"to": "decided", "input": JSON{"selected_option": "pg"}, "dry_run": true}).
		Has(JSON{"warnings.#": 1})
	decided := c.move(path, "decided").Want(http.StatusOK).Has(JSON{
		"selected_option": "pg", "rationale": nil, "warnings.#": 1, "decided_by": c.ID,
	})
	c.LastEntry("").Has(JSON{
		"event_name": "decision.decide", "project_id": c.project, "changes.selected_option.new": "pg",
	})
	c.Post(path+"/transitions", JSON{"to": "archived", "rationale": "Old"}).Has(JSON{
		"decided_at": decided.Text("state_changed_at"), "rationale": nil,
	})

	for want, move := range map[string]JSON{
		"Drafted":      {"input": JSON{"selected_option": "kafka"}},
		"Of the move":  {"input": JSON{"selected_option": "kafka"}, "rationale": "Of the move"},
		"In the input": {"input": JSON{"selected_option": "kafka", "rationale": "In the input"}},
	} {
		move["to"] = "decided"
		c.Post(c.in("active", JSON{"rationale": "Drafted"})+"/transitions", move).Has(JSON{
			"rationale": want, "warnings.#": 0,
		})
	}
}

func TestOfSimultaneousChoicesOneStands(t *testing.T) {
	t.Parallel()
	c := teamOf(apptest.New(t).Owner)
	path := c.in("active", nil)
	answers := apptest.Together(8, func(i int) *apptest.Response {
		return c.Post(path+"/transitions", JSON{"to": "decided", "input": JSON{"selected_option": options[i%2]["id"]}})
	})
	assert.Equal(t, map[int]int{http.StatusOK: 1, http.StatusConflict: 7}, apptest.Statuses(answers))
	winner := slices.IndexFunc(answers, func(r *apptest.Response) bool { return r.Status == http.StatusOK })
	c.Get(path).Has(JSON{"selected_option": options[winner%2]["id"]})
}

func TestADecidedDecisionIsFrozenAndOnlyADraftCanBeDeleted(t *testing.T) {
	t.Parallel()
	c := teamOf(apptest.New(t).Owner)
	for _, state := range []string{"decided", "archived"} {
		c.Patch(c.in(state, nil), JSON{"tags": []string{"late"}}).Refused(http.StatusConflict, "not_editable")
	}
	for _, state := range []string{"active", "decided", "archived"} {
		c.Delete(c.in(state, nil)).Refused(http.StatusConflict, "not_editable")
	}
	draft := c.in("draft", nil)
	links := JSON{"related_decision_ids": []string{idOf(draft)}}
	open, frozen := c.in("active", links), c.in("decided", links)

	c.Delete(draft).Want(http.StatusNoContent)
	c.Get(draft).Want(http.StatusNotFound)
	c.Get(open).Has(JSON{"related_decision_ids": []string{}})
	c.Get(frozen).Has(links)
}

func TestADecisionFollowsItsProject(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	ours, theirs := teamOf(owner.NewMember("member")), teamOf(owner.NewMember("member"))
	secret, linking := ours.in("active", JSON{"title": "Secret"}), theirs.in("draft", nil)
	link := JSON{"related_decision_ids": []string{idOf(secret)}}

	for _, suffix := range []string{"", "/history", "/markdown"} {
		theirs.Get(secret + suffix).Want(http.StatusNotFound)
	}
	theirs.Get("/decisions?q=secret").Has(JSON{"items.#": 0})
	theirs.post(JSON{"project_id": ours.project}).Invalid("project_id")
	theirs.Patch(linking, link).Invalid("related_decision_ids[0]")
	theirs.Patch(linking, JSON{"related_decision_ids": []string{idOf(linking)}}).Invalid("related_decision_ids[0]")
	owner.Patch(linking, link).Want(http.StatusOK)
	theirs.Patch(linking, JSON{"title": "Still editable"}).Want(http.StatusOK)
	assert.Contains(t, owner.Get(linking+"/markdown").Body, "Secret")
	assert.NotContains(t, theirs.Get(linking+"/markdown").Want(http.StatusOK).Body, "Secret")

	ours.Move("/projects/"+ours.project, "killed").Want(http.StatusOK)
	ours.post(nil).Refused(http.StatusConflict, "project_closed")
	ours.move(secret, "decided").Refused(http.StatusConflict, "project_closed")
	ours.Move(secret, "archived").Want(http.StatusOK).Has(JSON{"selected_option": nil, "warnings.#": 0})
}

func TestDecisionsAreFoundByTheirWordsTagsAndLinks(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	c, other := teamOf(owner), teamOf(owner)
	first := idOf(c.in("decided", JSON{
		"context": "Café orders pile up", "tags": []string{"infra", "a,b"}, "related_hypothesis_ids": []string{"H 1"},
	}))
	second := idOf(other.in("draft", JSON{
		"title": "Pricing", "options": []JSON{}, "related_decision_ids": []string{first},
	}))
	for filter, want := range map[string][]string{
		"q=cafe+ord": {first}, "q=kafk": {first}, "q=PRIC": {second}, "q=infra": {first}, "q=jobs": {second, first},
		"tag=infra": {first}, "tag=" + url.QueryEscape("a,b"): {first}, "tag=inf": {},
		"state=draft": {second}, "project_id=" + c.project: {first}, "decided_by=" + owner.ID: {first},
		"related_decision_id=" + first: {second}, "related_hypothesis_id=H+1": {first}, "related_evidence_id=H+1": {},
	} {
		assert.Equal(t, want, c.All("/decisions?"+filter, "id"), filter)
	}
}

func TestTheMarkdownRecordHasTheWholeDecision(t *testing.T) {
	t.Parallel()
	c := teamOf(apptest.New(t).Owner)
	earlier := idOf(c.in("draft", JSON{"title": "Database"}))
	path := c.in("decided", JSON{
		"context": "Jobs get lost.\r\n\r\nWe run 2.5 a second.", "rationale": "One thing less to run.",
		"tags":                 []string{"infra", "Q3"},
		"related_decision_ids": []string{earlier}, "related_hypothesis_ids": []string{"H-1"},
		"related_evidence_ids": []string{"E-7"},
	})
	decision, record := c.Get(path), c.Get(path+"/markdown").Want(http.StatusOK)
	assert.Equal(t, "text/markdown; charset=utf-8", record.Header.Get("Content-Type"))
	assert.Equal(t, `# Job queue

- Status: decided
- Created: `+decision.Text("created_at")[:10]+`
- Decided: `+decision.Text("decided_at")[:10]+`
- Tags: infra, Q3
- Id: `+idOf(path)+`

## Question

Where do jobs wait?

## Context

Jobs get lost.

We run 2.5 a second.

## Options

### PostgreSQL

The one we run.

- Pro: No new service
- Con: Polling

### Kafka

## Decision

Chosen option: PostgreSQL

## Rationale

One thing less to run.

## Links

- Decision: Database (`+earlier+`)
- Hypothesis: H-1
- Evidence: E-7
`, record.Body)
}

func TestAnOptionsIDIsNeverUsedAgain(t *testing.T) {
	t.Parallel()
	c := teamOf(apptest.New(t).Owner)
	path := c.in("active", nil)
	kafka, redis := options[1], JSON{"id": "redis", "label": "Redis"}
	c.Patch(path, JSON{"options": []JSON{kafka, redis}}).Want(http.StatusOK)
	c.Patch(path, JSON{"options": []JSON{kafka, redis, {"id": "pg", "label": "Pigeons"}}}).Invalid("options[2].id")
	assert.GreaterOrEqual(t, c.move(path, "decided").Status, http.StatusBadRequest,
		"the choice of the option that was removed")
	c.Get(path).Has(JSON{"state": "active"})
}
