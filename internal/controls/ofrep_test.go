package controls_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/google/uuid"
	"github.com/open-feature/go-sdk-contrib/providers/ofrep"
	"github.com/open-feature/go-sdk/openfeature"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"commandcentral/internal/app/apptest"
)

const flags = "/ofrep/v1/evaluate/flags"

func TestTheOpenFeatureSDKSeesAPauseAndAResume(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	owner := s.NewOrganization()
	key := owner.NewKey("controls:read")
	workspace := owner.Create("/workspaces", JSON{"name": "Europe"})
	tenant := owner.Create("/tenants", JSON{"name": "Acme", "external_id": "acme", "workspace_id": workspace})
	acme := openfeature.NewEvaluationContext("worker-1", JSON{"tenant_id": tenant, "region": JSON{"name": "eu"}})

	for _, credential := range []ofrep.Option{ofrep.WithBearerToken(key.Token), ofrep.WithApiKeyAuth(key.Token)} {
		domain := apptest.Unique("domain")
		require.NoError(t, openfeature.SetNamedProviderAndWait(domain, ofrep.NewProvider(s.URL, credential)))
		client := openfeature.NewClient(domain)
		// The default is the opposite, so that it cannot pass for the answer.
		evaluate := func(want bool) openfeature.BooleanEvaluationDetails {
			details, err := client.BooleanValueDetails(t.Context(), restore, !want, acme)
			require.NoError(t, err)
			require.Equal(t, want, details.Value)
			return details
		}
		assert.Equal(t, "enabled", evaluate(true).Variant)

		for scope, reason := range map[string]openfeature.Reason{
			"": openfeature.StaticReason, workspace: openfeature.TargetingMatchReason,
		} {
			id := s.Owner.Create(activations, pause(scope))
			paused := evaluate(false)
			assert.Equal(t, reason, paused.Reason)
			assert.Subset(t, paused.FlagMetadata, openfeature.FlagMetadata{
				"reason_text": "Backups are corrupt", "source_activation_id": id,
			})
			s.Owner.Delete(activations + "/" + id).Want(http.StatusNoContent)
			evaluate(true)
		}

		details, _ := client.BooleanValueDetails(t.Context(), "no.such.control", false, acme)
		assert.Equal(t, openfeature.FlagNotFoundCode, details.ErrorCode)
		details, _ = client.BooleanValueDetails(t.Context(), restore, false,
			openfeature.NewEvaluationContext("", JSON{"tenant_id": uuid.NewString()}))
		assert.Equal(t, openfeature.InvalidContextCode, details.ErrorCode)
		assert.False(t, details.Value)
	}
}

func TestFlagsHaveScalarMetadataAndAnETagOverTheResult(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	client := s.Owner.NewKey("controls:read").At(flags)
	workspace := defaultWorkspace(s.Owner)
	poller := client.With("If-None-Match", client.Post("", JSON{}).Want(http.StatusOK).Header.Get("ETag"))

	s.Owner.Create(activations, pause(s.Owner.Create("/workspaces", JSON{"name": "Elsewhere"})))
	poller.Post("?flagConfigEtag=x", JSON{"context": JSON{"targetingKey": "a"}, "unknown": 1}).Want(http.StatusNotModified)

	id := s.Owner.Create(activations, pause(workspace, JSON{"expires_at": "2999-01-01T02:00:00+02:00"}))
	poller.Post("", JSON{}).Want(http.StatusOK).Has(JSON{"flags": []JSON{
		{"key": restore, "value": false, "reason": "TARGETING_MATCH", "variant": "paused", "metadata": JSON{
			"paused_by":          "platform",
			"matched_scope_type": "workspace", "workspace_id": workspace, "reason_text": "Backups are corrupt",
			"expires_at": "2999-01-01T00:00:00Z", "source_activation_id": id,
		}},
		{"key": "findings.lifecycle.backfill", "value": true, "reason": "STATIC", "variant": "enabled", "metadata": JSON{
			"matched_scope_type": "none",
		}},
	}})
	for _, body := range []any{
		nil, `{"context": null}`, "\ufeff{}",
		JSON{"context": JSON{"workspace_id": strings.ToUpper(workspace), "tenant_id": nil}},
	} {
		client.Post("/"+restore, body).Want(http.StatusOK).Has(JSON{"value": false})
	}
}

func TestABadEvaluationGetsTheProtocolsErrorCode(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	client := s.Owner.NewKey("controls:read").At(flags)
	for body, code := range map[string]string{
		`{"context": `:                         "PARSE_ERROR",
		`[]`:                                   "PARSE_ERROR",
		`{"context": 1}`:                       "INVALID_CONTEXT",
		`{"context": {"workspace_id": 7}}`:     "INVALID_CONTEXT",
		`{"context": {"workspace_id": ""}}`:    "INVALID_CONTEXT",
		`{"context": {"tenant_id": "\u0000"}}`: "INVALID_CONTEXT",
	} {
		client.Post("/"+restore, body).Want(http.StatusBadRequest).Has(JSON{"key": restore, "errorCode": code})
		client.Post("", body).Want(http.StatusBadRequest).Has(JSON{"errorCode": code})
	}
	for _, key := range []string{"nothing", "%00", "%ff", strings.Repeat("k", 300)} {
		client.Post("/"+key, JSON{}).Want(http.StatusNotFound).Has(JSON{"errorCode": "FLAG_NOT_FOUND"})
	}
	s.Anonymous().At(flags).With("X-API-Key", "cck-wrong").Post("", JSON{}).Want(http.StatusUnauthorized).
		Has(JSON{"errorCode": "GENERAL"})
}
