package demo

import (
	"fmt"
	"net/http"
	"time"

	"github.com/go-json-experiment/json/jsontext"

	"commandcentral/configs"
)

func (s *story) projects() {
	s.at(26 * day)
	for _, p := range []struct {
		name, description string
		states            []string
	}{
		{"Checkout rewrite", "Move the storefront's checkout to the new payments API.", []string{"active"}},
		{"Catalog sync", "Keep listings in step across marketplaces.", []string{"active"}},
		{"Loyalty pilot", "Points for repeat buyers, on hold until spring.", []string{"active", "paused"}},
		{"Warehouse cutover", "Retire the old fulfilment system.", []string{"active", "completed"}},
		{"Self-serve reports", "Let clients build their own reports.", nil},
	} {
		id := s.maya.create("/projects", object{
			"name": p.name, "description": p.description, "team_ids": []string{s.jonas.id, s.priya.id},
		})
		s.ids[p.name] = id
		for _, state := range p.states {
			s.wait(2 * time.Hour)
			s.maya.move("/projects/"+id, state)
		}
	}
	queue := s.decision(s.jonas, "Catalog sync", "Queue for listing updates",
		"Where do listing updates wait until a marketplace takes them?",
		option("postgres", "A PostgreSQL table", "Nothing new to run", "Slower past a few thousand a second"),
		option("broker", "A message broker", "Scales further", "One more system to be on call for"))
	s.jonas.move(queue, "active")
	s.wait(5 * time.Hour)
	s.maya.post(queue+"/transitions", object{
		"to": "decided", "input": object{"selected_option": "postgres"},
		"rationale": "We peak at 40 updates a second, and want one system fewer.",
	})
}

func option(id, label, pro, con string) object {
	return object{"id": id, "label": label, "pros": []string{pro}, "cons": []string{con}}
}

func (s *story) decision(by *actor, project, title, question string, options ...object) (path string) {
	return "/decisions/" + by.create("/decisions", object{
		"project_id": s.ids[project], "title": title, "question": question, "options": options,
		"tags": []string{"architecture"},
	})
}

func (s *story) deployments() {
	s.at(40 * time.Hour)
	s.maya.call(http.MethodPut, "/state-machines/deployment", jsontext.Value(configs.DeploymentPipeline))
	released := []string{"building", "staging", "production"}
	for i, states := range [][]string{
		released, {"building", "failed"}, append(released, "rolled_back"), released, released[:2], released[:2], released[:1],
		nil,
	} {
		component, service := "checkout", "storefront"
		project := s.ids["Checkout rewrite"]
		if i%3 == 1 {
			component, service = "catalog", "catalog-feed"
			project = s.ids["Catalog sync"]
		}
		name := fmt.Sprintf("%s-2.%d.0", component, 11+i)
		path := "/entity-states/ci/deployment/" + name
		s.pipeline.call(http.MethodPut, path, object{
			"state_machine": "deployment", "project_id": project, "extra_data": object{"artifact": name + ".tar.gz"},
			"affects": []string{service},
		})
		for _, state := range states {
			s.wait(17 * time.Minute)
			s.pipeline.move(path, state)
		}
		if len(states) == 1 {
			s.pipeline.refused(path+"/transitions", object{"to": "production"})
		}
		s.wait(time.Hour)
	}
	s.pipeline.post("/audit", object{"event_name": "pipeline.artifacts_pruned", "extra_data": object{"removed": 14}})
}

func (s *story) runs() {
	s.at(20 * time.Hour)
	restore := s.jonas.post("/restore-runs", object{"tenant_id": s.ids["brightside"], "source": "nightly backup"})
	s.finish(restore.Get("operation_run_id").String(), "succeeded")
	for _, run := range [][2]string{
		{"alder", "succeeded"}, {"copperleaf", "partially_succeeded"}, {"brightside", "failed"},
	} {
		s.finish(s.pipeline.create("/operation-runs", object{
			"type": "findings.lifecycle.backfill", "tenant_id": s.ids[run[0]],
		}), run[1])
	}
}

func (s *story) finish(run, outcome string) {
	s.wait(time.Minute)
	s.pipeline.move("/operation-runs/"+run, "running")
	s.wait(26 * time.Minute)
	s.pipeline.post("/operation-runs/"+run+"/transitions", object{"to": "completed", "input": object{"outcome": outcome}})
}
