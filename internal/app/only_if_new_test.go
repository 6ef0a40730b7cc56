package app_test

import (
	"net/http"
	"testing"

	"commandcentral/internal/app/apptest"
)

func TestAPutCanRefuseToReplaceWhatExists(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	for path, body := range map[string]JSON{
		"/units/" + owner.NewUnit("") + "/components/x-note": {"text": "mine"},
		"/entity-states/ci/build/1":                          {"state": "queued"},
		"/state-machines/release":                            {"initial": "a", "states": []string{"a"}},
		"/workflows/pause":                                   {"steps": []JSON{{"id": "a", "type": "wait", "seconds": 1}}},
	} {
		onlyIfNew := owner.With("If-None-Match", "*")
		onlyIfNew.Put(path, body).Want(http.StatusCreated)
		onlyIfNew.Put(path, body).Refused(http.StatusPreconditionFailed, "version_conflict")
		owner.Put(path, body).Want(http.StatusOK)
	}
}
