package events

import (
	"net/http"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/route"
	"commandcentral/internal/kernel/trail"
)

// Routes registers the operations.
func (s *Service) Routes(api *route.API) {
	s.routes(api, route.V1+"/events", "events", "Events", trail.Read)
	s.routes(api, route.V1+"/platform/events", "platform-events", "Platform", access.Operate)
}

func (s *Service) routes(api *route.API, path, name, tag string, p access.Permission) {
	route.Handle(api, route.Op{
		Method: http.MethodGet, Path: path, ID: "list-" + name, Tag: tag, Permission: p,
		Summary: "List events in the order of the log",
	}, route.WithParams(s.Feed))
	route.Handle(api, route.Op{
		Method: http.MethodGet, Path: path + "/stream", ID: "stream-" + name, Tag: tag, Permission: p,
		Produces: []string{mediaStream},
		Summary:  "Follow events as they are sealed",
		Description: "Server-sent events. Each message has the event's position as its id, and the event as its data. " +
			"The stream ends when its credential does, and when the server stops: connect again with Last-Event-ID.",
	}, route.WithParams(s.Stream))
}
