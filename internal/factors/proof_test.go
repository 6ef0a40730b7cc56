package factors_test

import (
	"context"
	"net/http"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"commandcentral/internal/app/apptest"
	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/jsonx"
)

func TestAProofPassesOnceAmongReplicasThatRace(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	servers := []*apptest.Server{s, s.Replica()}
	for method, prove := range map[string]func(*apptest.Client) JSON{
		"totp":          func(user *apptest.Client) JSON { return JSON{"totp": user.EnrolTOTP().Code()} },
		"webauthn":      func(user *apptest.Client) JSON { return answer(user.EnrolKey(), login(s, user, nil)) },
		"recovery_code": func(user *apptest.Client) JSON { return JSON{"recovery_code": user.EnrolKey().RecoveryCodes[0]} },
	} {
		t.Run(method, func(t *testing.T) {
			const racers = 4
			user := s.Owner.NewMember("member")
			shown := prove(user)
			s.DB.Stall(t, `SELECT FROM users WHERE id = '`+user.ID+`' FOR UPDATE`, racers)
			answers := apptest.Together(racers, func(i int) *apptest.Response { return login(servers[i%2], user, shown) })
			assert.Equal(t, map[int]int{http.StatusOK: 1, http.StatusUnprocessableEntity: racers - 1}, apptest.Statuses(answers))
		})
	}
}

// during is the context that another domain has while it serves a member's request.
func during(t *testing.T, user *apptest.Client) context.Context {
	t.Helper()
	return gate.WithRequest(t.Context(), &gate.Request{
		Caller: &access.Caller{
			Actor:   access.Actor{Type: access.ActorUser, ID: uuid.MustParse(user.ID)},
			Session: uuid.New(), Organization: uuid.MustParse(user.OrganizationID()),
		},
		Permission: access.Reading("things", "things"), IfMatch: `"7"`, IdempotencyKey: "once",
	})
}

func TestAnotherDomainsProofIsForOneUserOnePurposeAndOneUse(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	service := s.App.Factors
	user := s.Owner
	other := s.Owner.NewMember("member")
	ctx := during(t, user)
	refuses := func(field string, err error) {
		t.Helper()
		require.True(t, fault.ValidationFailed.Matches(err), "%v", err)
		assert.Equal(t, field, fault.Public(err).Fields[0].Field)
	}
	_, err := service.Challenge(ctx, "first")
	assert.ErrorContains(t, err, "no security key")
	refuses("totp", service.Prove(ctx, "first", access.Proof{TOTP: "123456"}))

	app := user.EnrolTOTP()
	key := user.EnrolKey(JSON{"recovery_code": app.RecoveryCodes[0]})
	other.EnrolKey()
	options, err := service.Challenge(ctx, "first")
	require.NoError(t, err)
	signed := key.Answer(string(options))
	proof := access.Proof{TOTP: app.Code(), WebAuthn: jsonx.ObjectOf(signed)}

	refuses("webauthn", service.Prove(ctx, "second", proof))
	refuses("webauthn", service.Prove(during(t, other), "first", access.Proof{WebAuthn: proof.WebAuthn}))
	login(s, user, JSON{"webauthn": signed}).Invalid("webauthn")
	require.NoError(t, service.Prove(ctx, "first", proof))
	refuses("totp", service.Prove(ctx, "second", access.Proof{TOTP: proof.TOTP}))
	refuses("webauthn", service.Prove(ctx, "first", access.Proof{WebAuthn: proof.WebAuthn}))
	login(s, user, JSON{"totp": proof.TOTP}).Invalid("totp")

	user.Get("/platform/audit?event_name=auth.factor_failed&entity_id=" + user.ID).Has(JSON{"items.#": 6})
	assert.True(t, fault.Forbidden.Matches(service.Prove(gate.AsSystem(t.Context(), uuid.New()), "first", proof)))
}
