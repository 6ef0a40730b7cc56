package assignments_test

import (
	"flag"
	"maps"
	"net/http"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"commandcentral/internal/app/apptest"
)

// The same runs every time, unless flags such as -rapid.seed ask for others.
func init() {
	for name, value := range map[string]string{
		"rapid.seed": "4", "rapid.checks": "8", "rapid.steps": "50", "rapid.nofailfile": "true",
	} {
		if err := flag.Set(name, value); err != nil {
			panic(err)
		}
	}
}

// modelRoles has two default roles and one that coverage does not count. So few make slots collide.
var modelRoles = []string{"brand_manager", "ppc_specialist", "intern"}

// slot has an empty brand for the whole client.
type slot struct{ client, brand, role string }

type holding struct{ assignment, person string }

// model is what the server should know. Its lists are in the order of creation, so that a run can be repeated.
type model struct {
	apptest.Agency
	roleIDs         map[string]string
	people, clients []string
	brands          map[string][]string
	status          map[string]string // of people and of clients
	held            map[slot]holding
}

func TestBenchCoverageAndRoutingAgreeWithAModel(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	rapid.Check(t, func(t *rapid.T) {
		m := newModel(s.NewOrganization().Agency())
		t.Repeat(map[string]func(*rapid.T){
			"": m.check, "assign": m.assign, "assign again": m.assign, "assign once more": m.assign, "unassign": m.unassign,
			"employ": m.employ, "move client": m.moveClient, "replace brand": m.replaceBrand, "replace client": m.replaceClient,
		})
	})
}

func newModel(agency apptest.Agency) *model {
	m := &model{
		Agency: agency, roleIDs: map[string]string{}, brands: map[string][]string{}, status: map[string]string{},
		held: map[slot]holding{},
	}
	m.Post("/roles", JSON{"name": "Intern"}).Want(http.StatusCreated)
	for _, slug := range modelRoles {
		m.roleIDs[slug] = m.RoleID(slug)
	}
	m.people = []string{m.ID, m.NewGhost(), m.NewGhost(), m.NewGhost()}
	m.clients = []string{m.newClient(), m.newClient()}
	return m
}

func (m *model) newClient() string {
	client := m.NewClient()
	m.brands[client] = []string{m.NewBrand(client), m.NewBrand(client)}
	return client
}

func pick(t *rapid.T, what string, from ...string) string {
	return from[rapid.IntRange(0, len(from)-1).Draw(t, what)]
}

func (m *model) slot(t *rapid.T) slot {
	client := pick(t, "client", m.clients...)
	return slot{client, pick(t, "brand", append([]string{""}, m.brands[client]...)...), pick(t, "role", modelRoles...)}
}

func (m *model) assign(t *rapid.T) {
	at, person := m.slot(t), pick(t, "person", m.people...)
	answer := m.Post("/assignments/upsert", apptest.Slot(at.client, at.brand, m.roleIDs[at.role], person))
	switch {
	case m.status[person] == "inactive":
		require.Equal(t, http.StatusBadRequest, answer.Status)
	case m.status[at.client] == "archived":
		require.Equal(t, http.StatusConflict, answer.Status)
	default:
		require.Equal(t, http.StatusOK, answer.Status)
		m.held[at] = holding{answer.Text("assignment.id"), person}
	}
}

func (m *model) unassign(t *rapid.T) {
	if len(m.held) == 0 {
		return
	}
	var all []string
	for _, h := range m.held {
		all = append(all, h.assignment)
	}
	slices.Sort(all)
	id := pick(t, "assignment", all...)
	require.Equal(t, http.StatusOK, m.Post("/assignments/remove", JSON{"assignmentId": id}).Status)
	maps.DeleteFunc(m.held, func(_ slot, h holding) bool { return h.assignment == id })
}

func (m *model) employ(t *rapid.T) {
	person := pick(t, "person", m.people...)
	status := pick(t, "status", "active", "inactive", "contractor")
	m.setStatus(t, "/team/", person, "employmentStatus", status)
}

func (m *model) moveClient(t *rapid.T) {
	m.setStatus(t, "/clients/", pick(t, "client", m.clients...), "status",
		pick(t, "status", "active", "archived", "active"))
}

func (m *model) setStatus(t *rapid.T, collection, id, field, status string) {
	m.status[id] = status
	if status == "inactive" || status == "archived" {
		require.Equal(t, http.StatusOK, m.Post(collection+id+"/archive", nil).Status)
	} else {
		require.Equal(t, http.StatusOK, m.Patch(collection+id, JSON{field: status}).Status)
	}
}

func (m *model) replaceBrand(t *rapid.T) {
	client := pick(t, "client", m.clients...)
	if len(m.brands[client]) > 0 {
		brand := pick(t, "brand", m.brands[client]...)
		require.Equal(t, http.StatusOK, m.Delete("/brands/"+brand).Status)
		m.brands[client] = slices.DeleteFunc(m.brands[client], func(b string) bool { return b == brand })
		maps.DeleteFunc(m.held, func(at slot, _ holding) bool { return at.brand == brand })
	}
	if m.status[client] != "archived" {
		m.brands[client] = append(m.brands[client], m.NewBrand(client))
	}
}

func (m *model) replaceClient(t *rapid.T) {
	client := pick(t, "client", m.clients...)
	require.Equal(t, http.StatusOK, m.Delete("/clients/"+client).Status)
	maps.DeleteFunc(m.held, func(at slot, _ holding) bool { return at.client == client })
	delete(m.brands, client)
	m.clients[slices.Index(m.clients, client)] = m.newClient()
}

func (m *model) check(t *rapid.T) {
	m.checkBench(t)
	m.checkCoverage(t)
	m.checkRouting(t)
}

// column maps one field of each item in a list to another.
func column(r *apptest.Response, list, key, field string) map[string]any {
	values := map[string]any{}
	for _, item := range r.Get(list).Array() {
		values[item.Get(key).String()] = item.Get(field).Value()
	}
	return values
}

func (m *model) checkBench(t *rapid.T) {
	counts := map[string]float64{}
	for _, h := range m.held {
		counts[h.person]++
	}
	statuses, bench := map[string]any{}, map[string]any{}
	for _, person := range m.people {
		switch {
		case m.status[person] == "inactive":
			statuses[person] = "unavailable"
		case counts[person] > 0:
			statuses[person], bench[person] = "assigned", counts[person]
		default:
			statuses[person], bench[person] = "available", 0.0
		}
	}
	require.Equal(t, statuses, column(m.Get("/bootstrap"), "teamMembers", "id", "benchStatus"))
	require.Equal(t, statuses, column(m.Get("/team"), "teamMembers", "id", "benchStatus"))
	require.Equal(t, bench, column(m.Get("/bench"), "teamMembers", "id", "assignmentCount"))
}

func (m *model) checkCoverage(t *rapid.T) {
	coverage, brandCounts := map[string]any{}, map[string]any{}
	for _, client := range m.clients {
		covered := map[string]bool{}
		for at := range m.held {
			if at.client == client && slices.Contains(defaultRoles, at.role) {
				covered[at.role] = true
			}
		}
		coverage[client] = float64(len(covered))
		brandCounts[client] = float64(len(m.brands[client]))
	}
	list := m.Get("/clients")
	require.Equal(t, coverage, column(list, "clients", "id", "coverage"))
	require.Equal(t, brandCounts, column(list, "clients", "id", "brandCount"))
}

func (m *model) checkRouting(t *rapid.T) {
	for client, brands := range m.brands {
		for _, brand := range brands {
			holders := map[string]any{}
			for _, role := range modelRoles {
				for _, scope := range []string{"", brand} {
					if h, ok := m.held[slot{client, scope, role}]; ok {
						holders[role] = h.person
					}
				}
			}
			routing := m.Get("/debrief/routing?brandId=" + brand)
			require.Equal(t, holders, column(routing, "roles", "roleSlug", "teamMemberId"))
			require.Len(t, routing.Get("roles").Array(), len(holders))
		}
	}
}
