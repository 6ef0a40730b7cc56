package app_test

func (w *world) entry() string { return w.owner.LastEntry("entity_id=" + w.project()).Text("id") }

func (w *world) platformEntry() string { return w.Owner.Get("/platform/audit").Text("items.0.id") }

func init() {
	register(cases{
		"list-audit-entries":          plain,
		"get-audit-entry":             on((*world).entry, nil),
		"report-audit-entries":        func(*world) call { return call{body: JSON{"event_name": "billing.charged"}} },
		"list-platform-audit-entries": plain,
		"get-platform-audit-entry":    on((*world).platformEntry, nil),
	})
}
