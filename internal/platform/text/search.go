package text

import (
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"
)

// Letters that people type without their stroke, though Unicode does not count it as an accent.
var strokes = strings.NewReplacer("ø", "o", "ł", "l", "đ", "d", "ħ", "h", "ı", "i", "æ", "ae", "œ", "oe")

// Words splits text into its distinct words, whatever their case and accents.
func Words(s string) []string {
	words := strings.FieldsFunc(fold(s), separates)
	slices.Sort(words)
	return slices.Compact(words)
}

func fold(s string) string {
	if !strings.ContainsFunc(s, func(r rune) bool { return r > unicode.MaxASCII }) {
		return strings.ToLower(s)
	}
	return strokes.Replace(withoutMarks(cases.Fold().String(norm.NFKC.String(s)),
		unicode.Latin, unicode.Greek, unicode.Cyrillic, unicode.Arabic, unicode.Hebrew))
}

// Searchable is the value of a row's search column: each of its words after a space. A word that
// runs several together is there from each of them on too, so "KubePodCrash" is found by "crash".
func Searchable(parts ...string) string {
	all := strings.Join(parts, " ")
	var endings []string
	for word := range strings.FieldsFuncSeq(all, separates) {
		endings = append(endings, endingsOf(word)...)
	}
	return " " + strings.Join(Words(all+" "+strings.Join(endings, " ")), " ")
}

// endingsOf returns a word from each of its inner beginnings on. A long one is a token or a hash,
// and has none, unless its script makes a whole sentence one word.
func endingsOf(word string) (endings []string) {
	const longestWord, mostEndings = 64, 8
	runes := []rune(word)
	if len(runes) > longestWord && !strings.ContainsFunc(word, writtenWithoutSpaces) {
		return nil
	}
	for i := 1; i < len(runes) && len(endings) < mostEndings; i++ {
		if beginsWord(runes[i-1], runes[i:]) {
			endings = append(endings, string(runes[i:min(len(runes), i+longestWord)]))
		}
	}
	return endings
}

// beginsWord finds the second part of travelPolicy, HTTPServer, 2026Budget, Budget2026 and 東京Office.
func beginsWord(before rune, rest []rune) bool {
	first := rest[0]
	switch {
	case writtenWithoutSpaces(before):
		return !writtenWithoutSpaces(first) && (unicode.IsDigit(first) || unicode.IsUpper(first) || unicode.IsLower(first))
	case unicode.IsUpper(first):
		return unicode.IsLower(before) || (len(rest) > 1 && unicode.IsLower(rest[1]))
	}
	return unicode.IsLetter(before) && len(rest) > 1 && !slices.ContainsFunc(rest, func(r rune) bool {
		return !unicode.IsDigit(r)
	})
}

// SearchPatterns returns the LIKE patterns that a search column must all match.
// Words hold no character that LIKE treats specially.
func SearchPatterns(query string) []string {
	patterns := Words(query)
	for i, word := range patterns {
		if strings.ContainsFunc(word, writtenWithoutSpaces) {
			patterns[i] = "%" + word + "%"
		} else {
			patterns[i] = "% " + word + "%"
		}
	}
	return patterns
}

// Beginnings lists the words of a query that are looked for only at the beginning of a word.
func Beginnings(query string) []string {
	return slices.DeleteFunc(Words(query), func(word string) bool {
		return strings.ContainsFunc(word, writtenWithoutSpaces)
	})
}

func writtenWithoutSpaces(r rune) bool {
	// Korean has spaces, but none inside its compounds or before its particles. The last is Japanese's mark of a long
	// vowel.
	return r > unicode.MaxLatin1 && (unicode.In(r, unicode.Han, unicode.Hiragana, unicode.Katakana, unicode.Hangul,
		unicode.Thai, unicode.Lao, unicode.Khmer, unicode.Myanmar, unicode.Tibetan) || r == 'ー')
}
