package text

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

// Cell keeps a spreadsheet from running s as a formula, with the apostrophe that marks text.
func Cell(s string) string {
	first, _ := utf8.DecodeRuneInString(s)
	visible, _ := utf8.DecodeRuneInString(strings.TrimLeftFunc(s, unicode.IsSpace))
	if strings.ContainsRune("\t\r\n", first) || strings.ContainsRune("=+-@＝＋－＠", visible) {
		return "'" + s
	}
	return s
}
