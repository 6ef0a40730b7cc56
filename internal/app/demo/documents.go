package demo

import (
	"net/http"
	"net/url"
	"time"
)

// file is a body that is sent as it is.
type file string

func (s *story) documents() {
	s.at(44 * time.Hour)
	const runbook = "# Releasing the checkout\n\n1. Check that staging is green.\n2. Start the release workflow.\n"
	path := s.document(s.jonas, object{
		"title": "Release runbook", "project_id": s.ids["Checkout rewrite"], "tags": []string{"runbook"},
	},
		"release.md", runbook, runbook+"3. Watch the error rate for ten minutes.\n")
	s.jonas.move(path, "published")

	incident := s.maya.get("/incidents?state=resolved&severity=critical").Get("items.0.id").String()
	s.document(s.priya, object{
		"title": "Review of the last critical incident", "tags": []string{"postmortem"}, "incident_ids": []string{incident},
	},
		"review.md", "# Review\n\nThe alert came four minutes after the first errors. We lower its threshold.\n")

	s.document(s.maya, object{"title": "Salary bands", "tags": []string{"confidential"}, "readers": []string{s.owner.id}},
		"bands.md", "# Salary bands\n\nOnly the owner and the readers of this document know that it exists.\n")
}

func (s *story) document(by *actor, fields object, filename string, revisions ...file) (path string) {
	path = "/documents/" + by.create("/documents", fields)
	for _, content := range revisions {
		s.wait(35 * time.Minute)
		by.call(http.MethodPut, path+"/content?filename="+url.QueryEscape(filename), content)
	}
	return path
}
