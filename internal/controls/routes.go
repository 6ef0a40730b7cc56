package controls

import (
	"net/http"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/route"
)

const tag = "Controls"

// Routes registers the checks and the own controls of organizations, the operators' pauses and OFREP.
func (s *Service) Routes(api *route.API) {
	route.Handle(api, route.Op{
		Method: http.MethodGet, Path: route.V1 + "/controls", ID: "list-controls", Tag: tag, Permission: Read,
		Summary: "List the controls, each with its decision for a workspace",
	}, route.WithParams(s.DecideAll))
	route.Handle(api, route.Op{
		Method: http.MethodGet, Path: route.V1 + "/controls/{key}/decision", ID: "get-control-decision", Tag: tag,
		Permission: Read,
		Summary:    "Check whether a control is paused for a workspace",
	}, route.WithParams(s.Decide))
	route.Handle(api, route.Op{
		Method: http.MethodGet, Path: route.V1 + "/controls/paused", ID: "list-paused-controls", Tag: tag, Permission: Read,
		Summary: "List what is paused in any workspace that you see",
	}, route.WithNothing(s.ListPaused))
	s.ownRoutes(api)
	s.platformRoutes(api)
	s.flagRoutes(api)
}

func (s *Service) ownRoutes(api *route.API) {
	// A control's pauses change while its version does not.
	own := &route.Collection[ControlKey, OwnControl]{
		API: api, Kind: s.own, Path: route.V1 + "/controls", Key: "{key}", Tag: tag, Volatile: true,
	}
	own.Mount()
	route.Handle(api, own.One(http.MethodPut, "", "put", "Define %s of the organization's own"), s.Define)
	route.Delete(own, s.Delete)

	pause := own.One(http.MethodPost, "/pause", "pause", "Pause %s of the organization's own")
	pause.Permission, pause.Revokes = Pause, true
	route.Handle(api, pause, s.PauseOwn)
	resume := own.One(http.MethodPost, "/resume", "resume", "Resume %s of the organization's own")
	resume.Permission = Pause
	route.Handle(api, resume, s.ResumeOwn)
}

func (s *Service) platformRoutes(api *route.API) {
	route.Handle(api, route.Op{
		Method: http.MethodGet, Path: route.V1 + "/platform/controls", ID: "list-platform-controls", Tag: tag,
		Permission: access.Operate,
		Summary:    "List the controls that can be paused",
	}, route.WithNothing(s.ListCatalog))

	pauses := &route.Collection[uuid.UUID, Activation]{
		API: api, Kind: s.kind, Path: route.V1 + "/platform/control-activations", Tag: tag,
	}
	pause := pauses.One(http.MethodPost, "", "create", "Pause a control")
	pause.Path, pause.Status = pauses.Path, http.StatusCreated
	route.Handle(api, pause, route.WithBody(s.Pause))
	route.Handle(api, pauses.Many("", "list", "List the pauses that are in force, newest first"), route.WithParams(s.List))
	route.Get(pauses, s.Get)
	route.History(pauses, pauses.Kind.History)
	route.Update(pauses, s.Update)
	route.Handle(api, pauses.One(http.MethodDelete, "", "delete", "Resume a control"),
		route.WithoutAnswer(route.WithParams(s.Resume)))
}

func (s *Service) flagRoutes(api *route.API) {
	api.UseDialect("/ofrep/", ofrep)
	all := route.Op{
		Method: http.MethodPost, Path: "/ofrep/v1/evaluate/flags", ID: "evaluate-flags", Tag: "OpenFeature", Permission: Read,
		Summary:     "Evaluate every control as a boolean flag",
		Description: "The OpenFeature Remote Evaluation Protocol. The key may also be sent as `X-API-Key`.",
		Safe:        true, Credential: flagCredential, Consumes: map[string]any{"application/json": FlagRequest{}},
	}
	one := all
	one.Path = all.Path + "/{key}"
	one.ID = "evaluate-flag"
	one.Summary = "Evaluate one control as a boolean flag"
	route.Handle(api, all, route.WithBody(s.evaluateFlags))
	route.Handle(api, one, s.evaluateFlag)
	route.Handle(api, route.Op{
		Method: http.MethodGet, Path: changesPath, ID: "stream-flag-changes", Tag: all.Tag, Permission: access.Public,
		Summary: "Hear when to evaluate the flags again", Produces: []string{"text/event-stream"},
	}, route.WithParams(s.streamChanges))
}
