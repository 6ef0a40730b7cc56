package apptest

// NewService makes a service, and returns its id and a client with a key that is bound to it.
func (c *Client) NewService() (id string, key *Client) {
	c.t.Helper()
	id = c.Create("/services", JSON{"name": Unique("service")})
	return id, c.NewKeyWith(JSON{"service_id": id})
}

// NewIncident opens an incident by hand, and returns its id.
func (c *Client) NewIncident(service string) string {
	c.t.Helper()
	return c.Create("/incidents", JSON{"service_id": service, "title": Unique("incident"), "severity": "error"})
}

// Enqueue sends a PagerDuty event, with the client's credential as its routing key.
func (c *Client) Enqueue(action, dedupKey string) *Response {
	c.t.Helper()
	return c.With("Authorization", "").At("").Post("/v2/enqueue", JSON{
		"routing_key": c.Token, "event_action": action, "dedup_key": dedupKey,
		"payload": JSON{"summary": "Disk full", "source": "db-1", "severity": "critical"},
	})
}
