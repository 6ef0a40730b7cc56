package definition_test

import (
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/danielgtaylor/huma/v2"
	"github.com/go-json-experiment/json/jsontext"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"commandcentral/configs"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/rest"
	"commandcentral/internal/platform/text"
	"commandcentral/internal/workflows/definition"
)

var body = rest.NewBody[definition.WorkflowDefinition](rest.NewSpec(&huma.Info{}))

// parse takes a definition the way that a request does.
func parse(source string) (*definition.WorkflowDefinition, []string, error) {
	d, err := body.Decode("", []byte(source))
	if err != nil {
		return nil, nil, err
	}
	fields, err := d.Check()
	return &d, fields, err
}

func steps(list string) string { return `{"steps": [` + list + `]}` }

var mistaken = map[string]string{
	`{"id": "a", "type": "task", "after": ["a"]}`: "steps[0].after makes a cycle: a after a.",
	`{"id": "z", "type": "task", "after": ["a"]}, {"id": "a", "type": "task", "after": ["c"]},
	 {"id": "b", "type": "task", "after": ["a"]}, {"id": "c", "type": "task", "after": ["b"]}`: "steps[1].after makes a " +
		"cycle: a after c after b after a.",
	`{"id": "a", "type": "task"}, {"id": "a", "type": "task"}`:                      `steps[1].id repeats "a"`,
	`{"id": "a", "type": "task", "after": ["b"]}`:                                   `steps[0].after[0] names "b"`,
	`{"id": "a", "type": "task"}, {"id": "b", "type": "task", "after": ["a", "a"]}`: `steps[1].after[1] repeats "a"`,
	`{"id": "a"}`:                 "steps[0].type is required",
	`{"id": "a", "type": "wait"}`: "steps[0].seconds is required",
	`{"id": "a", "type": "wait", "until": "2030-01-01T00:00:00"}`: "steps[0].until must be an RFC " +
		"3339 time with its offset",
	`{"id": "a", "type": "wait", "seconds": 1, "until": "${input.at}"}`: "steps[0].until cannot be sent " +
		"with seconds",
	`{"id": "a", "type": "task", "to": "active"}`: "steps[0].to is not a field of " +
		"the type task",
	`{"id": "a", "type": "task", "assignee": "ana"}`:                        "steps[0].assignee must be a UUID",
	`{"id": "a", "type": "task", "slot": {"client_id": "", "role_id": ""}}`: "steps[0].slot needs a client_id",
	`{"id": "a", "type": "task", "title": "${input.a"}`: "steps[0].title has a ${ that is " +
		"never closed",
	`{"id": "a", "type": "task", "title": "${env.HOME}"}`: `steps[0].title refers to "env.HOME"`,
	`{"id": "a", "type": "task", "compensate": {"type": "transition", "to": "a"}}`: "steps[0].compensate.target is " +
		"required",
	`{"id": "a", "type": "task", "compensate": {"compensate": {}}}`: "steps[0].compensate.compensate " +
		"is not a known field",
	`{"id": "a", "type": "workflow", "workflow": "${input.key}"}`:                    "steps[0].workflow must be words",
	`{"id": "a", "type": "workflow", "workflow": "b", "input": {"x": ["${input}"]}}`: `steps[0].input refers to "input"`,
}

func TestAMistakeInADefinitionIsNamedByItsPlace(t *testing.T) {
	t.Parallel()
	for list, want := range mistaken {
		_, _, err := parse(steps(list))
		assert.ErrorContains(t, err, want)
		assert.Len(t, fault.Public(err).Fields, 1, list)
	}
}

var referring = steps(`{
	"id": "a", "type": "transition", "title": "$${input.n} is ${ input.n }, ${input.deep.ok}",
	"target": "/entity-states/ci/job/${input.name}", "to": "${input.state}",
	"input": {"${input.n}": 12345678901234567890.10, "whole": "${input.deep}", "list": ["n=${input.n}", null]},
	"compensate": {"target": "${input.path}", "to": "back"}}`)

const fitting = `{"n": 1e400, "name": "../../projects/é?x#${input.n}", "state": " done ", "deep": {"z": [1.0], ` +
	`"ok": true}, "path": "/projects/1"}`

func inputOf(t *testing.T, source string) *definition.Input {
	var o jsonx.Object
	require.NoError(t, o.UnmarshalJSON([]byte(source)))
	return definition.NewInput(o)
}

func TestReferencesAreFilledInOnceAndStayInTheirPlace(t *testing.T) {
	t.Parallel()
	d, fields, err := parse(referring)
	require.NoError(t, err)
	assert.Equal(t, []string{"deep", "deep.ok", "n", "name", "path", "state"}, fields)

	do, err := d.Steps[0].Do().Resolve("steps[0]", inputOf(t, fitting))
	require.NoError(t, err)
	assert.Equal(t, text.Name("${input.n} is 1e400, true"), do.Title)
	assert.Equal(t, "/entity-states/ci/job/..%2F..%2Fprojects%2F%C3%A9%3Fx%23$%7Binput.n%7D", do.Target)
	assert.Equal(t, text.Key("done"), do.Move.To)
	assert.Equal(t, jsonx.Object(
		`{"${input.n}":12345678901234567890.10,"whole":{"z":[1.0],"ok":true},"list":["n=1e400",null]}`), do.Move.Input)

	undo, err := d.Steps[0].Undo().Resolve("steps[0].compensate", inputOf(t, fitting))
	require.NoError(t, err)
	assert.Equal(t, "/projects/1", undo.Target)
}

func TestAnInputThatDoesNotFitIsNamedByItsField(t *testing.T) {
	t.Parallel()
	long := strings.Repeat("x", 40_000)
	deep := strings.Repeat("[", 60) + strings.Repeat("]", 60)
	for _, c := range [][3]string{
		{`"type": "task", "title": "${input.a.b}"`, `{"a": 1}`, "input.a.b is required by the workflow's steps[0].title"},
		{`"type": "task", "title": "${input.a}"`, `{"a": null}`, "input.a must be a text, a number or a boolean"},
		{`"type": "task", "title": "${input.a}"`, `{"a": "two\nlines"}`, "input.a goes into the workflow's steps[0].title, " +
			"which must be one line"},
		{`"type": "task", "title": "${input.a}"`, `{"a": "` + long + `"}`, "must have a length <= 200"},
		{`"type": "wait", "until": "${input.a}"`, `{"a": "tomorrow"}`, "input.a goes into the workflow's steps[0].until"},
		{`"type": "workflow", "workflow": "w", "input": {"x": ["${input.a}", "${input.a}"]}`, `{"a": "` + long +
			`"}`, "must be at most 64 KiB"},
		{`"type": "workflow", "workflow": "w", "input": {"x": "${input.a}"}`, `{"a": ` + deep + `}`, "must not nest deeper"},
	} {
		d, _, err := parse(steps(`{"id": "a", ` + c[0] + `}`))
		require.NoError(t, err)
		_, err = d.Steps[0].Do().Resolve("steps[0]", inputOf(t, c[1]))
		assert.ErrorContains(t, err, c[2])
	}
}

// canFinish reports whether every step is reached by taking, again and again, those whose earlier ones are done.
func canFinish(d *definition.WorkflowDefinition) bool {
	done := map[text.Key]bool{}
	for range d.Steps {
		for _, step := range d.Steps {
			ready := true
			for _, earlier := range step.After {
				ready = ready && done[earlier]
			}
			if ready {
				done[step.ID] = true
			}
		}
	}
	return len(done) == len(d.Steps)
}

func FuzzADefinitionIsRefusedOrCanBeStoredAndRun(f *testing.F) {
	f.Add(string(configs.ReleaseWorkflow),
		`{"deployment": "web-1", "notes": "n", "checker": "0190a1b2-c3d4-7e5f-8a6b-000000000001"}`)
	f.Add(referring, fitting)
	f.Add(referring, `{"deep": []}`)
	for list := range mistaken {
		f.Add(steps(list), `{}`)
	}
	f.Fuzz(func(t *testing.T, source, input string) {
		d, fields, err := parse(source)
		if err != nil {
			require.Less(t, fault.Public(err).Code.Status, 500, "%v", err)
			return
		}
		require.True(t, canFinish(d))
		stored := jsonx.MustMarshal(d)
		again, fieldsAgain, err := parse(string(stored))
		require.NoError(t, err)
		require.Equal(t, stored, jsonx.MustMarshal(again))
		require.Equal(t, fields, fieldsAgain)

		var o jsonx.Object
		if o.UnmarshalJSON([]byte(input)) != nil || (o != "" && !jsontext.Value(o).IsValid()) {
			return
		}
		for place, a := range d.Actions() {
			resolved, err := a.Resolve(place, definition.NewInput(o))
			if err != nil {
				require.NotEmpty(t, fields, "only a reference can fail now: %v", err)
				require.True(t, strings.HasPrefix(fault.Public(err).Fields[0].Field, "input"), "%v", err)
				continue
			}
			require.True(t, resolved.Title != "" && utf8.ValidString(string(resolved.Title)))
			require.LessOrEqual(t, len(resolved.Move.Input), definition.LargestInput)
			if shape := a.TargetShape(); shape != "" {
				require.Equal(t, strings.Count(shape, "/"), strings.Count(resolved.Target, "/"))
			}
		}
	})
}
