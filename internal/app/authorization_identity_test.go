package app_test

import (
	"net/http"

	"github.com/google/uuid"

	"commandcentral/internal/app/apptest"
	"commandcentral/internal/platform/secrets"
)

func (w *world) ours() string       { return w.organization }
func (w *world) user() string       { return w.owner.NewMember("member").ID }
func (w *world) membership() string { return w.owner.NewMember("member").MembershipID }
func (w *world) apiKey() string     { return w.owner.NewKey("projects:read").ID }

func (w *world) invitation() string { return w.owner.Create("/invitations", newInvitation()) }

func (w *world) workspace() string {
	return w.owner.Create("/workspaces", JSON{"name": apptest.Unique("workspace")})
}

func (w *world) tenant() string { return w.owner.Create("/tenants", newTenant()) }

func (w *world) ownerless() string {
	return w.Owner.Create("/platform/organizations", JSON{
		"name": apptest.Unique("new"), "owner_email": "later@example.com",
	})
}

func newInvitation() JSON {
	return JSON{"email": apptest.Unique("guest") + "@example.com", "role": "member"}
}
func newTenant() JSON { return JSON{"name": "Tenant", "external_id": uuid.NewString()} }

var rename = JSON{"name": "Renamed"}

func init() {
	register(cases{
		"list-permissions": plain,
		"list-lifecycles":  plain,
		"list-names":       plain,

		"login": func(w *world) call { return call{body: JSON{"email": w.owner.Email, "password": apptest.Password}} },
		"refresh": func(w *world) call {
			return call{body: JSON{"refresh_token": w.SignIn(w.owner.Email).RefreshToken}}
		},
		"logout": func(w *world) call { return call{as: w.SignIn(w.owner.Email)} },
		"request-password-reset": func(w *world) call {
			mailing := apptest.New(w.t, apptest.NewMailbox(w.t).Option)
			return call{as: mailing.Anonymous(), body: JSON{"email": apptest.AdminEmail}}
		},
		"confirm-password-reset": func(w *world) call {
			w.DB.Exec(w.t, `INSERT INTO password_resets VALUES ($1, $2, 'infinity')`, secrets.Hash("token"), w.user())
			return call{body: JSON{"token": "token", "password": apptest.Password}}
		},
		"get-me":         plain,
		"get-me-history": plain,
		"update-me":      func(*world) call { return call{body: rename} },
		"change-password": func(w *world) call {
			return call{
				as:   w.owner.NewMember("member"),
				body: JSON{"current_password": apptest.Password, "new_password": apptest.Password + "!"},
			}
		},

		"list-platform-users":       plain,
		"get-platform-user":         on((*world).user, nil),
		"get-platform-user-history": on((*world).user, nil),
		"update-platform-user":      on((*world).user, rename),
		"transition-platform-user":  on((*world).user, JSON{"to": "disabled"}),
		"delete-platform-user":      on((*world).user, nil),

		"list-organizations":       plain,
		"get-organization":         on((*world).ours, nil),
		"get-organization-history": on((*world).ours, nil),
		"update-organization":      on((*world).ours, rename),

		"create-platform-organization":          func(*world) call { return call{body: JSON{"name": apptest.Unique("new")}} },
		"list-platform-organizations":           plain,
		"get-platform-organization":             on((*world).ours, nil),
		"get-platform-organization-history":     on((*world).ours, nil),
		"update-platform-organization":          on((*world).ownerless, rename),
		"transition-platform-organization":      on((*world).ownerless, JSON{"to": "suspended"}),
		"invite-owner-of-platform-organization": on((*world).ownerless, JSON{"email": "another@example.com"}),

		"appoint-owner-of-platform-organization": func(w *world) call {
			owner := w.NewOrganization()
			heir, organization := owner.NewMember("member"), owner.OrganizationID()
			w.Owner.Move("/platform/users/"+owner.ID, "disabled").Want(http.StatusOK)
			return call{args: []string{organization}, body: JSON{"email": heir.Email}}
		},

		"check-eligibility":      plain,
		"list-memberships":       plain,
		"get-membership":         on((*world).membership, nil),
		"get-membership-history": on((*world).membership, nil),
		"update-membership":      on((*world).membership, JSON{"role": "read_only"}),
		"delete-membership":      on((*world).membership, nil),

		"create-invitation":      func(*world) call { return call{body: newInvitation()} },
		"list-invitations":       listing((*world).invitation),
		"get-invitation":         on((*world).invitation, nil),
		"get-invitation-history": on((*world).invitation, nil),
		"resend-invitation":      on((*world).invitation, nil),
		"revoke-invitation":      on((*world).invitation, nil),
		"preview-invitation": func(w *world) call {
			return call{body: JSON{"token": w.owner.Post("/invitations", newInvitation()).Text("token")}}
		},
		"accept-invitation": func(w *world) call {
			token := w.owner.Post("/invitations", newInvitation()).Want(http.StatusCreated).Text("token")
			return call{body: JSON{"token": token, "password": apptest.Password}}
		},

		"create-api-key":      func(*world) call { return call{body: JSON{"name": "Key"}} },
		"list-api-keys":       listing((*world).apiKey),
		"get-api-key":         on((*world).apiKey, nil),
		"get-api-key-history": on((*world).apiKey, nil),
		"update-api-key":      on((*world).apiKey, rename),
		"rotate-api-key":      on((*world).apiKey, nil),
		"revoke-api-key":      on((*world).apiKey, nil),

		"create-workspace":      func(*world) call { return call{body: JSON{"name": apptest.Unique("workspace")}} },
		"list-workspaces":       plain,
		"get-workspace":         on((*world).workspace, nil),
		"get-workspace-history": on((*world).workspace, nil),
		"update-workspace":      on((*world).workspace, rename),
		"delete-workspace":      on((*world).workspace, nil),

		"create-tenant":      func(*world) call { return call{body: newTenant()} },
		"list-tenants":       listing((*world).tenant),
		"get-tenant":         on((*world).tenant, nil),
		"get-tenant-history": on((*world).tenant, nil),
		"update-tenant":      on((*world).tenant, rename),
		"delete-tenant":      on((*world).tenant, nil),
	})
}
