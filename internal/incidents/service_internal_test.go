package incidents

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"commandcentral/internal/kernel/gate"
)

func TestAMoveWithoutARuleFailsAndResolvesNothing(t *testing.T) {
	incident := &Incident{}
	incident.State = "snoozed"
	assert.ErrorContains(t, new(Service).onMove(nil, incident, gate.AllowedMove{}), "no rule")
	assert.Nil(t, incident.ResolvedAt)
}
