package alert

import (
	"bytes"
	"crypto/rand"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"unicode/utf8"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/rest"
	"commandcentral/internal/platform/secrets"
)

var (
	repeatedNames = jsontext.AllowDuplicateNames(true)
	lenient       = json.JoinOptions(repeatedNames, json.MatchCaseInsensitiveNames(true))
)

// utf8Text decodes a body. Whatever type its sender declared, it can only be JSON.
func utf8Text(body rest.Raw) []byte {
	_, parameters, _ := strings.Cut(body.ContentType, ";")
	data, err := rest.JSONText(strings.TrimSuffix("application/json;"+parameters, ";"), body.Data)
	if err != nil {
		data, _ = rest.JSONText("", body.Data) // an unknown charset is read as UTF-8
	}
	return data
}

// read fills message from a body, which it keeps as the alert's original.
func (a *Alert) read(data []byte, message any) error {
	if !jsontext.Value(data).IsValid(repeatedNames) {
		data = repair(data)
		if err := json.Unmarshal(data, new(jsontext.Value), repeatedNames); err != nil {
			return rest.SyntaxFault(data, err)
		}
		a.mend("The body was not valid JSON: stray bytes were escaped, NaN quoted, or trailing commas dropped.")
	}
	if err := a.keep(data); err != nil {
		return err
	}
	if a.Original.Kind() != '{' {
		return fault.Invalid("body", "must be a JSON object")
	}
	return json.Unmarshal(a.Original, message, lenient) // its fields take any value
}

// repair makes JSON of what scripts and templates paste together. A raw line break becomes
// \n, a backslash that starts no escape stands for itself, and a byte that is not UTF-8 is
// spelt out as \xE9: no code page is guessed, and two different texts stay different.
func repair(data []byte) []byte {
	escaped := make([]byte, 0, len(data))
	for inText := false; len(data) > 0; {
		r, size := utf8.DecodeRune(data)
		switch {
		case inText && r == '\\':
			size = len(escapeSequence.Find(data))
			if size == 0 {
				escaped, size = append(escaped, '\\'), 1
			}
			escaped = append(escaped, data[:size]...)
		case inText && r < ' ':
			escaped = fmt.Appendf(escaped, `\u%04x`, r)
		case inText && r == utf8.RuneError && size == 1:
			escaped = fmt.Appendf(escaped, `\\x%02X`, data[0])
		case !inText && strings.ContainsRune("N+-I", r) && notANumber.Match(data):
			size = len(notANumber.Find(data))
			escaped = fmt.Appendf(escaped, "%q", data[:size])
		case !inText && r == ',' && trailingComma.Match(data):
			escaped = append(escaped, ' ')
		default:
			escaped, inText = append(escaped, data[:size]...), inText != (r == '"')
		}
		data = data[size:]
	}
	return escaped
}

// escapeSequence matches those that JSON has, but for half of a surrogate pair.
var escapeSequence = regexp.MustCompile(
	`^\\(?:["\\/bfnrt]|u(?i:d[89ab][0-9a-f]{2}\\(?-i:u)d[c-f][0-9a-f]{2}|[0-9a-cef][0-9a-f]{3}|d[0-7][0-9a-f]{2}))`)

var (
	// notANumber matches what Python's and Prometheus's encoders write for a float that JSON lacks.
	notANumber    = regexp.MustCompile(`^(?:NaN|[+-]?Inf(?:inity)?)`)
	trailingComma = regexp.MustCompile(`^,\s*[}\]]`)
)

// apiKey matches a key, and captures as much of it as the list of keys shows.
var apiKey = regexp.MustCompile(`(` + secrets.KeyPrefix + `[0-9A-Za-z]{5})[0-9A-Za-z]{24}\b`)

func withoutKeys(s string) jsontext.Token {
	if strings.Contains(s, secrets.KeyPrefix) {
		// With the digest, two dedup keys that differed still do.
		s = apiKey.ReplaceAllStringFunc(s, func(key string) string {
			return apiKey.FindStringSubmatch(key)[1] + "…" + secrets.Hash(key)[:16]
		})
	}
	return jsontext.String(s)
}

// keep copies a body to the original, in a form that any JSON reader takes.
func (a *Alert) keep(data []byte) error {
	kept := bytes.NewBuffer(make([]byte, 0, len(data)+1))
	dec := jsontext.NewDecoder(bytes.NewBuffer(data), repeatedNames)
	enc := jsontext.NewEncoder(kept)
	for {
		if err := a.keepNext(dec, enc); err != nil {
			return err
		}
		if dec.StackDepth() == 0 {
			a.Original = bytes.TrimSpace(kept.Bytes())
			return nil
		}
	}
}

func (a *Alert) keepNext(dec *jsontext.Decoder, enc *jsontext.Encoder) error {
	// The rest of the limit is left for the event and the page that hold the original.
	const deepest = rest.DeepestJSON / 2
	if next := dec.PeekKind(); dec.StackDepth() == deepest && (next == '{' || next == '[') {
		value, err := dec.ReadValue()
		if err != nil {
			return err
		}
		a.mend("What nests deeper than %d levels is kept as text.", deepest)
		return enc.WriteToken(withoutKeys(string(value)))
	}
	token, err := dec.ReadToken()
	if err != nil {
		return err
	}
	if token.Kind() == '"' {
		token = withoutKeys(token.String())
	}
	err = enc.WriteToken(token)
	if errors.Is(err, jsontext.ErrDuplicateName) {
		a.mend("A name that repeats in its object is kept with a random ending.")
		return enc.WriteToken(jsontext.String(token.String() + "@" + rand.Text()))
	}
	return err
}
