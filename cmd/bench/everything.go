package main

import (
	"context"
	"io"
	"net/http"
	"net/http/httptest"
)

// switchEverythingOn gives the organization 20 policies and, unless that is turned off, a webhook on incidents.
// Sealing is always on.
func (r *rig) switchEverythingOn(ctx context.Context) error {
	if err := r.activatePolicies(ctx); err != nil || !r.webhook {
		return err
	}
	receiver := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, request *http.Request) {
		_, _ = io.Copy(io.Discard, request.Body) // a delivery that is cut short is sent again
		r.delivered.Add(1)
	}))
	context.AfterFunc(ctx, receiver.Close)
	_, err := r.call(ctx, http.MethodPost, "/api/v1/webhooks", object{
		"url": receiver.URL, "event_names": []string{"incident.*"},
	})
	return err
}
