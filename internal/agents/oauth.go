package agents

import (
	"context"
	"net/http"
	"net/url"
	"strings"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/trail"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/rest"
	"commandcentral/internal/platform/secrets"
)

// TokenRequest is the form of the client-credentials grant (RFC 6749, section 4.4).
type TokenRequest struct {
	GrantType    string `json:"grant_type" enum:"client_credentials"`
	ClientID     string `json:"client_id,omitempty" doc:"The agent's id. Basic authentication may carry it and the secret instead."`
	ClientSecret string `json:"client_secret,omitempty" doc:"An API key that is bound to the agent."`
}

// AgentToken stands for the key that it was exchanged for, until it expires or the key stops working.
type AgentToken struct {
	AccessToken string `json:"access_token"`
	TokenType   string `json:"token_type" enum:"Bearer"`
	ExpiresIn   int    `json:"expires_in"`
	Scope       string `json:"scope" doc:"The agent's permissions now, whatever scope was asked for. They are looked up on every request."`
}

// OAuthError is the error answer of RFC 6749.
type OAuthError struct {
	Error       string `json:"error" enum:"invalid_request,invalid_client,unauthorized_client,unsupported_grant_type,temporarily_unavailable"`
	Description string `json:"error_description"`
}

var (
	invalidRequest       = fault.Code{Name: "invalid_request", Status: http.StatusBadRequest}
	unauthorizedClient   = fault.Code{Name: "unauthorized_client", Status: http.StatusBadRequest}
	unsupportedGrantType = fault.Code{Name: "unsupported_grant_type", Status: http.StatusBadRequest}
)

var oauth = &rest.Dialect{
	MediaType: "application/json", Lenient: true, Challenge: `Basic realm="CommandCentral"`,
	Error: func(e *fault.Error, _ *http.Request) (int, any) {
		switch status := e.Code.Status; {
		case e.Code == unauthorizedClient, e.Code == unsupportedGrantType:
			return status, OAuthError{e.Code.Name, e.Detail}
		case status == http.StatusUnauthorized:
			return status, OAuthError{
				"invalid_client", "The client secret must be a working API key that is bound to an active agent.",
			}
		case status == http.StatusTooManyRequests, status >= http.StatusInternalServerError:
			return status, OAuthError{"temporarily_unavailable", e.Detail}
		default:
			return status, OAuthError{invalidRequest.Name, e.Detail}
		}
	},
}

// clientSecret takes only a key, so that a token cannot renew itself. The key alone says who calls.
func clientSecret(r *http.Request, body []byte, _ bool) string {
	_, secret, basic := r.BasicAuth()
	if !basic {
		form, _ := url.ParseQuery(string(body)) // what is wrong with the form is told once the client is known
		secret = form.Get("client_secret")
	}
	if !strings.HasPrefix(secret, secrets.KeyPrefix) {
		return ""
	}
	return secret
}

func (s *Service) issueToken(ctx context.Context, body rest.Raw) (AgentToken, error) {
	agent := gate.CallerOf(ctx)
	form, err := url.ParseQuery(string(body.Data))
	switch {
	case err != nil || len(form["grant_type"]) != 1:
		return AgentToken{}, invalidRequest.New("Send a form with grant_type=client_credentials.")
	case form.Get("grant_type") != "client_credentials":
		return AgentToken{}, unsupportedGrantType.New("The only grant_type is client_credentials.")
	case agent.Type != access.ActorAgent:
		return AgentToken{}, unauthorizedClient.New("Only a key that is bound to an agent can be exchanged for a token.")
	}
	token, err := s.tokens.IssueFor(agent)
	if err != nil {
		return AgentToken{}, err
	}
	e := &trail.Entry{
		EventType: trail.AuthLogin, EventName: "agent.token_issued", Success: true, EntityType: &s.Kind.Type,
		EntityID: new(agent.ID.String()),
	}
	e.Note("api_key_id", agent.Key)
	return AgentToken{
		AccessToken: token, TokenType: "Bearer", ExpiresIn: int(s.tokens.Life().Seconds()),
		Scope: strings.Join(s.gate.Permissions.Held(agent.Rights), " "),
	}, s.gate.Log(ctx, e)
}
