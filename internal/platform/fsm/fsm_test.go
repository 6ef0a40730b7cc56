package fsm_test

import (
	"flag"
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/fsm"
)

func TestAMachineIsAcceptedExactlyWhenAllIsReachableAndNoPairRepeats(t *testing.T) {
	require.NoError(t, flag.Set("rapid.seed", "1"))
	rapid.Check(t, func(t *rapid.T) {
		states := []string{"a", "b", "c", "d"}[:rapid.IntRange(1, 4).Draw(t, "states")]
		state := rapid.SampledFrom(states)
		var edges []fsm.Edge[string]
		targets, repeats := map[string][]string{}, false
		for i := range rapid.IntRange(0, 6).Draw(t, "edges") {
			from, to := state.Draw(t, "from"), state.Draw(t, "to")
			edges = append(edges, fsm.Edge[string]{Name: fmt.Sprint(i), From: []string{from}, To: to})
			repeats = repeats || slices.Contains(targets[from], to)
			targets[from] = append(targets[from], to)
		}
		reached := map[string]bool{"a": true}
		for range states {
			for _, edge := range edges {
				if reached[edge.From[0]] {
					reached[edge.To] = true
				}
			}
		}

		m, err := fsm.New("a", states, edges)
		if repeats || len(reached) < len(states) {
			require.True(t, fault.ValidationFailed.Matches(err))
			return
		}
		require.NoError(t, err)
		for _, from := range states {
			assert.ElementsMatch(t, targets[from], fsm.Targets(m, from))
			assert.Equal(t, len(targets[from]) == 0 || slices.Equal(targets[from], []string{from}), m.Final(from))
		}
	})
}
