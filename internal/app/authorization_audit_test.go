package app_test

import "commandcentral/internal/app/apptest"

func (w *world) entry() string { return w.owner.LastEntry("entity_id=" + w.project()).Text("id") }

func (w *world) platformEntry() string { return w.Owner.Get("/platform/audit").Text("items.0.id") }

// sealed is the case of an operation on a log, which must have something in it for an outsider not to see.
func sealed(query string) func(*world) call {
	return func(w *world) call {
		w.Seal()
		return call{query: query}
	}
}

// streaming is the case of a stream, which is left after its first event.
func streaming(path string) func(*world) call {
	return func(w *world) call {
		w.Seal()
		return call{send: func(as *apptest.Client) *apptest.Response { return as.Follow(path).First() }}
	}
}

func init() {
	register(cases{
		"list-audit-entries":      plain,
		"get-audit-entry":         on((*world).entry, nil),
		"report-audit-entries":    func(*world) call { return call{body: JSON{"event_name": "billing.charged"}} },
		"get-audit-checkpoint":    sealed(""),
		"get-audit-verifier-key":  plain,
		"prove-audit-inclusion":   sealed("?position=0"),
		"prove-audit-consistency": sealed("?from=1"),
		"export-audit-log":        sealed(""),
		"list-events":             sealed(""),
		"stream-events":           streaming("/events/stream"),

		"list-platform-audit-entries":      plain,
		"get-platform-audit-entry":         on((*world).platformEntry, nil),
		"get-platform-audit-checkpoint":    sealed(""),
		"get-platform-audit-verifier-key":  plain,
		"prove-platform-audit-inclusion":   sealed("?position=0"),
		"prove-platform-audit-consistency": sealed("?from=1"),
		"export-platform-audit-log":        sealed(""),
		"list-platform-events":             sealed(""),
		"stream-platform-events":           streaming("/platform/events/stream"),
	})
}
