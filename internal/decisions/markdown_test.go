package decisions

import (
	"bytes"
	"html"
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/extension"

	"commandcentral/internal/platform/text"
)

func TestPeoplesTextStaysTextInTheRecord(t *testing.T) {
	t.Parallel()
	pieces := []string{
		"\n", "\n", "\n\n", "\r", " ", "    ", "\t", "#", "## Decision", "-", "---", "+", "=", "===", "*", "**", "_", "`",
		"```", "~~~", "\\",
		"1.", "2)", ">", "<b>", "<!--", "&amp;", "[a](b)", "![a](b)", "[a]: b", "|", "| - |", ":-", "word", "é",
	}
	renderer := goldmark.New(goldmark.WithExtensions(extension.Table, extension.Strikethrough))
	tag := regexp.MustCompile(`<[^>]*>`)
	// read returns a record's elements, but for paragraphs, and its words.
	read := func(s string) (elements, words string) {
		var page bytes.Buffer
		d := &Decision{
			Title: text.Name(s), Context: &s,
			Options: []Option{{Label: text.Name(s), Description: &s, Pros: []text.Prose{text.Prose(s)}}},
		}
		require.NoError(t, renderer.Convert([]byte(render(d, nil)), &page))
		elements = strings.NewReplacer("<p>", "", "</p>", "").Replace(strings.Join(tag.FindAllString(page.String(), -1), ""))
		return elements, strings.Join(strings.Fields(html.UnescapeString(tag.ReplaceAllString(page.String(), ""))), " ")
	}
	plainElements, plainWords := read("PLAIN")

	random := rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		var s string
		for n := 1 + random.IntN(6); n > 0 || strings.TrimSpace(s) == ""; n-- {
			s += pieces[random.IntN(len(pieces))]
		}
		elements, words := read(s)
		require.Equal(t, plainElements, elements, "%q", s)
		require.Equal(t, strings.ReplaceAll(plainWords, "PLAIN", strings.Join(strings.Fields(s), " ")), words, "%q", s)
	}
}
