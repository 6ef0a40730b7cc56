package demo

import (
	"bytes"
	"context"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"time"

	"github.com/tidwall/gjson"

	"commandcentral/internal/credentials"
	"commandcentral/internal/kernel/route"
	"commandcentral/internal/platform/jsonx"
)

// object is a JSON body that is written in place.
type object = map[string]any

// story is the script's state. After the first error every call does nothing, so the chapters read as a list of events.
type story struct {
	ctx     context.Context
	handler http.Handler
	seal    func(context.Context) error
	advance func(context.Context) error
	err     error
	ago     atomic.Int64

	owner, maya, jonas, priya, pipeline *actor
	// ids holds what later chapters refer to, by a short name.
	ids    map[string]string
	alerts []*actor
}

func (s *story) now() time.Time { return time.Now().Add(-time.Duration(s.ago.Load())) }

// at sets the clock to a time before the present.
// What has happened so far is sealed first, or the log would rightly note that it was sealed late.
func (s *story) at(ago time.Duration) {
	if s.err == nil {
		s.err = s.seal(s.ctx)
	}
	s.ago.Store(int64(ago))
}

// wait puts the clock forward.
func (s *story) wait(d time.Duration) { s.at(time.Duration(s.ago.Load()) - d) }

// actor is a user or a key.
type actor struct {
	story               *story
	id, password        string
	token, refreshToken string
	refreshed           time.Time
}

func (s *story) signIn(email, password string) *actor {
	user := &actor{story: s, password: password}
	user.take(s.send(http.MethodPost, "/auth/login", "", object{"email": email, "password": password}, true))
	user.id = user.get("/me").Get("id").String()
	return user
}

func (a *actor) take(tokens gjson.Result) {
	a.token = tokens.Get("access_token").String()
	a.refreshToken = tokens.Get("refresh_token").String()
	a.refreshed = a.story.now()
}

func (a *actor) credential() string {
	if a.refreshToken != "" && a.story.now().Sub(a.refreshed) > credentials.AccessTokenLife/2 {
		a.take(a.story.send(http.MethodPost, "/auth/refresh", "", object{"refresh_token": a.refreshToken}, true))
	}
	return a.token
}

func (a *actor) call(method, path string, body any) gjson.Result {
	return a.story.send(method, path, a.credential(), body, true)
}

func (a *actor) get(path string) gjson.Result { return a.call(http.MethodGet, path, nil) }

func (a *actor) post(path string, body object) gjson.Result {
	return a.call(http.MethodPost, path, body)
}

func (a *actor) create(path string, body object) string { return a.post(path, body).Get("id").String() }

func (a *actor) move(path, to string) { a.post(path+"/transitions", object{"to": to}) }

// refused posts what the gate will refuse, to leave the refusal in the trail.
func (a *actor) refused(path string, body object) {
	a.story.send(http.MethodPost, path, a.credential(), body, false)
}

func (a *actor) newKey(key object) *actor {
	issued := a.post("/api-keys", key)
	return &actor{story: a.story, id: issued.Get("id").String(), token: issued.Get("secret").String()}
}

func (s *story) send(method, path, token string, body any, succeeds bool) gjson.Result {
	if s.err != nil {
		return gjson.Result{}
	}
	if !strings.HasPrefix(path, "/api/") && !strings.HasPrefix(path, "/v2/") {
		path = route.V1 + path
	}
	content, mediaType := []byte(jsonx.MustMarshal(body)), "application/json"
	if text, ok := body.(file); ok {
		content, mediaType = []byte(text), "text/markdown"
	}
	request := httptest.NewRequestWithContext(s.ctx, method, path, bytes.NewReader(content))
	request.Header.Set("Content-Type", mediaType)
	if token != "" {
		request.Header.Set("Authorization", "Bearer "+token)
	}
	answer := httptest.NewRecorder()
	s.handler.ServeHTTP(answer, request)
	if succeeded := answer.Code < http.StatusBadRequest; succeeded != succeeds {
		s.err = fmt.Errorf("%s %s answered %d: %s", method, path, answer.Code, answer.Body)
	}
	return gjson.ParseBytes(answer.Body.Bytes())
}
