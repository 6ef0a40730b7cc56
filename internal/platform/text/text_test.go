package text_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"commandcentral/internal/platform/text"
)

func TestSlugsAreMadeFromNamesInAnyScript(t *testing.T) {
	for name, want := range map[text.Name]text.Slug{
		"Web Shop (2.0)": "web-shop-2-0",
		"Crème brûlée":   "creme-brulee",
		"İstanbul":       "istanbul",
		"Новый проект":   "новый-проект",
		"हिंदी परियोजना":                          "हिंदी-परियोजना",
		"プロジェクト":                                  "プロジェクト",
		"I ❤️ Go":                                 "i-go",
		text.Name(strings.Repeat("a", 99) + " b"): text.Slug(strings.Repeat("a", 99)),
	} {
		assert.Equal(t, want, text.SlugOr(nil, name))
	}
}

func TestANameWithoutLettersOrDigitsGetsASlugOfItsOwn(t *testing.T) {
	seen := map[text.Slug]bool{}
	for _, name := range []text.Name{"🚀", "🎉", "--- !!! ---", "★"} {
		slug := text.SlugOr(nil, name)
		assert.Regexp(t, `^[a-z0-9-]+$`, slug)
		assert.Equal(t, slug, text.SlugOr(nil, name))
		assert.False(t, seen[slug], name)
		seen[slug] = true
	}
}

func TestOnlyBareAddressesAreEmails(t *testing.T) {
	for given, want := range map[string]text.Email{
		" Ana+Tag@Example.COM\n":        "ana+tag@example.com",
		"Jose\u0301@example.com":        "josé@example.com",
		"Ana <ana@example.com>":         "",
		"a@example.com, b@example.com":  "",
		"a@example.com\r\nBcc: b@b.com": "",
		"\ufeffana@example.com\u200b":   "ana@example.com",
		"ana\u00a0@example.com":         "",
		"ana@exam\u200bple.com":         "",
		"'ana@example.com'":             "",
		"o'neil@bücher.example":         "o'neil@bücher.example",
		"ana":                           "",
	} {
		var email text.Email
		assert.Equal(t, want == "", email.UnmarshalText([]byte(given)) != nil, given)
		assert.Equal(t, want, email)
	}
}
