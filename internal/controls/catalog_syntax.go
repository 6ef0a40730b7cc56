package controls

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/go-json-experiment/json/jsontext"
	"go.yaml.in/yaml/v3"
	encodings "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"commandcentral/internal/platform/text"
)

// parseDocuments returns the root of each YAML document in a file that is not empty.
// Its error starts with the line, which the YAML parser does not always give.
func parseDocuments(data []byte) ([]*yaml.Node, error) {
	data, _, err := transform.Bytes(encodings.BOMOverride(transform.Nop), data)
	if err != nil {
		return nil, err
	}
	lines := strings.Split(string(data), "\n")
	if err := checkCharacters(lines); err != nil {
		return nil, err
	}
	var roots []*yaml.Node
	for decoder := yaml.NewDecoder(bytes.NewReader(withYAMLEscapes(data))); ; {
		var document yaml.Node
		if err := decoder.Decode(&document); errors.Is(err, io.EOF) {
			return roots, nil
		} else if err != nil {
			return nil, explainSyntax(err, lines)
		}
		if root := document.Content[0]; !isNull(root) {
			roots = append(roots, root)
		}
	}
}

func checkCharacters(lines []string) error {
	for i, line := range lines {
		if !utf8.ValidString(line) || strings.ContainsRune(line, 0) {
			return fmt.Errorf("line %d: this is not UTF-8; save the file as UTF-8", i+1)
		}
		if strings.ContainsFunc(line, func(r rune) bool { return unicode.IsControl(r) && r != '\t' && r != '\r' }) {
			return fmt.Errorf("line %d: there is a control character; remove it", i+1)
		}
	}
	return nil
}

var jsonString = regexp.MustCompile(`"(?:[^"\\]|\\.)*"`)

// withYAMLEscapes mends the one way in which JSON is not YAML to the parser: it knows
// no surrogate pairs. Lines stay where they are.
func withYAMLEscapes(data []byte) []byte {
	if !jsontext.Value(data).IsValid() {
		return data
	}
	return jsonString.ReplaceAllFunc(data, func(quoted []byte) []byte {
		plain, _ := jsontext.AppendUnquote(nil, quoted) // it is valid, as the whole is
		return strconv.AppendQuote(nil, string(plain))
	})
}

var syntaxError = regexp.MustCompile(`(?s)^(?:yaml: )?(?:line (\d+): )?(.*)`)

// explainSyntax adds the causes that cannot be seen in an editor.
func explainSyntax(err error, lines []string) error {
	parts := syntaxError.FindStringSubmatch(err.Error())
	number, _ := strconv.Atoi(parts[1]) // the parser leaves the first line unnamed
	number = min(max(number, 1), len(lines))
	// The cause is often on the line before or after the one where the parser gives up.
	for i := max(number-2, 0); i < min(number+1, len(lines)); i++ {
		switch line := lines[i]; {
		case strings.HasPrefix(strings.TrimLeft(line, " "), "\t"):
			return fmt.Errorf("line %d: %s; line %d is indented with a tab, where YAML needs spaces", number, parts[2], i+1)
		case strings.ContainsRune(line, '\u00a0'):
			return fmt.Errorf("line %d: %s; line %d has a no-break space, where YAML needs a plain one", number, parts[2], i+1)
		}
	}
	return fmt.Errorf("line %d: %s, at or after %q", number, parts[2],
		text.Truncate(strings.TrimSpace(lines[number-1]), 60))
}
