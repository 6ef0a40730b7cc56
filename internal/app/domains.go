package app

import (
	"reflect"
	"strings"

	"commandcentral/internal/apikeys"
	"commandcentral/internal/assignments"
	"commandcentral/internal/controls"
	"commandcentral/internal/credentials"
	"commandcentral/internal/decisions"
	"commandcentral/internal/entitystates"
	"commandcentral/internal/factors"
	"commandcentral/internal/incidents"
	"commandcentral/internal/invitations"
	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/refs"
	"commandcentral/internal/kernel/route"
	"commandcentral/internal/memberships"
	"commandcentral/internal/operations"
	"commandcentral/internal/organizations"
	"commandcentral/internal/people"
	"commandcentral/internal/platform/mail"
	"commandcentral/internal/projects"
	"commandcentral/internal/services"
	"commandcentral/internal/statemachines"
	"commandcentral/internal/tenants"
	"commandcentral/internal/users"
	"commandcentral/internal/workspaces"
)

// Domains are the services of a server.
type Domains struct {
	Users         *users.Service
	Factors       *factors.Service
	Organizations *organizations.Service
	Memberships   *memberships.Service
	Invitations   *invitations.Service
	APIKeys       *apikeys.Service
	Workspaces    *workspaces.Service
	Tenants       *tenants.Service
	Projects      *projects.Service

	StateMachines *statemachines.Service
	EntityStates  *entitystates.Service

	Decisions  *decisions.Service
	Controls   *controls.Service
	Operations *operations.Service

	People      *people.Service
	Assignments *assignments.Service
	DirectoryDomains

	Services  *services.Catalog
	Incidents *incidents.Service

	PolicyDomains
	AuditDomains
	WorkflowDomains

	// Many domains need these, so they are made first and filled in once their parts exist.
	places   *refs.Places
	subjects access.Subjects
}

func (a *App) wireDomains() {
	a.wireIdentity()
	a.wireFactors()
	a.wireControls()
	a.wireGovernance()
	a.wirePeople()
	a.wireDirectory()
	a.wireIncidents()
	a.wirePolicies()

	a.wireWorkflows()
	a.wireAudit()

	// The order is part of the contract: the first check that refuses gives the answer.
	a.Gate.Checks = []gate.Check{projects.RefuseClosed, a.Controls.RefusePaused, a.Policies.Enforce}

	if missing := unwired(reflect.ValueOf(a.Domains), ""); missing != nil {
		panic("these dependencies are not wired: " + strings.Join(missing, ", "))
	}
}

// wireIdentity makes who calls and where things are. These domains need each other, so
// some of their needs are filled in after they are made.
func (a *App) wireIdentity() {
	g := a.Gate
	outbox := mail.NewOutbox(a.settings.SMTP, a.settings.PublicURL, a.keys, a.queue)
	a.places = &refs.Places{}
	a.subjects = access.Subjects{}

	a.Users = users.NewService(g, users.Deps{Enter: a.requests.Enter, Tokens: a.tokens, Keys: a.keys, Outbox: outbox})
	a.Workspaces = workspaces.NewService(g)
	a.Tenants = tenants.NewService(g, a.places)
	a.APIKeys = apikeys.NewService(g, a.places, a.requests.Enter)
	a.Memberships = memberships.NewService(g, memberships.Deps{
		Enter: a.requests.Enter, Subjects: a.subjects, Accounts: a.Users, Keys: a.APIKeys, Workspaces: a.Workspaces.Kind,
		Places: a.places, Outbox: outbox,
	})
	a.Invitations = invitations.NewService(g, invitations.Deps{
		Accounts: a.Users, Memberships: a.Memberships, Workspaces: a.Workspaces.Kind,
		Organization: organizations.Info, Outbox: outbox,
	})
	a.Organizations = organizations.NewService(g, organizations.Deps{
		Enter: a.requests.Enter, Accounts: a.Users, Memberships: a.Memberships, Invitations: a.Invitations,
	})
	a.Projects = projects.NewService(g, a.places, a.Memberships)

	a.Memberships.Invitations, a.APIKeys.Invitations = a.Invitations, a.Invitations
	a.Workspaces.Limited = []refs.Limited{a.Memberships.LimitedTo, a.APIKeys.LimitedTo, a.Invitations.LimitedTo}
	a.Projects.Limited = []refs.Limited{a.APIKeys.LimitedTo}
	a.Users.Memberships, a.Users.Projects = a.Memberships, a.Projects
	a.Organizations.Created.Subscribe(a.Workspaces.Seed)
	*a.places = refs.Places{
		Workspaces: a.Workspaces.Kind, Projects: a.Projects.Kind, Tenants: a.Tenants.Kind,
		DefaultWorkspace: a.Workspaces.Default,
	}
	a.authenticator.Sources = credentials.Sources{
		ActiveUser: users.IsActive, Session: users.FindSession, Affiliations: a.Memberships.Affiliations,
		Membership: memberships.Subject,
		Projects:   projects.OfMember, Organization: organizations.Info,
		Key: a.APIKeys.Caller, KeyByID: a.APIKeys.CallerByID, KeyUsed: a.APIKeys.NoteUse,
	}
	a.mount(a.Users, a.Organizations, a.Memberships, a.Invitations, a.APIKeys, a.Workspaces, a.Tenants, a.Projects)
}

func (a *App) wireGovernance() {
	a.StateMachines = statemachines.NewService(a.Gate, statemachines.Deps{
		KnownControl: a.Controls.Known, CheckServices: services.CheckSlugs, Narrow: entitystates.Approve,
	})
	a.Controls.Retiring.Subscribe(a.StateMachines.KeepControl)
	a.EntityStates = entitystates.NewService(a.Gate, a.places, a.StateMachines, services.CheckSlugs)
	a.mount(a.StateMachines, a.EntityStates)
}

func (a *App) mount(services ...interface{ Routes(*route.API) }) {
	for _, service := range services {
		service.Routes(a.API)
	}
}
