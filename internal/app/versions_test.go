package app_test

import (
	"cmp"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"commandcentral/internal/app/apptest"
	"commandcentral/internal/kernel/route"
)

// generated gives random values for some fields of a body.
type generated map[string]*rapid.Generator[any]

func oneOf(values ...any) *rapid.Generator[any] { return rapid.SampledFrom(values) }

// subject is a resource to be changed at random.
type subject struct {
	path string
	// as reads and changes it, and is the world's owner by default.
	as *apptest.Client
	// fields go into a PATCH. Moves are drawn from its states, with the input.
	fields generated
	states []string
	input  JSON
	// others are its other changes.
	others []func()
	// untracked are the fields that change without a new version, or are not the resource's own.
	untracked []string
}

// change draws one thing to do to the subject. Some are refused or are dry runs, whose entries must make no version.
func (s subject) change(t *rapid.T) func() {
	var choices []*rapid.Generator[func()]
	if s.fields != nil {
		patch := rapid.Custom(func(t *rapid.T) func() {
			body := JSON{}
			for _, field := range slices.Sorted(maps.Keys(s.fields)) {
				if rapid.Bool().Draw(t, "sent") {
					body[field] = s.fields[field].Draw(t, field)
				}
			}
			return func() { s.as.Patch(s.path, body) }
		})
		choices = append(choices, patch, patch)
	}
	if s.states != nil {
		choices = append(choices, rapid.Custom(func(t *rapid.T) func() {
			body := JSON{
				"to": rapid.SampledFrom(s.states).Draw(t, "to"), "dry_run": rapid.IntRange(0, 3).Draw(t, "dry") == 3,
				"input": s.input,
			}
			return func() { s.as.Post(s.path+"/transitions", body) }
		}))
	}
	if s.others != nil {
		choices = append(choices, rapid.SampledFrom(s.others))
	}
	return rapid.OneOf(choices...).Draw(t, "change")
}

func (s subject) fieldsOf(t *testing.T, answer *apptest.Response) map[string]string {
	t.Helper()
	fields := map[string]string{}
	for name, value := range answer.Want(http.StatusOK).Get("@this").ForEach {
		if !slices.Contains(s.untracked, name.Str) {
			fields[name.Str] = value.Raw
		}
	}
	return fields
}

func TestEveryRebuiltVersionIsWhatTheAPIAnsweredAtTheTime(t *testing.T) {
	t.Parallel()
	const seeds, changes = 3, 12
	server := apptest.New(t, apptest.AllowPrivateWebhooks)
	owner := server.NewOrganization()
	reader, organization := owner.NewMember("read_only"), owner.OrganizationID()

	for _, op := range server.App.API.Operations {
		if !strings.HasSuffix(op.Path, "/history") || !strings.HasPrefix(op.Path, route.V1) {
			continue
		}
		name := strings.TrimSuffix(strings.TrimPrefix(op.ID, "get-"), "-history")
		t.Run(name, func(t *testing.T) {
			require.Contains(t, subjects, name, "a resource that has a history needs a subject here")
			compared := 0
			for seed := range seeds {
				s := subjects[name](&world{Server: server, t: t, owner: owner.For(t), reader: reader, organization: organization})
				s.as = cmp.Or(s.as, owner).For(t)
				answered := map[string]map[string]string{}
				for step := range changes + 1 {
					if step > 0 {
						rapid.Custom(s.change).Example(100*seed + step)()
					}
					now := s.as.Get(s.path)
					answered[now.Text("version")] = s.fieldsOf(t, now)
				}
				for version, want := range answered {
					assert.Equal(t, want, s.fieldsOf(t, s.as.Get(s.path+"/versions/"+version)), "seed %d, version %s", seed, version)
				}
				compared += len(answered)
			}
			assert.Greater(t, compared, seeds, "no change made a version")
		})
	}
}

func TestOnlyAVersionThatTheTrailAccountsForIsGiven(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	owner := s.Owner
	const path = "/entity-states/house/door/front"
	owner.Put(path, JSON{"state": "open"}).Want(http.StatusCreated)
	// Without a machine, a move to the same state changes no field, and is a version all the same.
	answers := []string{owner.Move(path, "open").Body, owner.Move(path, "open").Body, owner.Move(path, "shut").Body}
	for i, answer := range answers {
		version := owner.Get(fmt.Sprint(path, "/versions/", i+2))
		assert.Equal(t, answer, version.Body)
		assert.Equal(t, fmt.Sprintf(`"%d"`, i+2), version.Header.Get("ETag"))
	}
	for _, bad := range []string{"0", "-1", "latest", "9223372036854775808"} {
		owner.Get(path + "/versions/" + bad).Invalid("n")
	}
	assert.Contains(t, owner.Get(path+"/versions/5").Refused(http.StatusNotFound, "not_found").Text("detail"),
		"latest is 4")

	s.DB.Exec(t, `SET session_replication_role = replica; DELETE FROM audit_entries
		WHERE entity_type = 'entity_state' AND entity_version = 2`)
	assert.Contains(t, owner.Get(path+"/versions/4").Refused(http.StatusNotFound, "not_found").Text("detail"),
		"made version 2")
}

func TestAVersionIsDerivedAsOfItsOwnTime(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	key := s.Owner.NewKey("*")
	path := "/invitations/" + s.Owner.Create("/invitations", newInvitation())
	s.Clock.Advance(30 * 24 * time.Hour)
	key.Get(path).Has(JSON{"status": "expired", "version": 1})
	key.Get(path + "/versions/1").Has(JSON{"status": "pending"})
}
