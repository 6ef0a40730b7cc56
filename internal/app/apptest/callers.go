package apptest

import (
	"fmt"
	"net/http"
	"sync/atomic"
)

var unique atomic.Int64

// Unique returns a name that no other call does.
func Unique(prefix string) string { return fmt.Sprintf("%s-%d", prefix, unique.Add(1)) }

// SignIn signs a user in with the usual password.
func (s *Server) SignIn(email string) *Client {
	s.t.Helper()
	tokens := s.Anonymous().Post("/auth/login", JSON{"email": email, "password": Password}).Want(http.StatusOK)
	c := s.Bearer(tokens.Text("access_token"))
	me := c.Get("/me").Want(http.StatusOK)
	c.ID = me.Text("id")
	c.Email = me.Text("email")
	c.MembershipID = me.Text("memberships.0.id")
	c.RefreshToken = tokens.Text("refresh_token")
	return c
}

// Join takes up an invitation with a new account, and signs in.
func (s *Server) Join(token string) *Client {
	s.t.Helper()
	welcome := s.Anonymous().Post("/invitations/accept", JSON{"token": token, "password": Password}).Want(http.StatusOK)
	return s.SignIn(welcome.Text("email")).In(welcome.Text("organization_slug"))
}

// NewOrganization founds an organization, and returns its owner, who is in no other and is no operator.
func (s *Server) NewOrganization() *Client {
	s.t.Helper()
	slug := Unique("organization")
	founded := s.Owner.Post("/platform/organizations", JSON{"name": slug, "owner_email": "owner@" + slug + ".example.com"})
	return s.Join(founded.Want(http.StatusCreated).Text("invitation.token"))
}

// NewMember invites a new user to the client's organization, and returns them signed in.
func (c *Client) NewMember(role string) *Client {
	c.t.Helper()
	invitation := c.Post("/invitations", JSON{"email": Unique(role) + "@example.com", "role": role})
	return c.server.Join(invitation.Want(http.StatusCreated).Text("token")).For(c.t)
}

// NewKey makes an API key with these scopes, and returns a client that calls with it.
func (c *Client) NewKey(scopes ...string) *Client {
	c.t.Helper()
	return c.NewKeyWith(JSON{"scopes": scopes})
}

// NewKeyWith is NewKey for a key with limits or other fields.
func (c *Client) NewKeyWith(fields JSON) *Client {
	c.t.Helper()
	fields["name"] = Unique("key")
	issued := c.Post("/api-keys", fields).Want(http.StatusCreated)
	key := c.server.Bearer(issued.Text("secret")).For(c.t)
	key.ID = issued.Text("id")
	return key
}

// OrganizationID returns the id of a user's organization.
func (c *Client) OrganizationID() string {
	c.t.Helper()
	return c.Get("/me").Want(http.StatusOK).Text("organization_id")
}

// Suspend suspends the organization of a user.
func (s *Server) Suspend(member *Client) {
	s.t.Helper()
	s.Owner.Move("/platform/organizations/"+member.OrganizationID(), "suspended").Want(http.StatusOK)
}

// LastEntry returns the newest audit entry that passes a filter such as "event_name=project.kill".
func (c *Client) LastEntry(filter string) *Response {
	c.t.Helper()
	page := c.Get("/audit?limit=1&" + filter).Want(http.StatusOK).Has(JSON{"items.#": 1})
	page.Body = page.Get("items.0").Raw
	return page
}
