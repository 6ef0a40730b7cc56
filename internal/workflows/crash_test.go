package workflows_test

import (
	"net/http"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// cutEveryOtherCommit has the engine's connection die in the middle of every second commit. Each of its
// transactions is thus lost once, just after the one before it has held: all that a killed server can leave.
const cutEveryOtherCommit = `
	CREATE SEQUENCE commits;
	CREATE TABLE cutting ();
	CREATE FUNCTION cut() RETURNS trigger LANGUAGE plpgsql SECURITY DEFINER AS $$
	BEGIN
		IF EXISTS (SELECT FROM cutting) AND current_setting('test.counted', true) IS DISTINCT FROM 'yes' THEN
			PERFORM set_config('test.counted', 'yes', true);
			IF nextval('commits') % 2 = 1 THEN
				PERFORM pg_terminate_backend(pg_backend_pid());
			END IF;
		END IF;
		RETURN NULL;
	END
	$$;
	CREATE CONSTRAINT TRIGGER cut AFTER INSERT ON audit_entries INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION cut();
	CREATE CONSTRAINT TRIGGER cut AFTER DELETE ON wakeups INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION cut()`

func TestARunThatIsCutOffAtEveryCommitFinishesDaysLaterWithEachEffectOnce(t *testing.T) {
	s := newShop(t)
	voter := s.Owner.NewMember("member")
	workflow := s.define(
		s.light("a"), JSON{"id": "ask", "after": []string{"a"}, "type": "approval"},
		child("inner", s.define(s.light("b")), "ask"),
		JSON{"id": "wait", "after": []string{"inner"}, "type": "wait", "seconds": 60}, s.light("c", "wait"),
		task("check", "c"),
	)
	s.DB.Exec(t, cutEveryOtherCommit)
	run := "/workflow-runs/" + s.admin.Create("/workflow-runs", JSON{"workflow": workflow})

	servers, cuts := [2]func() error{}, 0
	replica := s.Replica()
	servers[0] = func() error { return s.App.AdvanceWorkflows(t.Context()) }
	servers[1] = func() error { return replica.App.AdvanceWorkflows(t.Context()) }
	limp := func(field, want string) {
		s.DB.Exec(t, `INSERT INTO cutting DEFAULT VALUES`)
		defer s.DB.Exec(t, `DELETE FROM cutting`)
		for round := 0; s.admin.Get(run).Text(field) != want; round++ {
			require.Less(t, round, 100, "%s never became %s", field, want)
			if servers[round%2]() != nil {
				cuts++
			}
			s.Clock.Advance(72 * time.Hour)
		}
	}
	limp("steps.1.state", "waiting")
	s.SignIn(voter.Email).Post("/approvals/"+s.admin.Get(run).Text("steps.1.approval_id")+"/votes",
		JSON{"decision": "approve"})
	limp("steps.5.state", "waiting")
	s.admin.Move(openTask(s.admin), "failed").Want(http.StatusOK)
	limp("state", "compensated")

	assert.Greater(t, cuts, 15)
	assert.Equal(t, []string{"a on", "b on", "c on", "c off", "b off", "a off"}, s.switches())
	s.admin.Get(run).Has(JSON{"steps.#.attempts": []int{1, 1, 1, 1, 1, 1}})
	for rows, want := range map[string]int{
		"tasks": 1, "approvals": 1, "workflow_runs": 3, "audit_entries WHERE event_type = 'transition_denied'": 0,
	} {
		assert.Equal(t, want, s.DB.Count(t, rows), rows)
	}
}

func TestTwoServersThatReachAStepTogetherTakeItOnce(t *testing.T) {
	s := newShop(t)
	run := "/workflow-runs/" + s.admin.Create("/workflow-runs", JSON{"workflow": s.define(s.light("a"))})
	s.DB.Stall(t, `SELECT FROM entity_states FOR UPDATE`, 2)
	var first sync.WaitGroup
	first.Go(func() { assert.NoError(t, s.App.AdvanceWorkflows(t.Context())) })
	require.Eventually(t, func() bool {
		return s.admin.Get(run).Text("steps.0.state") == "running"
	}, time.Minute, 10*time.Millisecond)
	s.advance(time.Minute) // the first has outstayed its lease
	first.Wait()

	s.admin.Get(run).Has(JSON{"state": "completed"})
	assert.Equal(t, []string{"a on"}, s.switches())
}
