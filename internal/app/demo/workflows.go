package demo

import (
	"net/http"
	"time"

	"github.com/go-json-experiment/json/jsontext"

	"commandcentral/configs"
)

// releases runs the example workflow three times: one is released, one is rolled back, and one waits for the owner's
// check.
func (s *story) releases() {
	s.at(16 * time.Hour)
	s.maya.call(http.MethodPut, "/workflows/release", jsontext.Value(configs.ReleaseWorkflow))
	s.check(s.release("checkout-2.20.0", s.priya), object{
		"to": "completed", "rationale": "Three test orders went through.",
	})
	s.at(11 * time.Hour)
	s.check(s.release("checkout-2.21.0", s.priya), object{
		"to": "failed", "rationale": "Gift cards are refused at payment.",
	})
	s.at(6 * time.Hour)
	s.release("checkout-2.21.1", s.owner)
}

// release takes a deployment as far as its check, and returns that task.
func (s *story) release(name string, checker *actor) (task string) {
	project, deployment := s.ids["Checkout rewrite"], "/entity-states/ci/deployment/"+name
	s.pipeline.call(http.MethodPut, deployment, object{
		"state_machine": "deployment", "project_id": project, "extra_data": object{"artifact": name + ".tar.gz"},
	})
	s.pipeline.move(deployment, "building")
	s.pipeline.move(deployment, "staging")
	notes := s.maya.create("/documents", object{
		"title": "Release notes of " + name, "project_id": project, "tags": []string{"release"},
	})
	s.maya.call(http.MethodPut, "/documents/"+notes+"/content?filename=notes.md",
		file("# "+name+"\n\nFaster payment, and fewer steps to it.\n"))

	run := "/workflow-runs/" + s.maya.create("/workflow-runs", object{
		"workflow": "release", "project_id": project,
		"input": object{"deployment": name, "notes": notes, "checker": checker.id},
	})
	s.advanceRuns(9 * time.Minute)
	s.jonas.post("/approvals/"+s.maya.get(run).Get("steps.0.approval_id").String()+"/votes", object{"decision": "approve"})
	s.advanceRuns(time.Minute)
	s.advanceRuns(14 * time.Minute)
	return "/tasks/" + s.maya.get(run).Get("steps.2.task_id").String()
}

func (s *story) check(task string, outcome object) {
	s.priya.post(task+"/transitions", outcome)
	s.advanceRuns(time.Minute)
}

// advanceRuns does what the job queue would, and then lets some time pass.
func (s *story) advanceRuns(then time.Duration) {
	if s.err == nil {
		s.err = s.advance(s.ctx)
	}
	s.wait(then)
}
