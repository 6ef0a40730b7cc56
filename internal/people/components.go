package people

import (
	"errors"
	"reflect"
	"regexp"
	"strings"

	"github.com/danielgtaylor/huma/v2"
	"github.com/google/uuid"

	"commandcentral/internal/kernel/component"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/refs"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/text"
)

// components are a person's known types.
type components struct {
	all         *component.Set[Person]
	identity    *component.Type[Person, Identity]
	contact     *component.Type[Person, Contact]
	employment  *component.Type[Person, EmploymentFields]
	externalIDs *component.Type[Person, ExternalIDs]
}

func (s *Service) defineComponents() {
	s.all = component.NewSet(s.gate, s.kind, nil)
	s.identity = component.Define(s.all, component.Type[Person, Identity]{
		Name: "identity", Sensitive: ReadSensitive, Check: checkIdentity,
	})
	s.contact = component.Define(s.all, component.Type[Person, Contact]{
		Name: "contact", Check: s.checkContact, Index: indexContact,
	})
	s.employment = component.Define(s.all, component.Type[Person, EmploymentFields]{
		Name: "employment", Prepare: s.HoldManagers, Check: s.checkEmployment, Index: indexEmployment,
	})
	s.all.Released = []reflect.Type{reflect.TypeFor[Employment]()}
	s.externalIDs = component.Define(s.all, component.Type[Person, ExternalIDs]{
		Name: "external_ids", Check: checkExternalIDs, Index: indexExternalIDs,
	})
}

// Identity is the component "identity".
type Identity struct {
	LegalName     text.Name  `json:"legal_name"`
	PreferredName *text.Name `json:"preferred_name" required:"false"`
	DateOfBirth   *text.Date `json:"date_of_birth" required:"false" audit:"sensitive" doc:"Encrypted, and shown only with people:read_sensitive."`
	GovernmentID  *text.Name `json:"government_id" required:"false" audit:"sensitive" doc:"Encrypted, and shown only with people:read_sensitive."`
}

func checkIdentity(tx *gate.Tx, _ *Person, _, identity *Identity) error {
	// It is tomorrow already in some time zones.
	if text.Of(identity.DateOfBirth) > string(text.DateOf(tx.Now().AddDate(0, 0, 1))) {
		return fault.Invalid("date_of_birth", "must not be in the future")
	}
	return nil
}

// Contact is the component "contact".
type Contact struct {
	Emails    []text.Email `json:"emails" required:"false" maxItems:"20" doc:"Ways to reach the person. None of them signs in."`
	Phones    []Phone      `json:"phones" required:"false" maxItems:"20"`
	Addresses []uuid.UUID  `json:"addresses" required:"false" maxItems:"20" doc:"Locations' ids."`
}

// Phone is a number as people write it.
type Phone string

var phonePattern = regexp.MustCompile(`(?i)^\(?\+?([ ()./-]*\d){3,20}\)?( ?(x|ext\.?) ?\d{1,8})?$`)

// UnmarshalText implements encoding.TextUnmarshaler.
func (p *Phone) UnmarshalText(data []byte) error {
	s := strings.Join(strings.Fields(string(data)), " ")
	if !phonePattern.MatchString(s) {
		return errors.New("must be a telephone number, such as +44 20 7946 0123")
	}
	*p = Phone(s)
	return nil
}

// Schema implements huma.SchemaProvider.
func (Phone) Schema(huma.Registry) *huma.Schema {
	return &huma.Schema{Type: huma.TypeString, MaxLength: new(60), Examples: []any{"+44 20 7946 0123"}}
}

func (s *Service) checkContact(tx *gate.Tx, _ *Person, before, after *Contact) error {
	after.Emails, after.Phones = text.Distinct(after.Emails), text.Distinct(after.Phones)
	return refs.CheckAdded(tx, s.Locations, "addresses", before.Addresses, after.Addresses)
}
