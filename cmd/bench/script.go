package main

import (
	"context"
	"net/http"

	"github.com/tidwall/gjson"
)

// script sets a scenario up as the first operator. After the first error its calls do nothing.
type script struct {
	ctx          context.Context
	rig          *rig
	organization string
	err          error
}

func (r *rig) script(ctx context.Context) *script {
	return &script{ctx: ctx, rig: r, organization: "default"}
}

func (s *script) call(method, path string, body any) gjson.Result {
	if s.err != nil {
		return gjson.Result{}
	}
	var answer []byte
	answer, s.err = fetchIn(s.ctx, s.organization, method, "http://"+s.rig.process.address+"/api/v1"+path, s.rig.token,
		body)
	return gjson.ParseBytes(answer)
}

// post returns the id of what it creates.
func (s *script) post(path string, body object) string {
	return s.call(http.MethodPost, path, body).Get("id").String()
}
