package people_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/go-ldap/ldap/v3"
	"github.com/go-ldap/ldif"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"commandcentral/internal/app/apptest"
)

func readLDIF(t *testing.T, answer *apptest.Response) *ldap.Entry {
	t.Helper()
	assert.Regexp(t, `^([ -~]{0,76}\n)+$`, answer.Want(http.StatusOK).Body)
	file, err := ldif.Parse(answer.Body)
	require.NoError(t, err)
	require.Len(t, file.AllEntries(), 1)
	return file.AllEntries()[0]
}

func TestARealParserReadsTheLDAPView(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	id := owner.Create("/people", JSON{"email": "ana@mail.example.com"})
	person := "/people/" + id
	assert.Equal(t, "uid="+id+",ou=people,dc=mail,dc=example,dc=com",
		readLDIF(t, owner.Get(person+"/views/ldap?format=ldif")).DN)
	for name, surname := range map[string]string{
		"Núñez, José María": "Núñez", "Ana Lee, Jr.": "Lee", "山田太郎": "山田太郎", `#1 "A+B" <c>; d=e\`: `d=e\`, ": Colon": "Colon",
		"<Angle":                             "<Angle",
		strings.Repeat("Long ", 30) + "Name": "Name", strings.Repeat("Zoë ", 40) + "Name": "Name",
	} {
		assert.Less(t, owner.Put(person+"/components/identity", JSON{"legal_name": name}).Status, http.StatusMultipleChoices)
		named := JSON{"ldap_dn": "cn=" + ldap.EscapeDN(name) + ",o=Acme"}
		assert.Less(t, owner.Put(person+"/components/external_ids", named).Status, http.StatusMultipleChoices)
		entry := readLDIF(t, owner.Get(person+"/views/ldap?format=ldif"))
		dn, err := ldap.ParseDN(entry.DN)
		require.NoError(t, err)
		require.Len(t, dn.RDNs, 2, entry.DN)
		assert.Equal(t, []*ldap.AttributeTypeAndValue{{Type: "cn", Value: name}}, dn.RDNs[0].Attributes)
		assert.Equal(t, []string{name}, entry.GetAttributeValues("cn"))
		assert.Equal(t, []string{surname}, entry.GetAttributeValues("sn"))

		attributes := map[string][]string{}
		for _, attribute := range entry.Attributes {
			attributes[attribute.Name] = attribute.Values
		}
		owner.Get(person + "/views/ldap").Has(JSON{"dn": entry.DN, "attributes": attributes})
	}
}

func TestViewsShowWhatThereIsAndNameWhatIsMissing(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	office := owner.Create("/locations", JSON{"name": "Lisbon", "location_type": "physical"})
	id := owner.Create("/people", JSON{"email": "ana@example.com", "full_name": "Ana Alves", "location_id": office})
	person := "/people/" + id
	manager := owner.Create("/people", JSON{"email": "ben@example.com", "full_name": "Lee, Ben"})
	owner.Get(person + "/views/ldap").Has(JSON{
		"dn": "uid=" + id + ",ou=people,dc=example,dc=com", "missing": []string{"identity", "contact"},
	})
	owner.Get(person + "/views/employee").Has(JSON{
		"name": "Ana Alves", "employment": nil, "missing": []string{"identity", "employment"},
	})

	owner.Employ(id, owner.Create("/units", JSON{"name": "Sales", "unit_type": "team"}), JSON{"manager_id": manager}).
		Want(http.StatusCreated)
	for name, data := range map[string]JSON{
		"identity":     {"legal_name": "Ana Maria Alves", "preferred_name": "Nita"},
		"contact":      {"emails": []string{"Ana@example.com", "nita@example.org"}, "phones": []string{"+44 20 7946 0123"}},
		"external_ids": {"ldap_dn": "UID=aalves,o=Acme"},
	} {
		owner.Put(person+"/components/"+name, data).Want(http.StatusCreated)
	}
	owner.Get(person + "/views/employee").Has(JSON{
		"name": "Ana Maria Alves", "preferred_name": "Nita", "employment.title": "Engineer", "employment.status": "active",
		"unit_name": "Sales", "manager_name": "Lee, Ben", "location_name": "Lisbon", "missing": []string{},
	})
	owner.Get(person + "/views/ldap?base_dn=o%3DAcme").
		Has(JSON{"dn": "UID=aalves,o=Acme", "missing": []string{}, "attributes": map[string][]string{
			"objectClass": {"top", "person", "organizationalPerson", "inetOrgPerson"}, "uid": {"aalves"},
			"cn": {"Ana Maria Alves"}, "sn": {"Alves"}, "givenName": {"Ana Maria"}, "displayName": {"Nita"},
			"mail": {"ana@example.com", "nita@example.org"}, "telephoneNumber": {"+44 20 7946 0123"},
			"physicalDeliveryOfficeName": {"Lisbon"},
			"title":                      {"Engineer"}, "employeeNumber": {"E-1"}, "ou": {"Sales"},
			"manager": {"uid=" + manager + ",o=Acme"},
		}})
	owner.Get(person + "/views/ldap?base_dn=Acme").Invalid("base_dn")
}
