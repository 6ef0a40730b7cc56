package audit_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/google/uuid"

	"commandcentral/internal/app/apptest"
)

func namesOf(c *apptest.Client, ids ...string) *apptest.Response {
	return c.Get("/names?ids=" + strings.Join(ids, ",")).Want(http.StatusOK)
}

func TestAnyMemberLearnsTheNamesOfWhoActedAndOfWhatIsDeleted(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	reader := s.Owner.NewMember("read_only")
	key := s.Owner.Create("/api-keys", JSON{"name": "Old name"})
	s.Owner.Patch("/api-keys/"+key, JSON{"name": "CI"}).Want(http.StatusOK)
	s.Owner.Post("/audit", JSON{"event_name": "other.renamed", "entity_type": "api_key", "entity_id": key}).
		Want(http.StatusCreated)
	tenant := s.Owner.Create("/tenants", JSON{"name": "Contoso", "external_id": "1"})
	s.Owner.Delete("/tenants/" + tenant).Want(http.StatusNoContent)

	reader.Get("/api-keys/" + key).Want(http.StatusForbidden)
	namesOf(reader, key, uuid.NewString(), tenant).Has(JSON{
		"items.#.name": []string{"CI", "Contoso"}, "items.#.entity_type": []string{"api_key", "tenant"},
		"items.#.deleted": []bool{false, true},
	})
	reader.Get("/names?ids=nonsense").Invalid("ids")
}

func TestWhatIsHiddenHasNoName(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	member := s.Owner.NewMember("member")
	project := s.Owner.Create("/projects", JSON{"name": "Not on its team"})
	webhook := s.Owner.Create("/webhooks", JSON{"url": "https://example.com/secret"})
	document := s.Owner.Create("/documents", JSON{"title": "Salaries"})
	namesOf(member, document).Has(JSON{"items.#.name": []string{"Salaries"}})
	s.Owner.Patch("/documents/"+document, JSON{"readers": []string{}}).Want(http.StatusOK)

	namesOf(s.Owner, project, webhook, document).Has(JSON{"items.#": 3})
	namesOf(member, project, webhook, document).Has(JSON{"items.#": 0})
	namesOf(s.NewOrganization(), project, webhook, document, s.Owner.ID).Has(JSON{"items.#": 0})
}

func TestNamesakesAreToldApartAndAGhostLeadsToTheMember(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	first := s.Owner.Create("/people", JSON{"email": "js@example.com", "full_name": "John Smith"})
	namesOf(s.Owner, first).Has(JSON{"items.0.name": "John Smith"})
	second := s.Owner.Create("/people", JSON{"email": "smith@example.com", "display_name": "john smith"})
	namesOf(s.Owner, first, second).Has(JSON{
		"items.#.name": []string{"John Smith (js@example.com)", "john smith (smith@example.com)"},
	})
	namesOf(s.Owner.NewMember("member"), first).Has(JSON{"items.0.name": "John Smith"})

	joined := s.Join(s.Owner.Post("/invitations", JSON{"email": "js@example.com", "role": "member"}).Text("token"))
	namesOf(s.Owner, first).Has(JSON{"items.0.deleted": true, "items.0.merged_into": joined.ID})
}

func TestAMemberHasTheirAccountsNameAndAGhostsAddressIsForAdmins(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	member := s.Owner.NewMember("member")
	ghost := s.Owner.Create("/people", JSON{"email": "ghost@example.com"})
	namesOf(s.Owner, member.ID, ghost).Has(JSON{"items.#.name": []string{member.Email, "ghost@example.com"}})

	member.Patch("/me", JSON{"name": "Ana Alves"}).Want(http.StatusOK)
	namesOf(member, member.ID, ghost).Has(JSON{"items.#.name": []string{"Ana Alves", "Someone without a name"}})
}
