package app_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"commandcentral/internal/app"
)

func TestOnlyTheKindsOfTheFirstReleaseReserveTheirNames(t *testing.T) {
	t.Parallel()
	// 1.0 had no kind called control, but reserved the name for the entries of pauses.
	released := strings.Fields(`
		agent api_key approval assignment brand client control control_activation decision document entity_state factor
		incident invitation location membership operation_run organization person policy project restore_run role service
		state_machine task tenant unit user webhook workflow workflow_run workspace`)
	server, err := app.Describe()
	require.NoError(t, err)
	for _, kind := range server.Gate.Kinds() {
		assert.Equal(t, slices.Contains(released, kind.Type), server.Gate.Reserved(kind.Type),
			"%s: a new kind sets SharesNamespace, and a released one does not", kind.Type)
	}
}
