package people

import (
	"crypto/sha256"
	"errors"
	"regexp"
	"strings"
	"unicode"

	"github.com/danielgtaylor/huma/v2"
	"github.com/go-ldap/ldap/v3"
	"golang.org/x/text/unicode/norm"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/text"
)

// ExternalIDs is the component "external_ids". In each system, an id belongs to one person.
type ExternalIDs struct {
	LDAPDN        *DN                     `json:"ldap_dn" required:"false"`
	ADSID         *SID                    `json:"ad_sid" required:"false"`
	OAuthSubjects map[text.Key]text.Exact `json:"oauth_subjects" required:"false" maxProperties:"20" doc:"By provider."`
	Custom        map[text.Key]text.Exact `json:"custom" required:"false" maxProperties:"50" doc:"By the name of a system."`
}

// DN is an LDAP distinguished name. It is kept as written, and compared whatever its case, spacing and escapes.
type DN string

// UnmarshalText implements encoding.TextUnmarshaler.
func (d *DN) UnmarshalText(data []byte) error {
	s := DN(norm.NFC.String(strings.TrimSpace(string(data))))
	if s.normal() == "" || strings.ContainsFunc(string(s), unicode.IsControl) {
		return errors.New(`must be a distinguished name, such as cn=Lee\, Ana,ou=people,dc=example,dc=com`)
	}
	*d = s
	return nil
}

// Schema implements huma.SchemaProvider.
func (DN) Schema(huma.Registry) *huma.Schema {
	return &huma.Schema{Type: huma.TypeString, MaxLength: new(1000), Examples: []any{"ou=people,dc=example,dc=com"}}
}

var attributeType = regexp.MustCompile(`^([A-Za-z][A-Za-z0-9-]*|\d+(\.\d+)+)$`)

// normal is "" for what is no name.
func (d DN) normal() string {
	parsed, err := ldap.ParseDN(string(d))
	if err != nil {
		return ""
	}
	for _, rdn := range parsed.RDNs {
		for _, attribute := range rdn.Attributes {
			if attribute.Value == "" || !attributeType.MatchString(attribute.Type) {
				return ""
			}
			attribute.Value = strings.Join(strings.Fields(strings.ToLower(norm.NFC.String(attribute.Value))), " ")
		}
	}
	return parsed.String()
}

// SID is an Active Directory security identifier.
type SID string

var sidPattern = regexp.MustCompile(`^S-1(-\d{1,15}){2,16}$`)

// UnmarshalText implements encoding.TextUnmarshaler.
func (s *SID) UnmarshalText(data []byte) error {
	upper := strings.ToUpper(strings.TrimSpace(string(data)))
	if !sidPattern.MatchString(upper) {
		return errors.New("must be a security identifier, such as S-1-5-21-1004336348-1177238915-682003330-1001")
	}
	*s = SID(upper)
	return nil
}

// Schema implements huma.SchemaProvider.
func (SID) Schema(huma.Registry) *huma.Schema {
	return &huma.Schema{Type: huma.TypeString, MaxLength: new(300)}
}

// externalKey is one id, as it is looked up.
type externalKey struct {
	field, system string
	digest        []byte
}

func (e *ExternalIDs) keys() (keys []externalKey) {
	if e.LDAPDN != nil {
		keys = append(keys, externalKey{"ldap_dn", "ldap_dn", digest("dn", e.LDAPDN.normal())})
	}
	if e.ADSID != nil {
		keys = append(keys, externalKey{"ad_sid", "ad_sid", digest("sid", string(*e.ADSID))})
	}
	for provider, id := range e.OAuthSubjects {
		keys = append(keys, externalKey{
			"oauth_subjects." + string(provider), "oauth:" + string(provider), digest("exact", string(id)),
		})
	}
	for name, id := range e.Custom {
		keys = append(keys, externalKey{"custom." + string(name), "custom:" + string(name), digest("exact", string(id))})
	}
	return keys
}

// digestsOf lists what an id of an unknown system could be stored as.
func digestsOf(id string) [][]byte {
	return [][]byte{
		digest("exact", id), digest("dn", DN(id).normal()), digest("sid", strings.ToUpper(strings.TrimSpace(id))),
	}
}

func digest(form, id string) []byte {
	sum := sha256.Sum256([]byte(form + " " + id))
	return sum[:]
}

func checkExternalIDs(tx *gate.Tx, p *Person, _, ids *ExternalIDs) error {
	const longestSystem = 110
	for _, key := range ids.keys() {
		if text.Truncate(key.system, longestSystem) != key.system {
			return fault.Invalid(text.Truncate(key.field, longestSystem), "must have a shorter name")
		}
		taken, err := key.takenFrom(tx.SQL, p.ID)
		if err != nil {
			return err
		}
		if taken {
			return fault.Duplicate(key.field, "belongs to another person in the organization")
		}
	}
	return nil
}
