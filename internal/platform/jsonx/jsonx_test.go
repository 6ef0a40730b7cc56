package jsonx_test

import (
	"testing"

	"github.com/go-json-experiment/json"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"commandcentral/internal/platform/jsonx"
)

func TestAPatchTellsAbsentFromNullFromAValue(t *testing.T) {
	type update struct {
		Name jsonx.Patch[string]  `json:"name"`
		Note jsonx.Patch[*string] `json:"note"`
	}
	for body, want := range map[string]*string{`{}`: new("old"), `{"note": null}`: nil, `{"note": "new"}`: new("new")} {
		var in update
		require.NoError(t, json.Unmarshal([]byte(body), &in))
		note := new("old")
		in.Note.Apply(&note)
		assert.Equal(t, want, note, body)
	}
	assert.ErrorContains(t, json.Unmarshal([]byte(`{"name": null}`), new(update)), "cannot be null")
}

func TestAnObjectKeepsItsDigitsAndItsOrder(t *testing.T) {
	var o jsonx.Object
	require.NoError(t, json.Unmarshal([]byte(`{ "z": 12345678901234567890123, "a": null, "text": "é" }`), &o))
	assert.Equal(t, `{"z":12345678901234567890123,"a":null,"text":"é"}`, string(jsonx.MustMarshal(o)))
	assert.True(t, o.Has("z"))
	assert.False(t, o.Has("a"))
	assert.Equal(t, "é", o.Text("text"))
	assert.Empty(t, o.Text("z"))

	require.NoError(t, json.Unmarshal([]byte(`null`), &o))
	assert.Equal(t, `{}`, string(jsonx.MustMarshal(o)))
	assert.ErrorContains(t, json.Unmarshal([]byte(`[]`), &o), "must be an object")
}

func TestTidyIgnoresSpacingAndOrderButNoDigit(t *testing.T) {
	tidy := func(s string) string { return string(jsonx.Tidy([]byte(s))) }
	assert.Equal(t, tidy(`{"a":{"x":1,"y":2},"b":[2,1]}`), tidy(`{ "b": [2, 1], "a": {"y": 2, "x": 1} }`))
	assert.NotEqual(t, tidy(`[7300000000000000001]`), tidy(`[7300000000000000002]`))
	assert.Equal(t, "not JSON", tidy("not JSON"))
}

func TestABatchIsAnsweredAsItWasSent(t *testing.T) {
	for _, body := range []string{`1`, `[1]`, `[1,2]`} {
		var batch jsonx.Batch[int]
		require.NoError(t, json.Unmarshal([]byte(body), &batch))
		assert.Equal(t, 1, batch.Items[0])
		assert.Equal(t, body, string(jsonx.MustMarshal(batch)))
	}
}

func TestNullIsNoCount(t *testing.T) {
	count := jsonx.Count(2)
	require.ErrorContains(t, json.Unmarshal([]byte(`null`), &count), "send 0 for none")
	assert.EqualValues(t, 2, count)
}
