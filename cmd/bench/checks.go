package main

import (
	"context"
	"fmt"
	"net/http"
	"time"

	"github.com/tidwall/gjson"
	"golang.org/x/sync/errgroup"
)

const (
	activationsPath = "/api/v1/platform/control-activations"
	checkedControl  = "restore.execute"
)

// measureChecks asks whether a control is paused for a tenant, with an API key.
func measureChecks(ctx context.Context, r *rig) error {
	if err := r.switchEverythingOn(ctx); err != nil {
		return err
	}
	tenant, err := r.call(ctx, http.MethodPost, "/api/v1/tenants", object{"name": "Checked", "external_id": "checked"})
	if err != nil {
		return err
	}
	path := "/api/v1/controls/" + checkedControl + "/decision?tenant_id=" + tenant.Get("id").String()
	request := wire(http.MethodGet, path, r.key, "")
	checks := load{clients: readClients, status: http.StatusOK, request: func(int) []byte { return request }}
	if _, err := r.compare(ctx, readFloor, checks, 0.60); err != nil {
		return err
	}

	// The same load keeps the server's memory warm, and its revision reads shared, while the control changes.
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error {
		_, err := checks.run(ctx, r.process.address, r.duration)
		return err
	})
	group.Go(func() error { return r.lookForStaleAnswers(ctx, path, tenant.Get("workspace_id").String()) })
	return group.Wait()
}

// lookForStaleAnswers pauses and resumes without a break, and fails unless the checks that follow each change obey it.
func (r *rig) lookForStaleAnswers(ctx context.Context, path, workspace string) error {
	pauses := []object{
		{"control_key": checkedControl, "reason_text": "Measuring", "scope_type": "global"},
		{"control_key": checkedControl, "reason_text": "Measuring", "scope_type": "workspace", "workspace_id": workspace},
	}
	expect := func(state string) error {
		return inParallel(ctx, writeClients, func(ctx context.Context, _ int) error {
			answer, err := fetch(ctx, http.MethodGet, "http://"+r.process.address+path, r.key, nil)
			if err == nil && gjson.GetBytes(answer, "effective_state").String() != state {
				return fmt.Errorf("a stale answer, when the control was %s: %s", state, answer)
			}
			return err
		})
	}
	changes := 0
	for until := time.Now().Add(r.duration); time.Now().Before(until); changes += 2 {
		pause, err := r.call(ctx, http.MethodPost, activationsPath, pauses[changes/2%len(pauses)])
		if err == nil {
			err = expect("paused")
		}
		if err == nil {
			_, err = r.call(ctx, http.MethodDelete, activationsPath+"/"+pause.Get("id").String(), nil)
		}
		if err == nil {
			err = expect("enabled")
		}
		if err != nil {
			return err
		}
	}
	fmt.Printf("  stale  none of %d checks, sent right after %d pauses and resumes under that load\n",
		changes*writeClients, changes)
	return nil
}
