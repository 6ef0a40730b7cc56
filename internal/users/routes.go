package users

import (
	"context"
	"net/http"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/route"
	"commandcentral/internal/kernel/trail"
	"commandcentral/internal/platform/page"
	"commandcentral/internal/platform/rest"
)

// Routes registers the operations for signing in, one's own account, and all accounts.
func (s *Service) Routes(api *route.API) {
	s.authRoutes(api)
	s.profileRoutes(api)

	users := &route.Collection[uuid.UUID, User]{
		API: api, Kind: s.kind, Path: route.V1 + "/platform/users", Tag: "Platform", Volatile: true,
	}
	users.Mount()
	route.List(users, s.List)
	route.Update(users, s.Update)
	route.Delete(users, s.Delete)
}

func (s *Service) authRoutes(api *route.API) {
	op := func(path, id, summary string) route.Op {
		return route.Op{
			Method: http.MethodPost, Path: route.V1 + "/auth/" + path,
			ID: id, Tag: "Signing in", Summary: summary, Permission: access.Public,
		}
	}
	route.Handle(api, op("login", "login", "Sign in"), route.WithBody(s.Login))
	route.Handle(api, op("refresh", "refresh", "Exchange a refresh token for new tokens"), route.WithBody(s.Refresh))

	logout := op("logout", "logout", "Sign out")
	logout.Permission, logout.Revokes = access.Self, true
	route.Handle(api, logout, route.WithNothing(s.Logout))

	route.Handle(api, op("browser/login", "login-browser", "Sign in, with the refresh token in a cookie"), s.LoginBrowser)
	route.Handle(api, op("browser/refresh", "refresh-browser", "Exchange the cookie for new tokens"),
		route.WithParams(s.RefreshBrowser))
	leave := op("browser/logout", "logout-browser", "Sign out, and remove the cookie")
	leave.Permission, leave.Status = access.Self, http.StatusNoContent
	leave.Revokes = true
	route.Handle(api, leave, route.WithParams(s.LogoutBrowser))

	request := op("password-reset", "request-password-reset", "Ask for a password reset by mail")
	request.Status = http.StatusAccepted
	route.Handle(api, request, route.WithBody(s.RequestReset))
	route.Handle(api, op("password-reset/confirm", "confirm-password-reset", "Set a new password with a mailed token"),
		route.WithoutAnswer(route.WithBody(s.ConfirmReset)))
}

func (s *Service) profileRoutes(api *route.API) {
	op := func(method, path, id, summary string, p access.Permission) route.Op {
		return route.Op{
			Method: method, Path: route.V1 + "/me" + path, ID: id, Tag: "Me", Summary: summary, Permission: p, Volatile: true,
		}
	}
	route.Handle(api, op(http.MethodGet, "", "get-me", "Read your account and your rights", access.SelfAsMember),
		route.WithNothing(s.Profile))
	route.Handle(api, op(http.MethodPatch, "", "update-me", "Change your account or your active project",
		access.SelfAsMember),
		route.WithBody(s.UpdateProfile))
	route.Handle(api, op(http.MethodPost, "/password", "change-password",
		"Change your password, and end your other sign-ins", access.Self),
		route.WithoutAnswer(route.WithBody(s.ChangePassword)))
	route.Handle(api, op(http.MethodGet, "/history", "get-me-history", "List your account's audit entries, oldest first",
		access.Self),
		route.WithParams(func(ctx context.Context, r page.Request) (page.Page[*trail.Entry], error) {
			return s.own.History(ctx, gate.CallerOf(ctx).ID, r)
		}))
	route.Handle(api, op(http.MethodGet, "/versions/{n}", "get-me-version", "Read your account as it was", access.Self),
		route.WithParams(func(ctx context.Context, p route.Versioned[rest.None]) (*User, error) {
			return s.own.Version(ctx, gate.CallerOf(ctx).ID, p.N)
		}))
}
