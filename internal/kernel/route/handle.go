package route

import (
	"cmp"
	"context"
	"io"
	"net/http"

	"github.com/danielgtaylor/huma/v2"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/fair"
	"commandcentral/internal/platform/memory"
	"commandcentral/internal/platform/rest"
)

// handlerFunc serves an operation with the parameters P and the body B. Any of the three types may be rest.None.
type handlerFunc[P, B, O any] = func(context.Context, P, B) (O, error)

// Handle registers an operation.
func Handle[P, B, O any](api *API, op Op, handler handlerFunc[P, B, O]) {
	op.mustBeComplete()
	_, op.streams = any(*new(B)).(rest.File)
	op.createsByPut = rest.IsPut[O]()
	op.BodyLimit = cmp.Or(op.BodyLimit, rest.DefaultBodyLimit)
	if _, empty := any(*new(O)).(rest.None); empty {
		op.Status = cmp.Or(op.Status, http.StatusNoContent)
	}
	e := &endpoint[P, B, O]{
		api: api, op: &op, handler: handler, dialect: api.dialect(op.Path),
		params: rest.NewParams[P](api.Spec, op.Path),
		body:   rest.NewBody[B](api.Spec),
		answer: rest.Answer[O]{Status: cmp.Or(op.Status, http.StatusOK), Volatile: op.Volatile, Produces: op.Produces},
	}
	e.params.Lenient = e.dialect.Lenient
	api.document(&op, &huma.Operation{
		Parameters: e.params.Describe(), RequestBody: e.body.Describe(), Responses: e.answer.Describe(api.Spec),
	})
	api.gate.Permissions.Add(op.Permission)
	api.Operations = append(api.Operations, op)
	api.Router.Method(op.Method, op.Path, e)
}

type endpoint[P, B, O any] struct {
	api     *API
	op      *Op
	dialect *rest.Dialect
	params  *rest.Params[P]
	body    *rest.Body[B]
	answer  rest.Answer[O]
	handler handlerFunc[P, B, O]
}

func (e *endpoint[P, B, O]) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	rest.Note(w).Operation = e.op.ID
	if id := r.Header["X-Request-Id"]; id != nil && e.dialect.EchoesRequestID {
		w.Header()["X-Request-Id"] = id
	}
	if err := e.serve(w, r); err != nil {
		e.dialect.WriteError(w, r, err)
	}
}

func (e *endpoint[P, B, O]) serve(w http.ResponseWriter, r *http.Request) error {
	if e.op.Revokes {
		r = r.WithContext(fair.With(r.Context(), fair.First))
	}
	p := &pendingRequest{api: e.api, op: e.op, r: r, reserved: e.api.memory.NewReservation(networkOf(r))}
	defer p.reserved.Release()
	release, err := p.prepare(w)
	if err != nil {
		return err
	}
	defer release()
	out, err := e.handle(p)
	if err != nil {
		return err
	}
	p.body = nil
	return e.answer.Write(w, r, out, e.op.safe(), p.reserved.Sending)
}

// handle decodes a request and calls its handler.
func (e *endpoint[P, B, O]) handle(p *pendingRequest) (out O, err error) {
	ctx := gate.WithRequest(p.r.Context(), p.request)
	if !e.op.Revokes { // no lack of room may hold that up
		ctx = memory.With(ctx, p.reserved)
	}
	if e.op.safe() {
		slot := &processorSlot{slots: e.api.admission.processors, organization: p.request.Caller.Organization}
		defer slot.release()
		ctx = context.WithValue(ctx, processorSlotKey{}, slot)
		if e.op.Costly || len(p.body) > rest.SmallBody {
			if ctx, err = Costly(ctx); err != nil {
				return out, err
			}
		}
	}
	params, err := e.params.Read(p.r)
	if err != nil {
		return out, err
	}
	var body B
	contentType := p.r.Header.Get("Content-Type")
	if file, ok := any(&body).(*rest.File); ok {
		*file = rest.File{ContentType: contentType, Reader: io.TeeReader(p.incoming.Reader(), p.file)}
	} else if body, err = e.body.Decode(contentType, p.body); err != nil {
		return out, err
	}
	return e.handler(ctx, params, body)
}

// WithParams adapts a function that takes no body.
func WithParams[P, O any](fn func(context.Context, P) (O, error)) handlerFunc[P, rest.None, O] {
	return func(ctx context.Context, params P, _ rest.None) (O, error) { return fn(ctx, params) }
}

// WithBody adapts a function that takes no parameters.
func WithBody[B, O any](fn func(context.Context, B) (O, error)) handlerFunc[rest.None, B, O] {
	return func(ctx context.Context, _ rest.None, body B) (O, error) { return fn(ctx, body) }
}

// WithNothing adapts a function that takes neither.
func WithNothing[O any](fn func(context.Context) (O, error)) handlerFunc[rest.None, rest.None, O] {
	return func(ctx context.Context, _, _ rest.None) (O, error) { return fn(ctx) }
}

// WithoutAnswer drops a handler's result, for an answer without a body.
func WithoutAnswer[P, B, O any](handler handlerFunc[P, B, O]) handlerFunc[P, B, rest.None] {
	return func(ctx context.Context, params P, body B) (rest.None, error) {
		_, err := handler(ctx, params, body)
		return rest.None{}, err
	}
}
