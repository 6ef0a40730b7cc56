package demo

import "time"

// today leaves things that wait for someone.
func (s *story) today() {
	s.at(5 * time.Hour)
	s.priya.move(s.decision(s.priya, "Checkout rewrite", "Rollout of the new checkout",
		"How do buyers get the new checkout?",
		option("gradual", "Five percent at a time", "Faults reach few buyers", "Two checkouts run for a month"),
		option("by-brand", "One brand at a time", "Each client knows their date", "The largest brand is a big step"),
		option("at-once", "All at once", "Done in a day", "No way back after the first payment")), "active")
	s.decision(s.jonas, "Self-serve reports", "Where reports are computed",
		"Do reports run on the live database or on a copy?")
	s.maya.create("/invitations", object{"email": addressOf("Noor Haddad"), "role": "member"})
	s.pipeline.create("/operation-runs", object{"type": "findings.lifecycle.backfill", "tenant_id": s.ids["alder"]})

	s.at(95 * time.Minute)
	backups := s.trigger(2, "Nightly backup of Europe is incomplete", "error")
	s.wait(6 * time.Minute)
	s.jonas.move("/incidents/"+backups, "acknowledged")
	s.jonas.post("/incidents/"+backups+"/comments", object{
		"body": "Two of nine volumes are missing. No restores until they are copied again.",
	})
	s.wait(4 * time.Minute)
	s.owner.create("/platform/control-activations", object{
		"control_key": "restore.execute", "scope_type": "workspace", "workspace_id": s.ids["europe"],
		"reason_text": "Last night's backup is incomplete.", "expires_at": s.now().Add(day), "resume_on_incident_id": backups,
	})
	s.wait(31 * time.Minute)
	s.priya.refused("/restore-runs", object{"tenant_id": s.ids["copperleaf"], "source": "nightly backup"})

	s.at(40 * time.Minute)
	s.clusterAlerts()

	s.at(12 * time.Minute)
	for range 3 {
		s.trigger(0, "Checkout errors above 5%", "critical")
		s.wait(3 * time.Minute)
	}

	webhook := s.maya.create("/webhooks", object{
		"url": "https://status.example/hooks/incidents", "description": "The status page",
		"event_names": []string{"incident.*", "control.*"},
	})
	s.maya.move("/webhooks/"+webhook, "disabled")
}
