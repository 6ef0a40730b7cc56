package access_test

import (
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"

	"commandcentral/internal/kernel/access"
)

func TestNobodyHoldsAPermissionForAnUnknownAudience(t *testing.T) {
	owner := &access.Caller{
		Actor: access.Actor{Type: access.ActorUser, ID: uuid.New()}, Rights: access.Rights{Role: access.Owner},
		Session: uuid.New(), Operator: true,
	}
	assert.False(t, owner.Can(access.Permission{Name: "later", Audience: access.BoundKeys + 1}))
	assert.True(t, access.Anonymous(uuid.Nil).Can(access.Public))
	assert.True(t, access.Anonymous(uuid.Nil).Can(access.Guest))
}
