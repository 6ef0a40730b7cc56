package agents_test

import (
	"encoding/base64"
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/oauth2"
	"golang.org/x/oauth2/clientcredentials"

	"commandcentral/internal/app/apptest"
)

func TestAnAgentCanDoOnlyWhatItIsGivenAndDeniedWins(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	owner := s.Owner
	agent := owner.NewAgent().On(s.Replica())
	path := "/agents/" + agent.ID
	agent.Get("/projects").Refused(http.StatusForbidden, "forbidden")

	owner.Patch(path, JSON{"permissions": JSON{
		"roles": []string{"member"}, "granted": []string{"workspaces:write", "decisions:write"},
		"denied": []string{"decisions:write", "tool.pay"},
	}}).Want(http.StatusOK)
	project := agent.Create("/projects", JSON{"name": "By an agent"})
	owner.LastEntry("entity_id=" + project).Has(JSON{"actor_type": "agent", "actor_id": agent.ID})
	agent.Create("/workspaces", JSON{"name": "Granted"})
	agent.Post("/decisions", JSON{"project_id": project, "title": "Denied"}).Refused(http.StatusForbidden, "forbidden")
	agent.CallTool("pay", nil).Refused(http.StatusForbidden, "forbidden")

	narrow := owner.NewKeyWith(JSON{"agent_id": agent.ID, "scopes": []string{"projects:read", "api_keys:read"}})
	narrow.Get("/projects").Want(http.StatusOK)
	narrow.Get("/workspaces").Refused(http.StatusForbidden, "forbidden")
	narrow.Get("/api-keys").Refused(http.StatusForbidden, "forbidden")
}

func TestNobodyGainsRightsThroughAnAgent(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	owner := s.Owner
	strong := owner.NewAgent("agents:write", "api_keys:write", "invitations:write")
	modest := owner.NewKey("agents:write", "agents:call", "api_keys:write")
	modest.Post("/agents", JSON{"name": "A", "agent_type": "ai", "permissions": JSON{"roles": []string{"member"}}}).
		Refused(http.StatusForbidden, "forbidden")
	modest.Post("/api-keys", JSON{"name": "K", "agent_id": strong.ID}).Refused(http.StatusForbidden, "forbidden")
	strong.Post("/api-keys", JSON{"name": "Escape"}).Refused(http.StatusForbidden, "forbidden")
	assert.Contains(t, strong.Post("/invitations", JSON{"email": "me@example.com", "role": "read_only"}).Text("detail"),
		"An agent cannot invite")
	strong.Patch("/agents/"+strong.ID, JSON{"tools": JSON{"shell": JSON{}}}).Refused(http.StatusForbidden, "forbidden")
	s.NewOrganization().Post("/api-keys", JSON{"name": "K", "agent_id": strong.ID}).Invalid("agent_id")

	for field, permissions := range map[string]JSON{
		"permissions.roles[0]": {"roles": []string{"owner"}}, "permissions.denied[0]": {"denied": []string{"project:write"}},
		"permissions.granted[1]": {"granted": []string{"print", "project.kill"}},
	} {
		owner.Patch("/agents/"+strong.ID, JSON{"permissions": permissions}).Invalid(field)
	}
}

func TestAnAgentsKeyWorksOnlyWhileItIsActiveOnAnyServer(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	owner := s.NewOrganization()
	agent := owner.NewAgent("projects:read").On(s.Replica())
	path := "/agents/" + agent.ID
	for _, state := range []string{"suspended", "offline"} {
		agent.Get("/projects").Want(http.StatusOK)
		owner.Move(path, state).Want(http.StatusOK)
		agent.Get("/projects").Refused(http.StatusUnauthorized, "unauthenticated")
		owner.Post(path+"/tool-calls", JSON{"tool": "pay"}).Refused(http.StatusConflict, "agent_inactive")
		owner.Move(path, "active").Want(http.StatusOK)
	}
	owner.Delete(path).Refused(http.StatusConflict, "in_use")
	s.Suspend(owner)
	owner.Move(path, "suspended").Want(http.StatusOK)
	owner.Move(path, "active").Refused(http.StatusForbidden, "organization_suspended")
}

func TestToolCallsAreAuditedAndCountedWithoutANewVersion(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	agent, other := owner.NewAgent(), owner.NewAgent()
	path := "/agents/" + agent.ID
	var counts []int64
	for _, answer := range apptest.Together(8, func(int) *apptest.Response {
		return agent.CallTool("search", JSON{"q": "tea"})
	}) {
		counts = append(counts, answer.Want(http.StatusOK).Get("calls").Int())
	}
	assert.ElementsMatch(t, []int64{1, 2, 3, 4, 5, 6, 7, 8}, counts)
	agent.CallTool("shell", nil).Refused(http.StatusForbidden, "forbidden")
	other.Post(path+"/tool-calls", JSON{"tool": "search"}).Refused(http.StatusForbidden, "forbidden")

	owner.Get(path).Has(JSON{"version": 2, "tool_usage.search.calls": 8, "tool_usage|@keys": []string{"search"}})
	owner.LastEntry("event_name=tool.search").Has(JSON{
		"event_type": "permission_check", "actor_id": agent.ID, "extra_data.input.q": "tea",
	})
	owner.Post("/audit", JSON{"event_name": "tool.search"}).Invalid("event_name")
}

func TestCapabilitiesAreVersionedAndCredentialsAreNeverShown(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	const secret = "sk-live-d41d8cd98f00b204"
	created := s.Owner.With("Idempotency-Key", "k").Post("/agents", JSON{
		"name": "A", "agent_type": "external", "capabilities": []string{"plan"},
		"authentication": JSON{"methods": []string{"oauth2"}, "credentials": JSON{"crm": secret, "mail": secret}},
	}).Has(JSON{
		"state": "initializing", "capabilities_version": 1, "authentication.credential_names": []string{"crm", "mail"},
	})
	path := "/agents/" + created.Text("id")
	s.Owner.Patch(path, JSON{"name": "B", "authentication": JSON{"credentials": JSON{"mail": nil, "bank": secret}}}).
		Has(JSON{
			"capabilities_version": 1, "authentication.credential_names": []string{"bank", "crm"},
			"authentication.methods": []string{"oauth2"},
		})
	s.Owner.Patch(path, JSON{"capabilities": []string{"plan", "act"}}).Has(JSON{"capabilities_version": 2})
	s.Owner.Get(path + "/versions/2").Has(JSON{"capabilities": []string{"plan"}})

	assert.NotContains(t, created.Body+s.Owner.Get(path+"/history").Body+s.Logs(), secret)
	assert.Equal(t, 1,
		s.DB.Count(t, `agents a WHERE strpos(a::text, $1) = 0 AND position(convert_to($1, 'UTF8') IN sealed_credentials) = 0`,
			secret))
	s.Owner.Move(path, "decommissioned").Has(JSON{"authentication.credential_names": []string{}})
	assert.Equal(t, 1, s.DB.Count(t, `agents WHERE sealed_credentials IS NULL`))
	s.Owner.Patch(path, JSON{"name": "C"}).Refused(http.StatusConflict, "not_editable")
}

func TestAnOAuthClientGetsAndUsesAnAgentsToken(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	owner, agent := s.Owner.NewKey("*"), s.Owner.NewAgent("projects:read")
	config := clientcredentials.Config{
		ClientID: agent.ID, ClientSecret: agent.Token, TokenURL: s.URL + "/api/v1/oauth/token",
	}
	var bearer *apptest.Client
	for _, config.AuthStyle = range []oauth2.AuthStyle{oauth2.AuthStyleInHeader, oauth2.AuthStyleInParams} {
		request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, s.URL+"/api/v1/projects", nil)
		require.NoError(t, err)
		answer, err := config.Client(t.Context()).Do(request)
		require.NoError(t, err)
		require.NoError(t, answer.Body.Close())
		assert.Equal(t, http.StatusOK, answer.StatusCode)

		token, err := config.Token(t.Context())
		require.NoError(t, err)
		assert.Equal(t, "agents:call projects:read", token.Extra("scope"))
		bearer = s.Replica().Bearer(token.AccessToken)
	}
	bearer.Post("/agents/"+agent.ID+"/tool-calls", JSON{"tool": "pay"}).Want(http.StatusOK)
	bearer.Get("/me").Want(http.StatusForbidden)

	for secret, code := range map[string]string{
		"cck-wrong": "invalid_client", bearer.Token: "invalid_client", owner.Token: "unauthorized_client",
	} {
		wrong := config
		wrong.ClientSecret = secret
		_, err := wrong.Token(t.Context())
		var refusal *oauth2.RetrieveError
		require.ErrorAs(t, err, &refusal)
		assert.Equal(t, code, refusal.ErrorCode)
	}
	failed := s.Anonymous().With("Authorization", "Basic "+base64.StdEncoding.EncodeToString([]byte(agent.ID+":wrong"))).
		Post("/oauth/token", "grant_type=client_credentials").Want(http.StatusUnauthorized)
	assert.Equal(t, `Basic realm="CommandCentral"`, failed.Header.Get("WWW-Authenticate"))
	s.Anonymous().Post("/oauth/token", "grant_type=password&client_secret="+agent.Token).Has(JSON{
		"error": "unsupported_grant_type",
	})

	owner.Move("/agents/"+agent.ID, "suspended").Want(http.StatusOK)
	bearer.Get("/projects").Want(http.StatusUnauthorized)
	owner.Move("/agents/"+agent.ID, "active").Want(http.StatusOK)
	bearer.Get("/projects").Want(http.StatusOK)
	s.Clock.Advance(16 * time.Minute)
	assert.Contains(t, bearer.Get("/projects").Want(http.StatusUnauthorized).Text("detail"), "/oauth/token")

	token, err := config.Token(t.Context())
	require.NoError(t, err)
	owner.Delete("/api-keys/" + owner.Get("/api-keys?agent_id="+agent.ID).Text("items.0.id")).Want(http.StatusNoContent)
	s.Bearer(token.AccessToken).Get("/projects").Want(http.StatusUnauthorized)
}

func TestAGoAheadIsNotRepeatedOnceTheToolIsForbidden(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	agent := owner.NewAgent()
	path, once := "/agents/"+agent.ID, agent.With("Idempotency-Key", "pay")
	for range 2 {
		once.CallTool("pay", nil).Has(JSON{"calls": 1})
	}
	owner.Enact(apptest.Needing(JSON{}, "tool.pay"))
	once.CallTool("pay", nil).Has(JSON{"calls": 1})
	owner.Enact(apptest.Rule("deny", "", "tool.pay"))
	once.CallTool("pay", nil).Refused(http.StatusForbidden, "policy_denied")
	owner.Patch(path, JSON{"permissions": JSON{"denied": []string{"tool.pay"}}}).Want(http.StatusOK)
	once.CallTool("pay", nil).Refused(http.StatusForbidden, "forbidden")

	onBehalf := owner.With("Idempotency-Key", "search")
	onBehalf.Post(path+"/tool-calls", JSON{"tool": "search"}).Want(http.StatusOK)
	owner.Move(path, "suspended").Want(http.StatusOK)
	onBehalf.Post(path+"/tool-calls", JSON{"tool": "search"}).Refused(http.StatusConflict, "agent_inactive")
}

func TestAnAgentCanGoOfflineButNotEditItself(t *testing.T) {
	t.Parallel()
	agent := apptest.New(t).Owner.NewAgent("agents:write")
	path := "/agents/" + agent.ID
	agent.Patch(path, JSON{"name": "Mine"}).Refused(http.StatusForbidden, "forbidden")
	agent.Put(path+"/components/x-limits", JSON{"most": 1}).Refused(http.StatusForbidden, "forbidden")
	agent.Move(path, "offline").Want(http.StatusOK)
}
