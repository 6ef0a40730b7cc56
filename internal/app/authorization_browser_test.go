package app_test

import (
	"net/http"
	"strings"

	"commandcentral/internal/app/apptest"
)

func inBrowser(c *apptest.Client, path string, body any) *apptest.Response {
	return c.With("X-Browser-Key", strings.Repeat("k", 32)).Post("/auth/browser/"+path, body)
}

func init() {
	login := func(w *world, c *apptest.Client) *apptest.Response {
		return inBrowser(c, "login", JSON{"email": w.owner.Email, "password": apptest.Password})
	}
	register(cases{
		"login-browser": func(w *world) call {
			return call{send: func(c *apptest.Client) *apptest.Response { return login(w, c) }}
		},
		"refresh-browser": func(w *world) call {
			cookie, _, _ := strings.Cut(login(w, w.Anonymous()).Want(http.StatusOK).Header.Get("Set-Cookie"), ";")
			return call{send: func(c *apptest.Client) *apptest.Response {
				return inBrowser(c.With("Cookie", cookie), "refresh", nil)
			}}
		},
		"logout-browser": func(w *world) call {
			return call{as: w.SignIn(w.owner.Email), send: func(c *apptest.Client) *apptest.Response {
				return inBrowser(c, "logout", nil)
			}}
		},
	})
}
