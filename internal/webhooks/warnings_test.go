package webhooks_test

import (
	"net/http"
	"testing"

	"commandcentral/internal/app/apptest"
)

func TestAWebhookWarnsOfANameThatIsAlmostTheServers(t *testing.T) {
	t.Parallel()
	s := apptest.New(t, apptest.AllowPrivateWebhooks)
	saved := s.Owner.Post("/webhooks", JSON{
		"url": "http://127.0.0.1:1/never-called",
		"event_names": []string{
			"project.create", "incidents.*", "project.created", "auth.login", "billing.charged", "tool.*",
		},
	}).Want(http.StatusCreated).Has(JSON{"warnings": []string{
		`event_names[0]: "project.create" matches none of the server's events. Did you mean "project.created"?`,
		`event_names[1]: "incidents.*" matches none of the server's events. Did you mean "incident.*"?`,
	}})
	s.Owner.Patch("/webhooks/"+saved.Text("id"), JSON{"event_names": []string{"*"}}).Has(JSON{"warnings.#": 0})
}
