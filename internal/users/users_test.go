package users_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"commandcentral/internal/app/apptest"
	"commandcentral/internal/platform/config"
	"commandcentral/internal/platform/pgtest"
)

type JSON = apptest.JSON

func TestMain(m *testing.M) { apptest.Main(m) }

func login(s *apptest.Server, email, password string) *apptest.Response {
	return s.Anonymous().Post("/auth/login", JSON{"email": email, "password": password})
}

func refresh(s *apptest.Server, token string) *apptest.Response {
	return s.Anonymous().Post("/auth/refresh", JSON{"refresh_token": token})
}

func TestAnAddressIsOneAccountInAnyCase(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	ana := s.Join(s.Owner.Post("/invitations", JSON{"email": "Ana@Example.com", "role": "member"}).Text("token"))
	assert.Equal(t, "ana@example.com", ana.Email)
	assert.Equal(t, ana.ID, s.SignIn("  ANA@example.COM ").ID)
	s.Owner.Post("/invitations", JSON{"email": "ana@example.com", "role": "admin"}).
		Refused(http.StatusConflict, "already_exists")

	token := s.NewOrganization().Post("/invitations", JSON{"email": "aNa@example.com", "role": "member"}).Text("token")
	ana.Post("/invitations/accept", JSON{"token": token}).Want(http.StatusOK).Has(JSON{"user_id": ana.ID})
	s.Owner.Get("/platform/users?email=ANA@example.com").Has(JSON{"items.#.id": []string{ana.ID}})
}

func TestAnUnknownAddressAnswersLikeAWrongPassword(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	wrong := login(s, apptest.AdminEmail, "not the right password").Refused(http.StatusUnauthorized, "unauthenticated")
	login(s, "hunter2@typed.by.mistake", apptest.Password).Refused(http.StatusUnauthorized, "unauthenticated").
		Has(JSON{"detail": wrong.Text("detail")})

	failures := s.Owner.Get("/platform/audit?event_type=auth_failed").Has(JSON{
		"items.#.entity_id": []any{nil, s.Owner.ID},
	})
	assert.NotContains(t, failures.Body+s.Logs(), "hunter2")
	assert.Regexp(t, `^\$argon2id\$v=19\$m=19456,t=2,p=1\$`,
		pgtest.Values[string](t, s.DB, `SELECT password_hash FROM users`)[0])
}

func TestFailuresAreThrottledByAccountAcrossReplicas(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	replicas := []*apptest.Server{s, s.Replica()}
	for _, email := range []string{apptest.AdminEmail, "nobody@example.com"} {
		for i := range 10 {
			login(replicas[i%2], email, "not the right password").Want(http.StatusUnauthorized)
		}
		throttled := login(s, email, apptest.Password).Refused(http.StatusTooManyRequests, "rate_limited")
		assert.NotEmpty(t, throttled.Header.Get("Retry-After"))
	}
	s.Clock.Advance(15 * time.Minute)
	login(s, apptest.AdminEmail, apptest.Password).Want(http.StatusOK)
}

func TestFailuresAreThrottledByTheAddressThatATrustedProxyGives(t *testing.T) {
	t.Parallel()
	s := apptest.New(t, func(f *config.Flags) { f.TrustedProxies = []string{"127.0.0.1"} })
	from := func(forwarded, email string) *apptest.Response {
		return s.Anonymous().With("X-Forwarded-For", forwarded).Post("/auth/login", JSON{
			"email": email, "password": apptest.Password,
		})
	}
	from("192.0.2.1", "first@example.com").Want(http.StatusUnauthorized)
	// Only the address's row is at 2 after a failure for a second account. Raising it spares a hundred hashes.
	from("192.0.2.1", "second@example.com").Want(http.StatusUnauthorized)
	s.DB.Exec(t, `UPDATE throttles SET count = 99 WHERE count = 2`)
	from("192.0.2.1", "third@example.com").Want(http.StatusUnauthorized)

	from("198.51.100.9, 192.0.2.1", apptest.AdminEmail).Want(http.StatusTooManyRequests)
	from("192.0.2.2", apptest.AdminEmail).Want(http.StatusOK)
}

func TestManySignInsAtOnceAreNotMistakenForGuessing(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	answers := apptest.Together(16, func(int) *apptest.Response { return login(s, apptest.AdminEmail, apptest.Password) })
	assert.Equal(t, map[int]int{http.StatusOK: 16}, apptest.Statuses(answers))
}

func TestTwoTabsThatRefreshAtOnceBothStaySignedIn(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	tabs := apptest.Together(2, func(int) *apptest.Response { return refresh(s, s.Owner.RefreshToken) })
	s.Clock.Advance(time.Minute)
	for _, tab := range tabs {
		s.Bearer(tab.Want(http.StatusOK).Text("access_token")).Get("/me").Want(http.StatusOK)
		refresh(s, tab.Text("refresh_token")).Want(http.StatusOK)
	}
}

func TestARefreshTokenThatComesAgainLaterEndsItsSignIn(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	stolen := s.SignIn(apptest.AdminEmail)
	next := refresh(s, stolen.RefreshToken).Want(http.StatusOK)
	s.Clock.Advance(11 * time.Second)

	refresh(s, stolen.RefreshToken).Want(http.StatusUnauthorized)
	refresh(s, next.Text("refresh_token")).Want(http.StatusUnauthorized)
	s.Bearer(next.Text("access_token")).Get("/me").Want(http.StatusUnauthorized)
	s.Owner.Get("/platform/audit?event_name=auth.token_reused").Has(JSON{"items.#.success": []bool{false}})
	assert.Zero(t, s.DB.Count(t, `refresh_tokens WHERE hash = $1`, s.Owner.RefreshToken), "stored in the clear")
}

func TestAccessTokensExpireAndCannotBeForged(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	parts := strings.Split(s.Owner.Token, ".")
	const unsignedHeader = "eyJhbGciOiJub25lIiwidHlwIjoiSldUIn0"
	for _, forged := range []string{
		unsignedHeader + "." + parts[1] + ".",
		parts[0] + "." + parts[1] + "." + strings.Repeat("A", len(parts[2])),
		s.Owner.RefreshToken,
	} {
		s.Bearer(forged).Get("/me").Refused(http.StatusUnauthorized, "unauthenticated")
	}
	s.Clock.Advance(15 * time.Minute)
	assert.Contains(t, s.Owner.Get("/me").Want(http.StatusUnauthorized).Text("detail"), "expired")
	s.Bearer(refresh(s, s.Owner.RefreshToken).Text("access_token")).Get("/me").Want(http.StatusOK)
}

func TestSigningOutHoldsAtOnceOnEveryReplica(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	replica, other := s.Replica(), s.SignIn(apptest.AdminEmail)
	replica.Owner.Get("/projects").Want(http.StatusOK)
	s.Owner.Post("/auth/logout", nil).Want(http.StatusNoContent)

	replica.Owner.Get("/projects").Want(http.StatusUnauthorized)
	refresh(replica, s.Owner.RefreshToken).Want(http.StatusUnauthorized)
	other.Get("/me/history").Has(JSON{
		"items.#.event_name": []string{"user.created", "auth.login", "auth.login", "auth.logout"},
	})
}

func TestChangingAPasswordEndsTheOtherSignIns(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	other := s.SignIn(apptest.AdminEmail)
	change := func(current, next string) *apptest.Response {
		return s.Owner.Post("/me/password", JSON{"current_password": current, "new_password": next})
	}
	change("not the right password", "fifteen letters").Invalid("current_password")
	assert.NotContains(t, change(apptest.Password, "fourteen chars").Invalid("new_password").Body, "fourteen")
	change(apptest.Password, strings.Repeat("é", 257)).Invalid("new_password")
	change(apptest.Password, strings.Repeat("e\u0301", 256)).Want(http.StatusNoContent)

	other.Get("/me").Want(http.StatusUnauthorized)
	s.Owner.Get("/me").Want(http.StatusOK)
	login(s, apptest.AdminEmail, apptest.Password).Want(http.StatusUnauthorized)
	login(s, apptest.AdminEmail, strings.Repeat("é", 256)).Want(http.StatusOK)
}

func TestAPasswordIsResetByMail(t *testing.T) {
	t.Parallel()
	mailbox := apptest.NewMailbox(t)
	s := apptest.New(t, mailbox.Option)
	request := func(email string) {
		s.Anonymous().Post("/auth/password-reset", JSON{"email": email}).Want(http.StatusAccepted)
	}
	confirm := func(token string) *apptest.Response {
		return s.Anonymous().Post("/auth/password-reset/confirm", JSON{"token": token, "password": "a brand new password"})
	}
	request("nobody@example.com")
	for range 5 {
		request("Admin@Example.com")
	}
	assert.Equal(t, 3, s.DB.Count(t, `river_job WHERE kind = 'send_mail'`))
	s.RunBackground()
	first, second := mailbox.Next(), mailbox.Next()
	assert.Equal(t, []string{apptest.AdminEmail}, first.To)
	assert.Zero(t, s.DB.Count(t, `river_job WHERE strpos(args::text, $1) > 0`, first.Token()), "queued in the clear")

	confirm(first.Token()).Want(http.StatusNoContent)
	confirm(first.Token()).Invalid("token")
	confirm(second.Token()).Invalid("token")
	s.Owner.Get("/me").Want(http.StatusUnauthorized)
	login(s, apptest.AdminEmail, "a brand new password").Want(http.StatusOK)

	mailbox.Next()
	s.Clock.Advance(15 * time.Minute)
	request(apptest.AdminEmail)
	late := mailbox.Next().Token()
	s.Clock.Advance(time.Hour)
	confirm(late).Invalid("token")
}

func TestASquattedAddressCanBeWonBack(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	s.Anonymous().Post("/auth/password-reset", JSON{"email": apptest.AdminEmail}).
		Refused(http.StatusConflict, "mail_not_configured")
	squatter := s.Join(s.Owner.Post("/invitations", JSON{"email": "victim@example.com", "role": "member"}).Text("token"))
	squatter.Get("/me").Has(JSON{"email_verified": false})

	err := s.App.ResetPassword(t.Context(), "victim@example.com", "the victim's own password")
	assert.NoError(t, err)
	squatter.Get("/me").Want(http.StatusUnauthorized)
	s.Bearer(login(s, "victim@example.com", "the victim's own password").Text("access_token")).Get("/me").
		Has(JSON{"email_verified": true})
}

func TestTheProfileDescribesTheResolvedOrganization(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	member := s.Owner.NewMember("member")
	mine := member.Create("/projects", JSON{"name": "Mine"})
	hidden := s.Owner.Create("/projects", JSON{"name": "Hidden"})

	member.Patch("/me", JSON{"name": "Lost", "active_project_id": hidden}).Invalid("active_project_id")
	member.Patch("/me", JSON{"email": "other@example.com"}).Invalid("email")
	me := member.Patch("/me", JSON{"active_project_id": mine}).Want(http.StatusOK).Has(JSON{
		"name": nil, "role": "member", "project_ids": []string{mine}, "active_project_id": mine,
		"permissions.projects:write": true,
	})
	assert.False(t, me.Get("permissions.api_keys:write").Exists())
	s.Owner.Patch("/projects/"+mine, JSON{"owner_id": s.Owner.ID}).Want(http.StatusOK)
	member.Get("/me").Has(JSON{"project_ids": []string{}, "active_project_id": nil})

	s.Owner.Create("/platform/organizations", JSON{"name": "Second"})
	s.Owner.In("").Get("/me").Has(JSON{"role": nil, "memberships.#.organization_slug": []string{"default", "second"}})
}

func TestOperatorsDisableAndDeleteUsersButCannotTakeThemOver(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	member := s.Owner.NewMember("member")
	path := "/platform/users/" + member.ID
	for _, field := range []string{"email", "password"} {
		s.Owner.Patch(path, JSON{field: "operator@example.com"}).Invalid(field)
	}
	s.Owner.Move(path, "disabled").Want(http.StatusOK)
	member.Get("/me").Want(http.StatusUnauthorized)
	login(s, member.Email, apptest.Password).Want(http.StatusUnauthorized)
	s.Owner.Move(path, "active").Want(http.StatusOK)
	refresh(s, member.RefreshToken).Want(http.StatusUnauthorized)
	project := s.SignIn(member.Email).Create("/projects", JSON{"name": "Legacy"})

	s.Owner.Delete(path).Want(http.StatusNoContent)
	assert.NotEmpty(t, s.Owner.Get(path).Text("deleted_at"))
	s.Owner.Get("/projects/" + project + "/history").Has(JSON{"items.0.actor_id": member.ID})
	s.Owner.Get("/memberships/" + member.MembershipID).Want(http.StatusNotFound)
	again := s.Join(s.Owner.Post("/invitations", JSON{"email": member.Email, "role": "member"}).Text("token"))
	assert.NotEqual(t, member.ID, again.ID)

	s.Owner.Delete("/platform/users/"+s.NewOrganization().ID).Refused(http.StatusConflict, "last_owner")
}

func TestTheLastOperatorStays(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	path := "/platform/users/" + s.Owner.ID
	s.Owner.Patch(path, JSON{"is_superuser": false}).Refused(http.StatusConflict, "last_operator")
	s.Owner.Move(path, "disabled").Refused(http.StatusConflict, "last_operator")
	s.Owner.Delete(path).Refused(http.StatusConflict, "last_operator")

	operators := []*apptest.Client{s.Owner, s.Owner.NewMember("member")}
	s.Owner.Patch("/platform/users/"+operators[1].ID, JSON{"is_superuser": true}).Want(http.StatusOK)
	answers := apptest.Together(2, func(i int) *apptest.Response {
		return operators[i].Patch(fmt.Sprint("/platform/users/", operators[i].ID), JSON{"is_superuser": false})
	})
	assert.Equal(t, map[int]int{http.StatusOK: 1, http.StatusConflict: 1}, apptest.Statuses(answers))
}

func TestWhatHasExpiredIsSwept(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	s.Owner.With("Idempotency-Key", "once").Create("/projects", JSON{"name": "Once"})
	login(s, "nobody@example.com", "wrong")
	rows := func() (n int) {
		assert.NoError(t, s.App.Sweep(t.Context()))
		for _, table := range []string{"idempotency_records", "sessions", "refresh_tokens", "throttles"} {
			n += s.DB.Count(t, table)
		}
		return n
	}
	assert.Equal(t, 5, rows())
	s.Clock.Advance(31 * 24 * time.Hour)
	assert.Zero(t, rows())
}
