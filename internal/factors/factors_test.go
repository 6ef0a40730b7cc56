package factors_test

import (
	"encoding/base64"
	"image/png"
	"maps"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"commandcentral/internal/app/apptest"
	"commandcentral/internal/platform/config"
	"commandcentral/internal/platform/secrets"
	"commandcentral/internal/platform/text"
)

type JSON = apptest.JSON

func TestMain(m *testing.M) { apptest.Main(m) }

const required = "second_factor_required"

func withPassword(shown JSON) JSON {
	body := JSON{"password": apptest.Password}
	maps.Copy(body, shown)
	return body
}

func login(s *apptest.Server, user *apptest.Client, shown JSON) *apptest.Response {
	body := withPassword(shown)
	body["email"] = user.Email
	return s.Anonymous().Post("/auth/login", body)
}

// answer signs the challenge that came with a refusal.
func answer(key *apptest.SecurityKey, asked *apptest.Response) JSON {
	return JSON{"webauthn": key.Answer(asked.Has(JSON{"code": required}).Get("webauthn_options").Raw)}
}

func TestAnAppCountsOnlyOnceItsFirstCodeIsGiven(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	user := s.Owner
	user.BeginEnrolment("totp", JSON{"password": "not the password"}).Invalid("password")
	enrolment := user.BeginEnrolment("totp").Want(http.StatusCreated)
	app := user.NewAuthenticator(enrolment.Text("secret"))
	assert.Contains(t, enrolment.Text("uri"), "otpauth://totp/CommandCentral:admin@example.com?")
	_, err := png.Decode(base64.NewDecoder(base64.StdEncoding,
		strings.NewReader(strings.TrimPrefix(enrolment.Text("qr_code"), "data:image/png;base64,"))))
	require.NoError(t, err)

	complete := func(as *apptest.Client, code string) *apptest.Response {
		return as.Post("/me/factors", JSON{"enrolment_id": enrolment.Text("id"), "name": "Phone", "totp": code})
	}
	complete(s.SignIn(user.Email), app.CodeIn(0)).Invalid("enrolment_id")
	complete(user, "").Invalid("totp")
	complete(user, app.CodeIn(time.Hour)).Invalid("totp")
	first := app.Code()
	factor := complete(user, first[:3]+" "+first[3:]).Want(http.StatusCreated).Has(JSON{
		"method": "totp", "recovery_codes.#": 10,
	})
	complete(user, first).Invalid("enrolment_id")

	login(s, user, nil).Refused(http.StatusUnauthorized, required).Has(JSON{"methods": []string{"totp", "recovery_code"}})
	user.With("X-Browser-Key", strings.Repeat("k", 32)).
		Post("/auth/browser/login", withPassword(JSON{"email": user.Email})).
		Refused(http.StatusUnauthorized, required)
	login(s, user, JSON{"totp": first}).Invalid("totp")
	login(s, user, JSON{"totp": app.CodeIn(90 * time.Second)}).Invalid("totp")
	next := app.Code()
	login(s, user, JSON{"totp": next, "password": "not the password"}).Refused(http.StatusUnauthorized, "unauthenticated")
	login(s, user, JSON{"totp": next}).Want(http.StatusOK)
	assert.NotEmpty(t, user.Get("/me/factors").Has(JSON{"items.#.name": []string{"Phone"}}).Text("items.0.last_used_at"))

	for _, secret := range append(factor.Texts("recovery_codes"), app.Secret) {
		assert.Zero(t, s.DB.Count(t, `audit_entries e WHERE strpos(e::text, $1) > 0`, secret))
		assert.Zero(t, s.DB.Count(t, `factors, recovery_codes WHERE position(convert_to($1, 'UTF8') IN sealed || digest) > 0`,
			secret))
		assert.NotContains(t, s.Logs(), secret)
	}
	assert.Subset(t, user.All("/me/history", "event_name"),
		[]string{
			"auth.enrolment_begun", "user.recovery_codes_issued", "auth.factor_required", "auth.factor_failed",
			"auth.factor_used",
		})
}

func TestAnEnrolmentEndsWithTimeAndWithTheNextOne(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	complete := func(as *apptest.Client, enrolment *apptest.Response) *apptest.Response {
		code := as.NewAuthenticator(enrolment.Want(http.StatusCreated).Text("secret")).Code()
		return as.Post("/me/factors", JSON{"enrolment_id": enrolment.Text("id"), "name": "Phone", "totp": code})
	}
	late := s.Owner.BeginEnrolment("totp")
	s.Clock.Advance(11 * time.Minute)
	complete(s.Owner, late).Invalid("enrolment_id")

	other := s.SignIn(s.Owner.Email)
	withPasswordAlone := other.BeginEnrolment("totp")
	s.Owner.EnrolKey()
	complete(other, withPasswordAlone).Invalid("enrolment_id")
}

func TestChangingFactorsNeedsThePasswordAndAFactor(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	user := s.Owner
	app := user.EnrolTOTP()
	path := "/me/factors/" + app.ID
	for route, fields := range map[string]JSON{
		"/me/factors/enrolments": {"method": "totp"}, path + "/remove": {}, "/me/factors/recovery-codes": {},
	} {
		user.Post(route, withPassword(fields)).Refused(http.StatusForbidden, required)
		fields["totp"] = "wrong"
		user.Post(route, withPassword(fields)).Invalid("totp")
		fields["totp"], fields["password"] = app.CodeIn(30*time.Second), "not the password"
		user.Post(route, fields).Invalid("password")
	}
	key := user.EnrolKey(JSON{"totp": app.Code()})
	assert.Empty(t, key.RecoveryCodes)
	user.Patch(path, JSON{"name": "Old phone"}).Want(http.StatusOK).Has(JSON{"name": "Old phone", "version": 2})

	removeApp := answer(key, user.Post(path+"/remove", withPassword(nil)))
	user.Post("/me/factors/"+key.ID+"/remove", withPassword(removeApp)).Invalid("webauthn")
	user.Post(path+"/remove", withPassword(removeApp)).Want(http.StatusNoContent)
	login(s, user, JSON{"totp": app.Code()}).Invalid("totp")

	user.Post("/me/factors/"+key.ID+"/remove", withPassword(JSON{"recovery_code": app.RecoveryCodes[0]})).
		Want(http.StatusNoContent)
	user.Get("/me/factors/recovery-codes").Has(JSON{"remaining": 0})
	user.Post("/me/factors/recovery-codes", withPassword(nil)).Refused(http.StatusConflict, "factor_not_enrolled")
	login(s, user, nil).Want(http.StatusOK)
	assert.Equal(t, []string{"factor.deleted", "factor.updated", "factor.created"},
		user.All("/platform/audit?entity_id="+app.ID, "event_name"))
}

func TestNotEvenAnOperatorReachesAnothersFactors(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	member := s.Owner.NewMember("member")
	app := member.EnrolTOTP()
	path := "/me/factors/" + app.ID
	s.Owner.Get("/me/factors").Has(JSON{"items": []any{}})
	for _, refused := range []*apptest.Response{
		s.Owner.Get(path), s.Owner.Get(path + "/history"), s.Owner.Get(path + "/versions/1"),
		s.Owner.Patch(path, JSON{"name": "Mine"}), s.Owner.Post(path+"/remove", withPassword(nil)),
	} {
		refused.Refused(http.StatusNotFound, "not_found")
	}
	s.Owner.EnrolTOTP()
	login(s, s.Owner, JSON{"recovery_code": app.RecoveryCodes[0]}).Invalid("recovery_code")

	s.Owner.Delete("/platform/users/" + member.ID).Want(http.StatusNoContent)
	assert.Zero(t, s.DB.Count(t, `factors WHERE user_id = $1`, member.ID), "a closed account keeps no secret")
}

func TestARecoveryCodeWorksOnceAndUntilNewOnesAreMade(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	user := s.Owner
	codes := user.EnrolKey().RecoveryCodes
	login(s, user, JSON{"recovery_code": " " + strings.ToUpper(strings.ReplaceAll(codes[0], "-", " "))}).
		Want(http.StatusOK)
	login(s, user, JSON{"recovery_code": codes[0]}).Invalid("recovery_code")
	user.Get("/me/factors/recovery-codes").Has(JSON{"remaining": 9})

	renewed := user.Post("/me/factors/recovery-codes", withPassword(JSON{"recovery_code": codes[1]})).Want(http.StatusOK)
	login(s, user, JSON{"recovery_code": codes[2]}).Invalid("recovery_code")
	login(s, user, JSON{"recovery_code": renewed.Text("recovery_codes.9")}).Want(http.StatusOK)
}

func TestAKeysAnswerIsCheckedInFull(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	user := s.Owner
	key := user.EnrolKey()
	ask := func() *apptest.Response { return login(s, user, nil) }
	ask().Has(JSON{"methods": []string{"webauthn", "recovery_code"}, "webauthn_options.rpId": "cc.example.com"})

	login(s, user, JSON{"webauthn": JSON{"id": 1}}).Invalid("webauthn")
	login(s, user, answer(apptest.NewSecurityKey(), ask())).Invalid("webauthn")
	resigned := answer(key, ask())
	resigned["webauthn"].(JSON)["response"].(JSON)["signature"] = answer(key,
		ask())["webauthn"].(JSON)["response"].(JSON)["signature"]
	login(s, user, resigned).Invalid("webauthn")
	key.Origin = "https://cc.example.org"
	assert.Contains(t, login(s, user, answer(key, ask())).Invalid("webauthn").Text("detail"),
		"work only at "+apptest.PublicURL)
	key.Origin = apptest.PublicURL
	late := answer(key, ask())
	s.Clock.Advance(6 * time.Minute)
	login(s, user, late).Invalid("webauthn")

	key.Counter.Store(5)
	login(s, user, answer(key, ask())).Want(http.StatusOK)
	key.Counter.Store(2)
	assert.Contains(t, login(s, user, answer(key, ask())).Invalid("webauthn").Text("detail"), "copied")

	again := user.BeginEnrolment("webauthn", JSON{"recovery_code": key.RecoveryCodes[0]}).Has(JSON{
		"webauthn_options.excludeCredentials.#": 1,
	})
	complete := func(credential JSON) *apptest.Response {
		return user.Post("/me/factors", JSON{"enrolment_id": again.Text("id"), "name": "Again", "webauthn": credential})
	}
	complete(JSON{"response": nil}).Invalid("webauthn")
	complete(apptest.NewSecurityKey().
		Register(`{"rp": {"id": "cc.example.com"}, "challenge": "c29tZXRoaW5nIGVsc2UgYWxs"}`)).Invalid("webauthn")
	complete(key.Register(again.Get("webauthn_options").Raw)).Refused(http.StatusConflict, "already_exists")
}

func TestADamagedCredentialIsRefused(t *testing.T) {
	t.Parallel()
	user := apptest.New(t).Owner
	enrolment := user.BeginEnrolment("webauthn")
	credential := apptest.NewSecurityKey().Register(enrolment.Get("webauthn_options").Raw)
	response := credential["response"].(JSON)
	for _, part := range []string{"clientDataJSON", "attestationObject"} {
		whole := response[part].(string)
		for length := 0; length < len(whole); length += 7 {
			response[part] = whole[:length]
			user.Post("/me/factors", JSON{"enrolment_id": enrolment.Text("id"), "name": "Key", "webauthn": credential}).
				Invalid("webauthn")
		}
		response[part] = whole
	}
}

func TestAUserHasAtMostTwentyFactors(t *testing.T) {
	t.Parallel()
	user := apptest.New(t).Owner
	app := user.EnrolTOTP()
	for range 19 {
		user.EnrolKey(JSON{"totp": app.Code()})
	}
	user.BeginEnrolment("totp", JSON{"totp": app.Code()}).Refused(http.StatusConflict, "too_many_factors")
}

func TestFailuresAreThrottledOnAllReplicas(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	servers, user := []*apptest.Server{s, s.Replica()}, s.Owner
	app := user.EnrolTOTP()
	answers := apptest.Together(13, func(i int) *apptest.Response {
		return login(servers[i%2], user, JSON{"totp": "wrong"})
	})
	assert.Equal(t, map[int]int{http.StatusUnprocessableEntity: 10, http.StatusTooManyRequests: 3},
		apptest.Statuses(answers))

	resetByMail(t, s, user)
	assert.NotEmpty(t, login(s, user, JSON{"totp": app.Code()}).
		Refused(http.StatusTooManyRequests, "rate_limited").Header.Get("Retry-After"))
	s.Clock.Advance(15 * time.Minute)
	login(s, user, JSON{"totp": app.Code()}).Want(http.StatusOK)
}

func resetByMail(t *testing.T, s *apptest.Server, user *apptest.Client) {
	t.Helper()
	token := uuid.NewString()
	s.DB.Exec(t, `INSERT INTO password_resets VALUES ($1, $2, 'infinity')`, secrets.Hash(token), user.ID)
	s.Anonymous().Post("/auth/password-reset/confirm", withPassword(JSON{"token": token})).Want(http.StatusNoContent)
}

func TestAMailedResetDropsOnlyTheFactorsOfAnUnverifiedAccount(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	squatter := s.Owner.NewMember("member")
	dropped := squatter.EnrolTOTP()
	resetByMail(t, s, squatter)
	user := s.SignIn(squatter.Email)
	user.Get("/me/factors/recovery-codes").Has(JSON{"remaining": 0})
	s.Owner.Get("/platform/audit?event_name=factor.deleted").Has(JSON{"items.#.entity_id": []string{dropped.ID}})

	user.EnrolKey()
	resetByMail(t, s, user)
	login(s, user, nil).Refused(http.StatusUnauthorized, required)

	err := s.App.ResetPassword(t.Context(), text.Email(user.Email), apptest.Password)
	require.NoError(t, err)
	login(s, user, nil).Want(http.StatusOK)
}

func TestKeysAreMadeForTheSiteThatBrowsersAccept(t *testing.T) {
	t.Parallel()
	for publicURL, origin := range map[string]string{
		"http://127.0.0.1:8080": "http://localhost:8080", "https://CC.example.com:443/console": apptest.PublicURL,
		"https://192.0.2.1": "", "http://cc.example.com": "",
	} {
		t.Run(publicURL, func(t *testing.T) {
			t.Parallel()
			user := apptest.New(t, func(f *config.Flags) { f.PublicURL = publicURL }).Owner
			enrolment := user.BeginEnrolment("webauthn")
			if origin == "" {
				assert.Contains(t, enrolment.Refused(http.StatusConflict, "webauthn_unavailable").Text("detail"), "CC_PUBLIC_URL")
				user.EnrolTOTP()
				return
			}
			key := apptest.NewSecurityKey()
			key.Origin = origin
			user.Post("/me/factors", JSON{
				"enrolment_id": enrolment.Text("id"), "name": "Key",
				"webauthn": key.Register(enrolment.Get("webauthn_options").Raw),
			}).
				Want(http.StatusCreated)
		})
	}
}
