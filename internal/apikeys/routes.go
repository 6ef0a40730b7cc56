package apikeys

import (
	"net/http"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/route"
)

// Routes registers the operations.
func (s *Service) Routes(api *route.API) {
	keys := &route.Collection[uuid.UUID, APIKey]{
		API: api, Kind: s.kind, Path: route.V1 + "/api-keys", Tag: "API keys", Volatile: true, RevokesBy: route.AnyChange,
	}
	keys.Mount()
	route.Create(keys, s.Create)
	route.List(keys, s.List)
	route.Update(keys, s.Update)
	route.Handle(api, keys.One(http.MethodDelete, "", "revoke", "Revoke %s"),
		route.WithoutAnswer(route.WithParams(s.Revoke)))
	rotate := keys.One(http.MethodPost, "/rotate", "rotate", "Replace %s with a new one")
	rotate.Status = http.StatusCreated
	route.Handle(api, rotate, s.Rotate)
}
