package invitations_test

import (
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"commandcentral/internal/app/apptest"
)

func TestAnInvitationSaysHowItsMailFaredAndCanBeSentAgain(t *testing.T) {
	t.Parallel()
	mailbox := apptest.NewMailbox(t)
	s := apptest.New(t, mailbox.Option)
	s.RunBackground()
	invite := func(email, status string) string {
		path := "/invitations/" + s.Owner.Create("/invitations", JSON{"email": email, "role": "member"})
		require.Eventually(t, func() bool {
			return s.Owner.Get(path).Text("mail_status") == status
		}, time.Minute, 20*time.Millisecond)
		return path
	}
	assert.Contains(t, s.Owner.Get(invite("ana@refused.example.com", "failed")).Text("mail_error"), "refused the address")

	path := invite("ana@example.com", "sent")
	first := mailbox.Next()
	s.Owner.Post(path+"/resend", nil).Has(JSON{"email": "ana@example.com", "role": "member", "status": "pending"})
	s.Owner.Get(path).Has(JSON{"status": "revoked"})
	s.Owner.Post(path+"/resend", nil).Refused(http.StatusConflict, "not_editable")
	second := mailbox.Next()
	assert.NotEqual(t, first.Header.Get("Message-ID"), second.Header.Get("Message-ID"))
	assert.Equal(t, "ana@example.com", s.Join(second.Token()).Email)
}
