package users

import (
	"context"
	"encoding/base64"
	"net/http"
	"net/url"

	"commandcentral/internal/kernel/route"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/rest"
)

const browserPath = route.V1 + "/auth/browser"

// Browser is a page that keeps its refresh token in a cookie, out of its scripts' reach.
//
// SameSite keeps the cookie from other sites, but a browser shares it with every port of a
// host. So the token in it is sealed to the page's origin, and to a key that only that origin knows.
type Browser struct {
	Key     string `header:"X-Browser-Key" required:"true" minLength:"32" maxLength:"100" doc:"Random text that the page keeps in its own storage."`
	Origin  string `header:"Origin" maxLength:"300" doc:"Sent by the browser."`
	Site    string `header:"Sec-Fetch-Site" maxLength:"20" doc:"Sent by the browser. Only same-origin is served."`
	Cookies string `header:"Cookie" maxLength:"65536" doc:"Sent by the browser."`
}

// BrowserTokens are the credentials of a sign-in whose refresh token is in a cookie.
type BrowserTokens struct {
	AccessToken string `json:"access_token"`
	TokenType   string `json:"token_type" enum:"Bearer"`
	ExpiresIn   int    `json:"expires_in" doc:"The access token's life, in seconds."`
}

// cookie returns this browser's cookie, without a value.
func (b Browser) cookie() (*http.Cookie, error) {
	origin, err := url.Parse(b.Origin)
	if err != nil || (b.Site != "" && b.Site != "same-origin") {
		return nil, fault.Forbidden.New("Only the server's own pages can sign in with a cookie. Use /api/v1/auth/login.")
	}
	return &http.Cookie{
		// With the port in the name, two servers on one host do not sign each other's users out.
		Name: "cc_refresh" + origin.Port(), Path: browserPath,
		HttpOnly: true, SameSite: http.SameSiteStrictMode, Secure: origin.Scheme == "https",
	}, nil
}

func (b Browser) binding() string { return "refresh cookie\n" + b.Origin + "\n" + b.Key }

// LoginBrowser is Login with the refresh token in a cookie.
func (s *Service) LoginBrowser(ctx context.Context, b Browser, in Login) (rest.WithCookie[BrowserTokens], error) {
	return s.intoCookie(b, func(string) (*Tokens, error) { return s.Login(ctx, in) })
}

// RefreshBrowser is Refresh with the refresh token in a cookie.
func (s *Service) RefreshBrowser(ctx context.Context, b Browser) (rest.WithCookie[BrowserTokens], error) {
	return s.intoCookie(b, func(name string) (*Tokens, error) {
		sent := http.Request{Header: http.Header{"Cookie": {b.Cookies}}}
		// A neighbouring host can add a cookie of the same name, so each is tried.
		for _, cookie := range sent.CookiesNamed(name) {
			sealed, _ := base64.RawURLEncoding.DecodeString(cookie.Value) // what is not base64 does not open
			if token, err := s.Keys.Open(sealed, b.binding()); err == nil {
				return s.Refresh(ctx, Refresh{RefreshToken: string(token)})
			}
		}
		return nil, errBadRefreshToken
	})
}

// LogoutBrowser is Logout, and removes the cookie.
func (s *Service) LogoutBrowser(ctx context.Context, b Browser) (out rest.WithCookie[rest.None], err error) {
	if out.Cookie, err = b.cookie(); err != nil {
		return out, err
	}
	out.Cookie.MaxAge = -1
	out.Value, err = s.Logout(ctx)
	return out, err
}

func (s *Service) intoCookie(
	b Browser, issue func(cookieName string) (*Tokens, error),
) (out rest.WithCookie[BrowserTokens], err error) {
	if out.Cookie, err = b.cookie(); err != nil {
		return out, err
	}
	tokens, err := issue(out.Cookie.Name)
	if err != nil {
		return out, err
	}
	out.Cookie.Value = base64.RawURLEncoding.EncodeToString(s.Keys.Seal([]byte(tokens.RefreshToken), b.binding()))
	out.Cookie.MaxAge = int(refreshTokenLife.Seconds())
	out.Value = BrowserTokens{tokens.AccessToken, tokens.TokenType, tokens.ExpiresIn}
	return out, nil
}
