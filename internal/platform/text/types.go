// Package text checks and normalizes what people type. Its types do so while a
// request is decoded, so a service only ever sees clean values.
package text

import (
	"errors"
	"fmt"
	"net/mail"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/danielgtaylor/huma/v2"
	"golang.org/x/text/unicode/norm"
)

// Name is one line that is not blank, without its outer spaces.
type Name string

// UnmarshalText implements encoding.TextUnmarshaler.
func (n *Name) UnmarshalText(data []byte) error {
	s := clean(data)
	if s == "" {
		return errors.New("must not be blank")
	}
	if strings.ContainsFunc(s, unicode.IsControl) {
		return errors.New("must be one line, without control characters")
	}
	*n = Name(s)
	return nil
}

// Schema implements huma.SchemaProvider.
func (Name) Schema(huma.Registry) *huma.Schema { return upTo(200) }

// OptionalName is a Name that may be blank.
type OptionalName string

// UnmarshalText implements encoding.TextUnmarshaler.
func (o *OptionalName) UnmarshalText(data []byte) error {
	if clean(data) == "" {
		*o = ""
		return nil
	}
	return (*Name)(o).UnmarshalText(data)
}

// Schema implements huma.SchemaProvider.
func (OptionalName) Schema(r huma.Registry) *huma.Schema { return Name("").Schema(r) }

// Prose is a few sentences that are not blank, without their outer spaces.
type Prose string

// UnmarshalText implements encoding.TextUnmarshaler.
func (p *Prose) UnmarshalText(data []byte) error {
	s := clean(data)
	if !strings.ContainsFunc(s, func(r rune) bool { return !unicode.In(r, unicode.Z, unicode.Cc, unicode.Cf) }) {
		return errors.New("must not be blank")
	}
	*p = Prose(s)
	return nil
}

// Schema implements huma.SchemaProvider.
func (Prose) Schema(huma.Registry) *huma.Schema { return upTo(2000) }

// Email is an address in lower case, so that one address is one account.
type Email string

const longestEmail = 254

var endsInDomain = regexp.MustCompile(`@[\pL\pM\pN._-]+$`)

func invisible(r rune) bool { return unicode.IsSpace(r) || unicode.In(r, unicode.Z, unicode.Cf) }

// UnmarshalText implements encoding.TextUnmarshaler.
func (e *Email) UnmarshalText(data []byte) error {
	// Text that is copied from mail or chat often comes between invisible marks, which would make a twin of the address.
	s := strings.TrimFunc(norm.NFC.String(strings.ToLower(string(data))), invisible)
	address, err := mail.ParseAddress(s)
	if err != nil || address.Address != s || len(s) > longestEmail || strings.ContainsFunc(s, invisible) ||
		!endsInDomain.MatchString(s) {
		return errors.New("must be an e-mail address, such as ana@example.com")
	}
	*e = Email(s)
	return nil
}

// Schema implements huma.SchemaProvider.
func (Email) Schema(huma.Registry) *huma.Schema {
	schema := upTo(320)
	schema.Examples = []any{"ana@example.com"}
	return schema
}

// Password is a new password. Length is its only rule.
type Password string

const shortestPassword, longestPassword = 15, 256

// UnmarshalText implements encoding.TextUnmarshaler.
func (p *Password) UnmarshalText(data []byte) error {
	s := norm.NFC.String(string(data))
	if n := utf8.RuneCountInString(s); n < shortestPassword || n > longestPassword {
		return fmt.Errorf("must have %d to %d characters", shortestPassword, longestPassword)
	}
	*p = Password(s)
	return nil
}

// Schema implements huma.SchemaProvider. Its bound leaves room for accents that are not yet composed.
func (Password) Schema(huma.Registry) *huma.Schema {
	schema := upTo(4 * longestPassword)
	schema.Format, schema.Description = "password", "15 to 256 characters."
	return schema
}

// URL is an absolute http or https address: one that is safe to show as a link.
type URL string

// UnmarshalText implements encoding.TextUnmarshaler.
func (u *URL) UnmarshalText(data []byte) error {
	s := strings.TrimSpace(string(data))
	parsed, err := url.Parse(s)
	if err != nil || parsed.Hostname() == "" || (parsed.Scheme != "http" && parsed.Scheme != "https") {
		return errors.New("must be a URL that starts with http:// or https://")
	}
	if parsed.User != nil {
		return errors.New("must not hold a user name or a password")
	}
	*u = URL(s)
	return nil
}

// Schema implements huma.SchemaProvider.
func (URL) Schema(huma.Registry) *huma.Schema {
	schema := upTo(2000)
	schema.Examples = []any{"https://example.com/"}
	return schema
}

// Key is a name that programs use: of a state, a transition or a machine.
type Key string

var keyPattern = regexp.MustCompile(`^[\pL\pN_][\pL\pM\pN_.:-]*( [\pL\pM\pN_.:-]+)*$`)

// UnmarshalText implements encoding.TextUnmarshaler.
func (k *Key) UnmarshalText(data []byte) error {
	s := clean(data)
	if !keyPattern.MatchString(s) {
		return errors.New("must be words of letters, digits and _ . : -")
	}
	*k = Key(s)
	return nil
}

// Schema implements huma.SchemaProvider.
func (Key) Schema(huma.Registry) *huma.Schema { return upTo(100) }

// Exact is an id that another system made. It is kept and compared byte for byte.
type Exact string

// Schema implements huma.SchemaProvider.
func (Exact) Schema(huma.Registry) *huma.Schema {
	schema := upTo(400)
	schema.MinLength = new(1)
	return schema
}

// Truncate cuts s to at most n characters.
func Truncate(s string, n int) string {
	for i := range s {
		if n == 0 {
			return s[:i]
		}
		n--
	}
	return s
}

// Distinct returns a list without its repeats, in the order that it had.
func Distinct[S ~string](list []S) []S {
	var kept []S
	for _, s := range list {
		if !slices.Contains(kept, s) {
			kept = append(kept, s)
		}
	}
	return kept
}

// Of returns the text behind an optional value, or "".
func Of[S ~string](s *S) string {
	if s == nil {
		return ""
	}
	return string(*s)
}

// OrNil turns "" into nil, for fields where absence shows as null.
func OrNil[S ~string](s S) *S {
	if s == "" {
		return nil
	}
	return &s
}

func clean(data []byte) string { return norm.NFC.String(strings.TrimSpace(string(data))) }

func upTo(length int) *huma.Schema { return &huma.Schema{Type: huma.TypeString, MaxLength: &length} }
