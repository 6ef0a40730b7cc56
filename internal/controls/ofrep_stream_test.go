package controls_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"commandcentral/internal/app/apptest"
)

func TestAFlagStreamEndsWithItsKeyAndTakesNoOtherToken(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	key, browser := s.Owner.NewKey("controls:read"), s.Anonymous().At("")
	address := key.At("").Post("/ofrep/v1/evaluate/flags", JSON{}).Text("eventStreams.0.endpoint.requestUri")
	stream := browser.Follow(address)
	stream.Next().Has(JSON{"type": "refetchEvaluation"})

	_, token, _ := strings.Cut(address, "token=")
	s.Bearer(token).Get("/controls").Want(http.StatusUnauthorized)
	for _, forged := range []string{key.Token, token[:len(token)-4], "AAAA" + token[4:]} {
		browser.Follow("/ofrep/v1/changes?token=" + forged).First().Want(http.StatusUnauthorized)
	}

	s.Owner.Delete("/api-keys/" + key.ID).Want(http.StatusNoContent)
	stream.Next().Has(JSON{"type": "refetchEvaluation"})
	assert.Nil(t, stream.Next())
	browser.Follow(address).First().Want(http.StatusUnauthorized)
}
