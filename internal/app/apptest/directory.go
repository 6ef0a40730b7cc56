package apptest

import (
	"maps"
	"net/http"
)

// NewPerson adds a ghost, and returns their id.
func (c *Client) NewPerson() string {
	c.t.Helper()
	return c.Create("/people", JSON{"email": Unique("person") + "@example.com"})
}

// NewUnit adds a team, and returns its id. An empty parent makes it a root.
func (c *Client) NewUnit(parent string) string {
	c.t.Helper()
	unit := JSON{"name": Unique("unit"), "unit_type": "team"}
	if parent != "" {
		unit["parent_id"] = parent
	}
	return c.Create("/units", unit)
}

// NewLocation adds a place on the ground, and returns its id.
func (c *Client) NewLocation(latitude, longitude float64) string {
	c.t.Helper()
	return c.Create("/locations", JSON{
		"name": Unique("location"), "location_type": "physical",
		"coordinates": JSON{"latitude": latitude, "longitude": longitude},
	})
}

// Employ puts a person's employment in a unit. fields may be nil.
func (c *Client) Employ(person, unit string, fields JSON) *Response {
	c.t.Helper()
	employment := JSON{"unit_id": unit, "employee_id": "E-1", "title": "Engineer", "start_date": "2020-01-31"}
	maps.Copy(employment, fields)
	return c.Put("/people/"+person+"/components/employment", employment)
}

// Import posts a file of people. query is empty, or starts with a question mark.
func (c *Client) Import(query, file string) *Response {
	c.t.Helper()
	return c.With("Content-Type", "text/csv").Do(http.MethodPost, "/people/import"+query, file)
}
