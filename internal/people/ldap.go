package people

import (
	"context"
	"encoding/base64"
	"io"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/go-ldap/ldap/v3"
	"github.com/google/uuid"

	"commandcentral/internal/platform/rest"
	"commandcentral/internal/platform/text"
)

const mediaLDIF = "text/x-ldif"

// LDAPQuery asks for the LDAP view.
type LDAPQuery struct {
	ID     uuid.UUID `path:"id"`
	Format string    `query:"format" enum:"json,ldif" default:"json"`
	BaseDN DN        `query:"base_dn" doc:"Where those without an ldap_dn of their own are placed: by default ou=people in their address's domain."`
}

// LDAPView is a person as an inetOrgPerson entry (RFC 2798).
type LDAPView struct {
	DN         DN                  `json:"dn"`
	Attributes map[string][]string `json:"attributes"`
	Missing    []string            `json:"missing" doc:"Which of the components identity and contact the person lacks."`
}

// LDAP reads the LDAP view.
func (s *Service) LDAP(ctx context.Context, q LDAPQuery) (answer rest.OrStream[*LDAPView], err error) {
	p, err := s.openProfile(ctx, q.ID)
	if err != nil {
		return answer, err
	}
	answer.Value = p.entry(q.BaseDN)
	if q.Format == "ldif" {
		answer.Stream = &rest.Stream{ContentType: mediaLDIF, Filename: p.ID.String() + ".ldif", Write: answer.Value.writeLDIF}
	}
	return answer, nil
}

func (p *profile) entry(base DN) *LDAPView {
	view := &LDAPView{DN: p.dn(base), Attributes: map[string][]string{}, Missing: p.missing("identity", "contact")}
	formal, preferred := p.names()
	given, surname := splitName(formal)
	addValues(view, "objectClass", "top", "person", "organizationalPerson", "inetOrgPerson")
	addValues(view, "cn", formal)
	addValues(view, "sn", surname)
	addValues(view, "givenName", given)
	addValues(view, "displayName", preferred)
	addValues(view, "mail", p.Email)
	addValues(view, "physicalDeliveryOfficeName", p.location)
	if c := p.contact; c != nil {
		addValues(view, "mail", c.Emails...)
		addValues(view, "telephoneNumber", c.Phones...)
	}
	if e := p.employment; e != nil {
		addValues(view, "title", e.Title)
		addValues(view, "employeeNumber", e.EmployeeID)
		addValues(view, "departmentNumber", text.Of(e.Department))
		addValues(view, "ou", p.unit)
	}
	if p.manager != nil {
		addValues(view, "manager", p.manager.dn(base))
	}
	// A directory refuses an entry that lacks the value which names it.
	if dn, err := ldap.ParseDN(string(view.DN)); err == nil && len(dn.RDNs) > 0 {
		for _, naming := range dn.RDNs[0].Attributes {
			addValues(view, naming.Type, naming.Value)
		}
	}
	if view.Attributes["uid"] == nil {
		addValues(view, "uid", p.ID.String())
	}
	return view
}

var attributeName = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9-]*$`)

// addValues leaves out blanks and repeats. LDAP compares both names and these values without case.
func addValues[S ~string](view *LDAPView, name string, values ...S) {
	for known := range view.Attributes {
		if strings.EqualFold(known, name) {
			name = known
		}
	}
	if strings.EqualFold(name, "uid") {
		name = "uid"
	}
	for _, value := range values {
		repeats := slices.ContainsFunc(view.Attributes[name], func(other string) bool {
			return strings.EqualFold(other, string(value))
		})
		if value != "" && !repeats && attributeName.MatchString(name) {
			view.Attributes[name] = append(view.Attributes[name], string(value))
		}
	}
}

func (p *profile) dn(base DN) DN {
	if p.externalIDs != nil && p.externalIDs.LDAPDN != nil {
		return *p.externalIDs.LDAPDN
	}
	if base == "" {
		base = "ou=people"
		for label := range strings.SplitSeq(string(p.Email[strings.LastIndex(string(p.Email), "@")+1:]), ".") {
			base += DN(",dc=" + ldap.EscapeDN(label))
		}
	}
	return DN("uid="+p.ID.String()+",") + base
}

var nameSuffix = regexp.MustCompile(`(?i),? (jr|sr|ii|iii|iv|phd|md)\.?$`)

// splitName takes the surname to be what is before a comma, or else the last word.
func splitName(name string) (given, surname string) {
	bare := nameSuffix.ReplaceAllString(name, "")
	if before, after, ok := strings.Cut(bare, ","); ok && before != "" {
		return strings.TrimSpace(after), strings.TrimSpace(before)
	}
	if i := strings.LastIndex(bare, " "); i > 0 && i < len(bare)-1 {
		return bare[:i], bare[i+1:]
	}
	return "", name
}

// writeLDIF follows RFC 2849.
func (v *LDAPView) writeLDIF(w io.Writer) error {
	ldif := "version: 1\n\n"
	if len(v.Missing) > 0 {
		ldif += "# Missing components: " + strings.Join(v.Missing, ", ") + "\n"
	}
	ldif += ldifLine("dn", string(v.DN))
	for _, name := range slices.Sorted(maps.Keys(v.Attributes)) {
		for _, value := range v.Attributes[name] {
			ldif += ldifLine(name, value)
		}
	}
	_, err := io.WriteString(w, ldif)
	return err
}

var needsBase64 = regexp.MustCompile(`^[ :<]|[^ -~]| $`)

func ldifLine(name, value string) string {
	const width = 76
	line, folded := name+": "+value, ""
	if needsBase64.MatchString(value) {
		line = name + ":: " + base64.StdEncoding.EncodeToString([]byte(value))
	}
	for len(line) > width {
		folded, line = folded+line[:width]+"\n", " "+line[width:]
	}
	return folded + line + "\n"
}
