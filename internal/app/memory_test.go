package app_test

import (
	"crypto/sha256"
	"fmt"
	"math/rand/v2"
	"net"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"commandcentral/internal/app/apptest"
	"commandcentral/internal/platform/config"
)

func smallBudget(f *config.Flags) { f.RequestMemory = 16 }

// unfinished sends a request's head and the beginning of a body of 4 MiB, and then nothing more.
func unfinished(t *testing.T, s *apptest.Server, head string) {
	conn, err := new(net.Dialer).DialContext(t.Context(), "tcp", strings.TrimPrefix(s.URL, "http://"))
	require.NoError(t, err)
	t.Cleanup(func() { _ = conn.Close() })
	_, err = fmt.Fprintf(conn, "%s\r\nHost: test\r\nContent-Length: %d\r\n\r\n{\"filler\": \"%s", head, 4<<20,
		strings.Repeat("x", 20<<10))
	require.NoError(t, err)
}

func TestUnfinishedBodiesWithoutACredentialKeepNoAlertOut(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	_, key := s.Owner.NewService()
	const senders = 40
	for range senders {
		unfinished(t, s, "POST /v2/enqueue HTTP/1.1")
	}
	require.Eventually(t, func() bool { return s.App.Memory.Reserved() >= 5<<20 }, time.Minute, 10*time.Millisecond)
	assert.LessOrEqual(t, s.App.Memory.Reserved(), 8<<20)

	key.Enqueue("trigger", "small").Want(http.StatusAccepted)
	s.Anonymous().At("").Post("/v2/enqueue", fmt.Sprintf(
		`{"routing_key": %q, "event_action": "trigger", "payload": {"summary": "Large", "custom_details": %q}}`, key.Token,
		strings.Repeat("x", 3<<20),
	)).Want(http.StatusAccepted)
	s.Anonymous().At("").Post("/v2/enqueue", fmt.Sprintf(
		`{"event_action": "trigger", "payload": {"summary": "Key last", "custom_details": %q}, "routing_key": %q}`,
		strings.Repeat("x", 20<<10), key.Token,
	)).Want(http.StatusAccepted)
	s.SignIn(apptest.AdminEmail)
}

func TestARoutingKeyIsFoundAtTheEndOfALargeEvent(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	_, key := s.Owner.NewService()
	s.Anonymous().At("").Post("/v2/enqueue", fmt.Sprintf(
		`{"event_action": "trigger", "payload": {"summary": "Large", "custom_details": %q}, "routing_key": %q}`,
		strings.Repeat("x", 3<<20), key.Token,
	)).Want(http.StatusAccepted)
}

func TestPagesOfLargeItemsEndEarlyAndTheirCursorsGoOn(t *testing.T) {
	t.Parallel()
	s := apptest.New(t, smallBudget)
	const large = 8
	var ids []string
	for i := range large {
		body := JSON{"state": "shut", "extra_data": JSON{"filler": strings.Repeat("x", 700<<10)}}
		ids = append(ids, s.Owner.Put(fmt.Sprint("/entity-states/house/door/", i), body).Want(http.StatusCreated).Text("id"))
	}
	s.Seal()
	for path, field := range map[string]string{
		"/entity-states?limit=200": "id", "/audit?limit=200": "entity_id", "/events?limit=200": "data.entity_id",
	} {
		assert.Less(t, len(s.Owner.Get(path).Want(http.StatusOK).Body), 4<<20, path)
		listed := slices.DeleteFunc(s.Owner.All(path, field), func(id string) bool { return !slices.Contains(ids, id) })
		assert.ElementsMatch(t, ids, listed, path)
	}

	// Only a few of these fit at once, so the others wait for room.
	answers := apptest.Together(16, func(i int) *apptest.Response {
		if i < large {
			return s.Owner.Move(fmt.Sprint("/entity-states/house/door/", i), "open")
		}
		return s.Owner.Get("/entity-states")
	})
	assert.Equal(t, map[int]int{http.StatusOK: len(answers)}, apptest.Statuses(answers))
	require.Eventually(t, func() bool { return s.App.Memory.Reserved() == 0 }, time.Minute, 10*time.Millisecond)
}

func TestAnUploadThatIsLargerThanTheBudgetArrivesWhole(t *testing.T) {
	t.Parallel()
	s := apptest.New(t, smallBudget)
	files := s.Owner.With("Content-Type", "application/pdf")
	content := "/documents/" + s.Owner.Create("/documents", JSON{"title": "Scan"}) + "/content"
	for _, size := range []int{25 << 20, 1 << 20, 1<<20 + 1, 0} {
		file := make([]byte, size)
		_, _ = rand.NewChaCha8([32]byte{}).Read(file) // never fails
		files.Put(content, string(file)).Want(http.StatusOK).Has(JSON{"content.size": size})
		assert.Equal(t, sha256.Sum256(file), sha256.Sum256([]byte(s.Owner.Get(content).Want(http.StatusOK).Body)))
	}
	s.Owner.NewMember("read_only").Put(content, strings.Repeat("x", 1<<20)).Refused(http.StatusForbidden, "forbidden")
	assert.Zero(t, s.DB.Count(t, `document_upload_pieces`))
}

func TestAnUploadWhosePiecesAreLostStoresNothing(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	document := "/documents/" + s.Owner.Create("/documents", JSON{"title": "Scan"})
	finish := held(t, s, `SELECT FROM documents FOR UPDATE`, func() *apptest.Response {
		return s.Owner.Put(document+"/content", strings.Repeat("x", 1<<20))
	})
	s.DB.Exec(t, `DELETE FROM document_upload_pieces WHERE position = 2`)
	finish().Refused(http.StatusServiceUnavailable, "unavailable")
	assert.Zero(t, s.DB.Count(t, `document_contents`))
}

func TestABodyOfTinyValuesIsRefusedForWhatItIs(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	many := "[" + strings.Repeat("{},", 300_000) + "{}]"
	s.Anonymous().Post("/auth/login", many).Invalid("body")
	s.Anonymous().Post("/auth/login", `{"email": "a@example.com", "password": `+many+`}`).Invalid("password")
	s.Owner.Post("/projects", `{"name": "A", "team_ids": `+many+`}`).
		Refused(http.StatusUnprocessableEntity, "validation_failed").
		Has(JSON{"errors.0.field": "team_ids"})
	s.Owner.Post("/projects", `{"name": "A", "extra_data": {"many": `+many+`}}`).Want(http.StatusCreated).
		Has(JSON{"extra_data.many.#": 300_001})
}
