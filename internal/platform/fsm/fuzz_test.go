package fsm_test

import (
	"encoding/json"
	"testing"

	"github.com/stretchr/testify/assert"

	"commandcentral/configs"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/fsm"
)

func FuzzAMachineIsRefusedByNameOrLeadsToEachOfItsStates(f *testing.F) {
	f.Add(configs.DeploymentPipeline)
	f.Add(
		[]byte(
			`{"initial": "a", "states": ["a", "a", "b"], "transitions": [{"name": "x", "from": ["a", "a", "c"], "to": "a"}]}`))
	f.Add([]byte(`{"initial": "", "states": [""], "transitions": [{"from": [""]}]}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		var d struct {
			Initial     string
			States      []string
			Transitions []fsm.Edge[string]
		}
		if json.Unmarshal(data, &d) != nil {
			return
		}
		machine, err := fsm.New(d.Initial, d.States, d.Transitions)
		if err != nil {
			assert.NotEmpty(t, fault.Public(err).Fields, err)
			return
		}
		reached := map[string]bool{}
		var visit func(string)
		visit = func(state string) {
			reached[state] = true
			for _, to := range fsm.Targets(machine, state) {
				edge, ok := machine.Edge(state, to)
				assert.True(t, ok && edge.To == to && machine.Has(to) && (to == state || !machine.Final(state)))
				if !reached[to] {
					visit(to)
				}
			}
		}
		visit(machine.Initial())
		assert.Len(t, reached, len(d.States))
	})
}
