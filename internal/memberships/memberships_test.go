package memberships_test

import (
	"bufio"
	"fmt"
	"net"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"commandcentral/internal/app/apptest"
)

type JSON = apptest.JSON

func TestMain(m *testing.M) { apptest.Main(m) }

func path(c *apptest.Client) string { return "/memberships/" + c.MembershipID }

func TestALoweredRoleHoldsOnTheNextRequestToAnotherServer(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	member := s.Owner.NewMember("member")
	elsewhere := member.On(s.Replica())
	create := func() *apptest.Response { return elsewhere.Post("/projects", JSON{"name": apptest.Unique("project")}) }
	for range 20 {
		s.Owner.Patch(path(member), JSON{"role": "member"}).Want(http.StatusOK)
		create().Want(http.StatusCreated)
		s.Owner.Patch(path(member), JSON{"role": "read_only"}).Want(http.StatusOK)
		create().Refused(http.StatusForbidden, "forbidden")
	}
	s.Owner.LastEntry("event_name=membership.role_changed").Has(JSON{
		"event_type": "entity_updated", "changes": JSON{"role": JSON{"old": "member", "new": "read_only"}},
	})
	s.Owner.LastEntry("event_type=permission_granted").Has(JSON{"changes.role.new": "member"})

	s.Owner.Delete(path(member)).Want(http.StatusNoContent)
	elsewhere.Get("/projects").Want(http.StatusNotFound)
}

func TestAnOrganizationAlwaysKeepsAnOwner(t *testing.T) {
	t.Parallel()
	first := apptest.New(t).Owner
	first.Patch(path(first), JSON{"role": "read_only"}).Refused(http.StatusConflict, "last_owner")
	first.Delete(path(first)).Refused(http.StatusConflict, "last_owner")
	first.Patch(path(first), JSON{"permissions": JSON{"memberships:write": false}}).Invalid("permissions")
	first.Patch(path(first), JSON{"workspace_ids": []string{}}).Invalid("workspace_ids")

	owners := []*apptest.Client{first, first.NewMember("owner")}
	answers := apptest.Together(2, func(i int) *apptest.Response {
		return owners[i].Patch(path(owners[i]), JSON{"role": "admin"})
	})
	assert.Equal(t, map[int]int{http.StatusOK: 1, http.StatusConflict: 1}, apptest.Statuses(answers))
}

func TestOnlyOwnersManageOwners(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	second, admin := owner.NewMember("owner"), owner.NewMember("admin")
	for _, caller := range []*apptest.Client{admin, owner.NewKey("*")} {
		caller.Delete(path(second)).Want(http.StatusForbidden)
		caller.Patch(path(second), JSON{"role": "member"}).Want(http.StatusForbidden)
		caller.Patch(path(admin), JSON{"role": "owner"}).Want(http.StatusForbidden)
		caller.Post("/invitations", JSON{"email": "new@example.com", "role": "owner"}).Want(http.StatusForbidden)
	}
	owner.LastEntry("entity_id=" + admin.MembershipID).Has(JSON{"event_type": "permission_denied", "success": false})
	owner.Delete(path(second)).Want(http.StatusNoContent)
}

func TestPermissionsGoOverTheRoleAndNobodyGrantsWhatTheyLack(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	admin, reader := owner.NewMember("admin"), owner.NewMember("read_only")
	owner.Patch(path(reader), JSON{"permissions": JSON{"projects:fly": true}}).Invalid("permissions")
	owner.Patch(path(admin), JSON{"permissions": JSON{"tenants:write": false}}).Want(http.StatusOK)

	admin.Post("/tenants", JSON{"name": "x", "external_id": "x"}).Want(http.StatusForbidden)
	admin.Patch(path(admin), JSON{"permissions": nil}).Want(http.StatusForbidden)
	admin.Patch(path(reader), JSON{"permissions": JSON{"tenants:write": true}}).Want(http.StatusForbidden)
	admin.Patch(path(reader), JSON{"role": "admin"}).Want(http.StatusForbidden)
	admin.Patch(path(reader), JSON{"permissions": JSON{"projects:write": true, "audit:read": false}}).Want(http.StatusOK)

	reader.Create("/projects", JSON{"name": "Allowed"})
	reader.Get("/audit").Want(http.StatusForbidden)
}

func TestAMemberWhoIsLimitedToWorkspacesSeesAndGrantsOnlyThose(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	admin := owner.NewMember("admin")
	theirs := owner.Create("/workspaces", JSON{"name": "Theirs"})
	project := owner.Create("/projects", JSON{"name": "Elsewhere", "team_ids": []string{admin.ID}})
	tenant := owner.Post("/tenants", JSON{"name": "Elsewhere", "external_id": "1"})
	owner.Patch(path(admin), JSON{"workspace_ids": []string{theirs}}).Want(http.StatusOK)

	admin.Get("/workspaces").Has(JSON{"items.#.id": []string{theirs}})
	admin.Get("/projects/" + project).Want(http.StatusNotFound)
	admin.Get("/tenants/" + tenant.Text("id")).Want(http.StatusNotFound)
	assert.NotContains(t, admin.Get("/audit").Body, "Elsewhere")
	admin.Post("/projects", JSON{"name": "x"}).Invalid("workspace_id")
	admin.Post("/projects", JSON{"name": "x", "workspace_id": tenant.Text("workspace_id")}).Invalid("workspace_id")
	admin.Create("/projects", JSON{"name": "x", "workspace_id": theirs})

	admin.Patch(path(admin), JSON{"workspace_ids": nil}).Want(http.StatusForbidden)
	admin.Post("/workspaces", JSON{"name": "More"}).Want(http.StatusForbidden)
	admin.Post("/invitations", JSON{"email": "a@example.com", "role": "member"}).Want(http.StatusForbidden)
	admin.Create("/invitations", JSON{"email": "a@example.com", "role": "member", "workspace_ids": []string{theirs}})
}

func TestAKeyOutlivesItsMakerUnlessItIsRevokedWithThem(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	kept := owner.NewMember("admin")
	removed := owner.NewMember("admin")
	lowered := owner.NewMember("admin")
	keptKey := kept.NewKey("*")
	removedKey := removed.NewKey("*")
	loweredKey := lowered.NewKey("*")

	owner.Delete(path(kept)).Want(http.StatusNoContent)
	owner.Patch(path(lowered), JSON{"role": "member", "revoke_keys": true}).Want(http.StatusOK)
	owner.Delete(path(removed) + "?revoke_keys=true").Want(http.StatusNoContent)

	keptKey.Get("/projects").Want(http.StatusOK)
	removedKey.Get("/projects").Want(http.StatusUnauthorized)
	loweredKey.Get("/projects").Want(http.StatusUnauthorized)
	owner.LastEntry("event_name=membership.deleted").Has(JSON{
		`side_effects.#(event_name=="api_key.revoked").entity_id`: removedKey.ID,
	})
}

func TestWhatAMemberLeftBehindCannotBringThemBack(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	lowered, removed := s.Owner.NewMember("owner"), s.Owner.NewMember("admin")
	invite := func(c *apptest.Client, role string) string {
		return c.Create("/invitations", JSON{"email": apptest.Unique("spare") + "@example.com", "role": role})
	}
	grandchild := removed.NewKey("*").NewKey("*")
	invite(lowered, "owner")
	invite(removed, "member")
	invite(grandchild, "admin")
	covered := invite(lowered, "member")

	s.Owner.Patch(path(lowered), JSON{"role": "admin"}).Want(http.StatusOK)
	s.Owner.Delete(path(removed) + "?revoke_keys=true").Want(http.StatusNoContent)
	s.Owner.Get("/invitations?status=pending").Has(JSON{"items.#.id": []string{covered}})
	grandchild.Get("/projects").Want(http.StatusUnauthorized)
}

func TestABodyThatIsHeldBackKeepsNoRights(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	admin := s.Owner.NewMember("admin")
	conn, err := new(net.Dialer).DialContext(t.Context(), "tcp", strings.TrimPrefix(s.URL, "http://"))
	require.NoError(t, err)
	defer conn.Close()
	const body = `{"role": "admin"}`
	fmt.Fprintf(conn, "PATCH /api/v1%s HTTP/1.1\r\nHost: test\r\nAuthorization: Bearer %s\r\nExpect: "+
		"100-continue\r\nContent-Length: %d\r\n\r\n",
		path(admin), admin.Token, len(body))
	answers := bufio.NewReader(conn)
	status := func() int {
		answer, err := http.ReadResponse(answers, nil)
		require.NoError(t, err)
		defer answer.Body.Close()
		return answer.StatusCode
	}
	require.Equal(t, http.StatusContinue, status(), "the server asks for the body once it has let the caller in")

	s.Owner.Patch(path(admin), JSON{"role": "read_only"}).Want(http.StatusOK)
	admin.Get("/me").Has(JSON{"role": "read_only"})
	fmt.Fprint(conn, body)
	assert.Equal(t, http.StatusForbidden, status())
}

func TestAWithheldPermissionHidesItsEntriesToo(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	member := owner.NewMember("member")
	owner.Create("/tenants", JSON{"name": "Contoso", "external_id": "1"})
	member.Get("/audit?entity_type=tenant").Has(JSON{"items.#": 1})
	owner.Patch(path(member), JSON{"permissions": JSON{"tenants:read": false}}).Want(http.StatusOK)
	member.Get("/audit?entity_type=tenant").Has(JSON{"items.#": 0})
}

func TestADisabledUserIsNoOwnerToCountOnAndLeavesNoInvitation(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	founder := s.NewOrganization()
	owner := founder.NewMember("owner")
	invitation := "/invitations/" + founder.Create("/invitations", JSON{"email": "spare@example.com", "role": "admin"})
	s.Owner.Move("/platform/users/"+founder.ID, "disabled").Want(http.StatusOK)
	owner.Get(invitation).Has(JSON{"status": "revoked"})
	owner.Patch("/memberships/"+owner.MembershipID, JSON{"role": "admin"}).Refused(http.StatusConflict, "last_owner")
}

func TestAMembershipShowsThatItsAccountIsDisabled(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	member := s.Owner.NewMember("member")
	list := "/memberships?user_id=" + member.ID
	s.Owner.Get(list).Has(JSON{"items.0.disabled": false})
	s.Owner.Move("/platform/users/"+member.ID, "disabled").Want(http.StatusOK)
	s.Owner.Get(list).Has(JSON{"items.0.disabled": true})
}
