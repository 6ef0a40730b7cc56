package invitations_test

import (
	"mime"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"commandcentral/internal/app/apptest"
)

type JSON = apptest.JSON

func TestMain(m *testing.M) { apptest.Main(m) }

func invite(c *apptest.Client, email string) *apptest.Response {
	return c.Post("/invitations", JSON{"email": email, "role": "member"}).Want(http.StatusCreated)
}

func accept(c *apptest.Client, token string) *apptest.Response {
	return c.Post("/invitations/accept", JSON{"token": token, "password": apptest.Password, "name": "Ana"})
}

func TestATokenIsShownOnceAndWorksOnce(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	issued := invite(s.Owner, "ana@example.com")
	token, path := issued.Text("token"), "/invitations/"+issued.Text("id")
	s.Anonymous().Post("/invitations/accept", JSON{"token": token}).Invalid("password")
	accept(s.Anonymous(), "cci"+token[4:]).Invalid("token")

	answers := apptest.Together(4, func(int) *apptest.Response { return accept(s.Anonymous(), token) })
	assert.Equal(t, map[int]int{http.StatusOK: 1, http.StatusUnprocessableEntity: 3}, apptest.Statuses(answers))
	ana := s.SignIn("ana@example.com")
	ana.Get("/me").Has(JSON{"name": "Ana", "role": "member"})
	s.Owner.LastEntry("event_name=invitation.accepted").Has(JSON{
		"actor_id": ana.ID, `side_effects.#(event_name=="membership.created").entity_id`: ana.MembershipID,
	})
	assert.NotContains(t, s.Owner.Get(path).Has(JSON{"status": "accepted"}).Body+s.Owner.Get("/audit").Body+s.Logs(),
		token)
	s.Owner.Delete(path).Refused(http.StatusConflict, "not_editable")
}

func TestAcceptingCanBeRetriedWithAnIdempotencyKey(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	token := invite(s.Owner, "ana@example.com").Text("token")
	guest := s.Anonymous().With("Idempotency-Key", "join")
	assert.Equal(t, accept(guest, token).Want(http.StatusOK).Body, accept(guest, token).Want(http.StatusOK).Body)
}

func TestATokenNeverOpensAnAccountThatExists(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	ana, inviter := s.Owner.NewMember("member"), s.NewOrganization()
	token := invite(inviter, ana.Email).Text("token")

	accept(s.Anonymous(), token).Refused(http.StatusUnauthorized, "unauthenticated")
	accept(inviter, token).Refused(http.StatusForbidden, "forbidden")
	accept(inviter.NewKey("*"), token).Refused(http.StatusForbidden, "forbidden")
	ana.Get("/me").Has(JSON{"memberships.#": 1})

	accept(ana, token).Want(http.StatusOK)
	ana.Get("/me").Has(JSON{"memberships.#": 2, "name": nil})
}

func TestAnInvitationEndsWhenItIsRevokedReplacedOrOld(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	key := s.Owner.NewKey("invitations:read")
	revoked := invite(s.Owner, "revoked@example.com")
	replaced := invite(s.Owner, "twice@example.com")
	old := invite(s.Owner, "twice@example.com")
	s.Owner.Delete("/invitations/" + revoked.Text("id")).Want(http.StatusNoContent)
	accept(s.Anonymous(), revoked.Text("token")).Invalid("token")
	accept(s.Anonymous(), replaced.Text("token")).Invalid("token")

	s.Clock.Advance(7 * 24 * time.Hour)
	accept(s.Anonymous(), old.Text("token")).Invalid("token")
	key.Get("/invitations").Has(JSON{"items.#.status": []string{"expired", "revoked", "revoked"}})
	key.Get("/invitations?status=expired").Has(JSON{"items.#.id": []string{old.Text("id")}})
}

func TestWhereMailIsSetTheTokenIsMailedAndNotShown(t *testing.T) {
	t.Parallel()
	mailbox := apptest.NewMailbox(t)
	s := apptest.New(t, mailbox.Option)
	s.RunBackground()
	s.Owner.Patch("/organizations/"+s.Owner.OrganizationID(), JSON{"name": "Über\r\nBcc: x@example.com"}).Invalid("name")
	s.Owner.Patch("/organizations/"+s.Owner.OrganizationID(), JSON{"name": "Über <b>"}).Want(http.StatusOK)
	assert.False(t, invite(s.Owner, "ana@example.com").Get("token").Exists())

	mail := mailbox.Next()
	subject, err := new(mime.WordDecoder).DecodeHeader(mail.Header.Get("Subject"))
	assert.NoError(t, err)
	assert.Equal(t, "Join Über <b> on CommandCentral", subject)
	assert.Contains(t, mail.Header.Get("Content-Type"), "text/plain")
	assert.Contains(t, mail.Body, "https://cc.example.com/accept-invitation#token=")
	s.Join(mail.Token()).Get("/me").Has(JSON{"email_verified": true})
}

func TestMailThatIsRefusedForGoodIsAudited(t *testing.T) {
	t.Parallel()
	s := apptest.New(t, apptest.NewMailbox(t).Option)
	s.RunBackground()
	invite(s.Owner.With("X-Correlation-ID", "onboarding-7"), "ana@refused.example.com")
	assert.Eventually(t, func() bool { return s.Owner.Get("/audit?event_type=error").Get("items.#").Int() == 1 },
		30*time.Second, 50*time.Millisecond)
	s.Owner.LastEntry("event_type=error").Has(JSON{
		"correlation_id": "onboarding-7", "actor_type": "system", "extra_data.kind": "send_mail",
	})
}

func TestMailGoesOutThoughTheDatabaseWasDownWhenJobsStarted(t *testing.T) {
	t.Parallel()
	mailbox := apptest.NewMailbox(t)
	s := apptest.New(t, mailbox.Option)
	invite(s.Owner, "ana@example.com")
	plugIn := s.DB.Unplug(t)
	s.RunBackground()
	assert.Eventually(t, func() bool {
		return strings.Contains(s.Logs(), "did not start")
	}, 30*time.Second, 50*time.Millisecond)
	plugIn()
	assert.Equal(t, []string{"ana@example.com"}, mailbox.Next().To)
}

func TestAnInvitationEndsHoweverItsMakerLosesTheRightToMakeIt(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	owner := s.Owner
	admin := owner.NewMember("admin")
	revoked := owner.NewKey("*")
	narrowed := owner.NewKey("*")
	renamed := owner.NewKey("*")
	var ended []string
	for _, maker := range []*apptest.Client{admin, revoked, narrowed} {
		ended = append(ended, invite(maker, apptest.Unique("spare")+"@example.com").Text("token"))
	}
	kept := invite(renamed, "ana@example.com").Text("token")

	owner.Agency().Patch("/team/"+admin.ID, JSON{"isAdmin": false}).Want(http.StatusOK)
	owner.Delete("/api-keys/" + revoked.ID).Want(http.StatusNoContent)
	owner.Patch("/api-keys/"+narrowed.ID, JSON{"scopes": []string{"invitations:write"}}).Want(http.StatusOK)
	owner.Patch("/api-keys/"+renamed.ID, JSON{"name": "Onboarding"}).Want(http.StatusOK)

	for _, token := range ended {
		accept(s.Anonymous(), token).Invalid("token")
	}
	accept(s.Anonymous(), kept).Want(http.StatusOK)
}

func TestTheFirstOwnersInvitationEndsWithTheOperatorWhoMadeIt(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	for name, end := range map[string]func(user string){
		"disabled": func(user string) { s.Owner.Move(user, "disabled").Want(http.StatusOK) },
		"deleted":  func(user string) { s.Owner.Delete(user).Want(http.StatusNoContent) },
	} {
		operator := s.Owner.NewMember("member")
		s.Owner.Patch("/platform/users/"+operator.ID, JSON{"is_superuser": true}).Want(http.StatusOK)
		founded := operator.Post("/platform/organizations", JSON{"name": name, "owner_email": name + "@example.com"}).
			Want(http.StatusCreated)
		end("/platform/users/" + operator.ID)
		s.Anonymous().Post("/invitations/accept", JSON{
			"token": founded.Text("invitation.token"), "password": apptest.Password,
		}).Invalid("token")
	}
}

func TestATokensHolderSeesWhatItIsForUntilItEnds(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	preview := func(invitation *apptest.Response) *apptest.Response {
		return s.Anonymous().Post("/invitations/preview", JSON{"token": invitation.Text("token")})
	}
	invitation := s.Owner.Post("/invitations", JSON{"email": "new@example.com", "role": "admin"})
	preview(invitation).Want(http.StatusOK).Has(JSON{
		"organization_name": s.Owner.Get("/me").Text("memberships.0.organization_name"),
		"email":             "new@example.com", "role": "admin", "has_account": false,
	})
	known := s.NewOrganization().Post("/invitations", JSON{"email": s.Owner.Email, "role": "member"})
	preview(known).Has(JSON{"has_account": true})

	s.Owner.Delete("/invitations/" + invitation.Text("id")).Want(http.StatusNoContent)
	preview(invitation).Invalid("token")
}
