package text

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"slices"
	"strings"
	"unicode"

	"github.com/danielgtaylor/huma/v2"
	"github.com/google/uuid"
	"golang.org/x/text/unicode/norm"
)

// Slug is a short name in lower case: letters and digits of any script, joined by - or _.
type Slug string

const longestSlug = 100

// UnmarshalText implements encoding.TextUnmarshaler.
func (s *Slug) UnmarshalText(data []byte) error {
	slug := norm.NFC.String(strings.ToLower(clean(data)))
	for word := range strings.SplitSeq(strings.ReplaceAll(slug, "_", "-"), "-") {
		if word == "" || strings.ContainsFunc(word, separates) {
			return errors.New("must be letters and digits joined by hyphens, such as web-shop")
		}
	}
	// Where a slug and an id are both accepted, neither may pass for the other.
	if uuid.Validate(slug) == nil {
		return errors.New("must not look like an id")
	}
	*s = Slug(slug)
	return nil
}

// Schema implements huma.SchemaProvider.
func (Slug) Schema(huma.Registry) *huma.Schema { return upTo(longestSlug) }

// SlugOr returns the slug that was given, or else one made from the name.
func SlugOr(given *Slug, name Name) Slug {
	if given != nil {
		return *given
	}
	if slug, ok := slugOf(name); ok {
		return slug
	}
	// The name is only symbols, or looks like an id. The same name still gives the same slug.
	sum := sha256.Sum256([]byte(name))
	return Slug("x" + hex.EncodeToString(sum[:4]))
}

// slugOf makes a slug from a name. Latin letters lose their accents, and other
// scripts stay as they are. It reports false if the name has nothing to make one of.
func slugOf(name Name) (Slug, bool) {
	plain := withoutMarks(strings.ToLower(string(name)), unicode.Latin)
	joined := Truncate(strings.Join(strings.FieldsFunc(plain, separates), "-"), longestSlug)
	var slug Slug
	err := slug.UnmarshalText([]byte(strings.TrimRight(joined, "-")))
	return slug, err == nil
}

func separates(r rune) bool {
	return !unicode.In(r, unicode.L, unicode.M, unicode.N) || unicode.Is(unicode.Variation_Selector, r)
}

// withoutMarks drops the marks on letters of the given scripts. In others, such as
// Devanagari, a mark is a vowel and dropping it would make another word.
func withoutMarks(s string, scripts ...*unicode.RangeTable) string {
	dropping := false
	kept := slices.DeleteFunc([]rune(norm.NFD.String(s)), func(r rune) bool {
		if unicode.Is(unicode.Mn, r) {
			return dropping
		}
		dropping = unicode.In(r, scripts...)
		return false
	})
	return norm.NFC.String(string(kept))
}
