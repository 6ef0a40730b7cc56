package trail_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"commandcentral/internal/kernel/internal/fields"
	"commandcentral/internal/kernel/trail"
	"commandcentral/internal/platform/jsonx"
)

type thing struct {
	Name    string   `json:"name"`
	Tags    []string `json:"tags"`
	Token   string   `json:"token" audit:"fresh"`
	Birth   string   `json:"birth" audit:"sensitive"`
	Derived int      `json:"derived" audit:"-"`
	Hash    string   `json:"-"`
}

func TestADiffHasWhatTheAPIShowsAndNoSecret(t *testing.T) {
	before := &thing{Name: "Old", Birth: "1990", Derived: 1, Hash: "a"}
	after := &thing{Name: "New", Tags: []string{}, Birth: "1991", Derived: 2, Hash: "b"}
	assert.JSONEq(t, `{"name": {"old": "Old", "new": "New"}, "birth": {"old": "[redacted]", "new": "[redacted]"}}`,
		string(jsonx.MustMarshal(trail.Diff(before, after))))
	assert.Empty(t, trail.Diff(before, before))
	assert.Equal(t, []string{"birth"}, fields.Sensitive[thing]())
}

func TestTheDiffOfACreateOrADeleteHasNullOnOneSide(t *testing.T) {
	made := &thing{Name: "Only"}
	assert.JSONEq(t, `{"old": null, "new": "Only"}`, string(jsonx.MustMarshal(trail.Diff(nil, made)["name"])))
	assert.JSONEq(t, `{"old": "Only", "new": null}`, string(jsonx.MustMarshal(trail.Diff(made, nil)["name"])))
}

func TestTwoAttemptsAtACreateDifferOnlyInWhatIsFresh(t *testing.T) {
	first := fields.StableValues(&thing{Name: "Same", Token: "a"})
	assert.Equal(t, first, fields.StableValues(&thing{Name: "Same", Token: "b"}))
	assert.NotEqual(t, first, fields.StableValues(&thing{Name: "Other", Token: "a"}))
}
