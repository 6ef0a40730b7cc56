package access

import (
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
)

func TestNobodyHoldsAPermissionForAnUnknownAudience(t *testing.T) {
	owner := &Caller{
		Actor: Actor{Type: ActorUser, ID: uuid.New()}, Rights: Rights{Role: Owner},
		Session: uuid.New(), Operator: true,
	}
	assert.False(t, owner.Can(Permission{Name: "later", audience: boundKeys + 1}))
	assert.True(t, Anonymous(uuid.Nil).Can(Public))
	assert.True(t, Anonymous(uuid.Nil).Can(Guest))
}
