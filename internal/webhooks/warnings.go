package webhooks

import (
	"fmt"
	"slices"
	"strings"

	"commandcentral/internal/kernel/gate"
)

// warn looks for names that are almost the server's own. Any other may be one that a service reports.
func warn(tx *gate.Tx, webhooks []*Webhook) error {
	vocabulary, err := tx.Vocabulary()
	if err != nil {
		return err
	}
	names := slices.Concat(vocabulary.Actions, vocabulary.Events)
	for _, w := range webhooks {
		w.Warnings = nil
		for i, pattern := range w.EventNames {
			if slices.ContainsFunc(names, pattern.matches) {
				continue
			}
			if meant := vocabulary.Suggest(string(pattern), names); meant != "" && meant != string(pattern) {
				w.Warnings.Add(fmt.Sprintf("event_names[%d]", i), "%q matches none of the server's events. Did you mean %q?",
					pattern, meant)
			}
		}
	}
	return nil
}

func (p Pattern) matches(name string) bool {
	beginning, open := strings.CutSuffix(string(p), "*")
	return name == string(p) || (open && strings.HasPrefix(name, beginning))
}
