package app

import (
	"reflect"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestADependencyThatIsNotWiredIsNamed(t *testing.T) {
	server, err := Describe()
	require.NoError(t, err)
	domains := server.Domains
	assert.Empty(t, unwired(reflect.ValueOf(domains), ""))

	domains.Users.Factors = nil
	domains.Organizations.Reactivated = nil
	domains.Webhooks = nil
	assert.ElementsMatch(t, []string{"Users.Factors", "Organizations.Reactivated", "Webhooks"},
		unwired(reflect.ValueOf(domains), ""))
}
