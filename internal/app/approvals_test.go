package app_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"commandcentral/internal/app/apptest"
	"commandcentral/internal/kernel/access"
)

// A field that differs between attempts, and is not tagged audit:"fresh", would leave its operation held for ever.
func TestEveryWriteThatAPolicyHoldsPassesOnceItIsApproved(t *testing.T) {
	t.Parallel()
	s := apptest.New(t, apptest.AllowPrivateWebhooks)
	owner := s.NewOrganization()
	approver := owner.NewMember("owner")
	reader := owner.NewMember("read_only")
	organization := owner.OrganizationID()
	policy := "/policies/" + owner.Enact(apptest.Needing(JSON{}, "*"))
	owner.Move(policy, "suspended").Want(http.StatusOK)

	for _, op := range s.App.API.Operations {
		if p := op.Permission; op.Method == http.MethodGet || op.Safe ||
			(!p.Grantable() && p != access.BoundKey) {
			continue
		}
		t.Run(op.ID, func(t *testing.T) {
			w := &world{s, t, owner.For(t), reader.For(t), nil, organization}
			c := allCases[op.ID](w)
			w.owner.Move(policy, "active").Want(http.StatusOK)
			defer func() { w.owner.Move(policy, "suspended").Want(http.StatusOK) }()

			const mostActions = 3
			answer := c.do(op, w.rightful(op, c).For(t))
			for asked := 0; strings.Contains(answer.Body, "needs this approved") && asked < mostActions; asked++ {
				latest := w.owner.Get("/approvals?limit=1").Text("items.0.id") // PagerDuty's refusal has no place for it
				approver.For(t).Approve("/approvals/" + latest).Has(JSON{"state": "approved"})
				answer = c.do(op, w.rightful(op, c).For(t))
			}
			require.Less(t, answer.Status, 300, answer.Body)
		})
	}
}
