package agents

import (
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/danielgtaylor/huma/v2"
	"github.com/go-json-experiment/json"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/text"
)

const mostCredentials = 50

// Method is a way in which an agent shows who it is.
type Method string

// Schema implements huma.SchemaProvider.
func (Method) Schema(huma.Registry) *huma.Schema {
	return jsonx.Enum("api_key", "jwt", "oauth2", "certificate")
}

// Authentication is what may be shown of how an agent signs in to the systems that it works with.
type Authentication struct {
	Methods              []Method   `json:"methods"`
	CredentialNames      []text.Key `json:"credential_names" doc:"The stored credentials. Their values are never shown."`
	CredentialsChangedAt *time.Time `json:"credentials_changed_at"`
}

// AuthenticationUpdate changes it.
type AuthenticationUpdate struct {
	Methods     jsonx.Patch[[]Method]             `json:"methods,omitzero" maxItems:"4"`
	Credentials map[text.Key]jsonx.Patch[*Secret] `json:"credentials,omitempty" maxProperties:"50" doc:"Stores each by its name, encrypted. Null removes one, and those not named stay."`
}

// Secret is a credential, kept byte for byte.
type Secret string

// Schema implements huma.SchemaProvider.
func (Secret) Schema(huma.Registry) *huma.Schema {
	return &huma.Schema{Type: huma.TypeString, Format: "password", MinLength: new(1), MaxLength: new(16 << 10)}
}

func (s *Service) updateAuthentication(tx *gate.Tx, a *Agent, in AuthenticationUpdate) error {
	in.Methods.Apply(&a.Authentication.Methods)
	a.Authentication.Methods = text.Distinct(a.Authentication.Methods)
	if len(in.Credentials) == 0 {
		return nil
	}
	binding := "agent " + tx.Organization().String() + " " + a.ID.String()
	stored := map[text.Key]Secret{}
	if a.SealedCredentials != nil {
		plain, err := s.keys.Open(a.SealedCredentials, binding)
		if err == nil {
			err = json.Unmarshal(plain, &stored)
		}
		if err != nil {
			return fmt.Errorf("open an agent's credentials: %w", err)
		}
	}
	for name, secret := range in.Credentials {
		delete(stored, name)
		if secret.Value != nil {
			stored[name] = *secret.Value
		}
	}
	if len(stored) > mostCredentials {
		return fault.Invalid("authentication.credentials", "would make more than the %d that an agent can have",
			mostCredentials)
	}
	a.SealedCredentials = s.keys.Seal(jsonx.MustMarshal(stored), binding)
	a.Authentication.CredentialNames = slices.Sorted(maps.Keys(stored))
	a.Authentication.CredentialsChangedAt = new(tx.Now())
	return nil
}
