package apptest

import (
	"context"
	"net/http"

	"github.com/google/uuid"

	"commandcentral/internal/app"
	"commandcentral/internal/approvals"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/ledger"
	"commandcentral/internal/kernel/route"
	"commandcentral/internal/platform/memory"
	"commandcentral/internal/platform/telemetry"
	"commandcentral/internal/platform/text"
)

// Internals is what tests need of a server beyond HTTP. It names no domain's service, because the compiler
// builds every generic type that a package can reach again for that package: ten seconds for each package of tests.
type Internals struct {
	Lifetime
	API     *route.API
	Gate    *gate.Gate
	Metrics *telemetry.Metrics
	Memory  *memory.Budget
	Sealer  *ledger.Sealer
	Factors approvals.Factors

	ResetPassword     func(context.Context, text.Email, text.Password) error
	Holder            func(tx *gate.Tx, client uuid.UUID, brand *uuid.UUID, role uuid.UUID) (*uuid.UUID, error)
	DispatchWebhooks  func(context.Context) error
	DispatchForgotten func(context.Context) error
	AdvanceWorkflows  func(context.Context) error
	ApprovalWaiters   func() int
}

// Lifetime is the methods of app.App that tests call.
type Lifetime interface {
	Handler() http.Handler
	Run(context.Context)
	Drain()
	Sweep(context.Context) error
	AuditLogs(ctx context.Context, only string) ([]app.AuditLog, error)
	VerifyAuditLog(context.Context, app.AuditLog, *ledger.Verification) (ledger.Outcome, error)
}

func internalsOf(a *app.App) Internals {
	return Internals{
		Lifetime: a, API: a.API, Gate: a.Gate, Metrics: a.Metrics, Memory: a.Memory, Sealer: a.Sealer, Factors: a.Factors,
		Holder: a.Assignments.Holder, DispatchWebhooks: a.Webhooks.Dispatch, DispatchForgotten: a.Webhooks.DispatchForgotten,
		AdvanceWorkflows: a.Workflows.AdvanceDue, ApprovalWaiters: a.Approvals.Waiters,
		ResetPassword: func(ctx context.Context, email text.Email, password text.Password) error {
			_, err := a.Users.ResetPassword(ctx, email, password)
			return err
		},
	}
}
