package alert

import (
	"crypto/sha256"
	"encoding/hex"
	"regexp"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"commandcentral/internal/platform/clock"
	"commandcentral/internal/platform/text"
)

// The limits of an incident's fields, in characters.
const (
	longestTitle       = 1024
	longestDescription = 10_000
	longestKey         = 400
)

// setKey gives a key that cannot be stored a stand-in: the same each time, and unlike any other key's.
func (a *Alert) setKey(field string, sent loose) {
	key := string(sent)
	if utf8.RuneCountInString(key) > longestKey || strings.ContainsRune(key, 0) {
		sum := sha256.Sum256([]byte(key))
		suffix := "~" + hex.EncodeToString(sum[:])
		key = text.Truncate(strings.ReplaceAll(key, "\x00", ""), longestKey-len(suffix)) + suffix
		a.mend("%s was too long or held NUL, so it ends in its hash.", field)
	}
	a.Key = text.Exact(key)
}

func (a *Alert) setTitle(field, sent string) {
	title := oneLine(sent)
	if strings.ContainsFunc(strings.TrimSpace(sent), unicode.IsControl) {
		a.mend("%s was put on one line, without its control characters.", field)
	}
	a.Title = text.Name(a.shorten(field, title, longestTitle))
}

func (a *Alert) setDescription(sent string) {
	description := strings.TrimSpace(strings.Map(func(r rune) rune {
		if unicode.IsControl(r) && r != '\n' && r != '\t' {
			return -1
		}
		return r
	}, withoutColours(sent)))
	a.Description = a.shorten("The description", norm.NFC.String(description), longestDescription)
}

func (a *Alert) shorten(field, s string, longest int) string {
	if utf8.RuneCountInString(s) <= longest {
		return s
	}
	a.mend("%s was cut to %d characters.", field, longest)
	return text.Truncate(s, longest-1) + "…"
}

// oneLine trims s, and puts one space in place of each run of control characters and the spaces round it.
func oneLine(s string) string {
	var parts []string
	for part := range strings.FieldsFuncSeq(withoutColours(s), unicode.IsControl) {
		part = strings.TrimSpace(part)
		if part != "" {
			parts = append(parts, part)
		}
	}
	return norm.NFC.String(strings.Join(parts, " "))
}

var colourCode = regexp.MustCompile(`\x1b\[[0-9;]*[A-Za-z]`)

// withoutColours drops the terminal codes that come along with a pasted log line.
func withoutColours(s string) string {
	if !strings.Contains(s, "\x1b") {
		return s
	}
	return colourCode.ReplaceAllString(s, "")
}

// setStart reads the sender's own time. The incident's times are the server's, so nothing is lost if it cannot.
func (a *Alert) setStart(field string, sent loose) {
	s := strings.TrimSpace(string(sent))
	if s == "" {
		return
	}
	t, err := time.Parse(time.RFC3339, s)
	exact, known := err == nil, err == nil
	if !exact {
		t, known = guessTime(s)
	}
	t = clock.Normalize(t)
	switch {
	case known && t.IsZero(): // how Go programs write no time
	case !known || t.Unix() < 0 || t.Year() > 9999:
		a.mend("%s could not be read as a time, and was left out.", field)
	default:
		a.StartedAt = &t
		if !exact {
			a.mend("%s was taken as %s.", field, t.Format(time.RFC3339))
		}
	}
}

// Those without an offset are read as UTC.
var timeLayouts = []string{
	"2006-01-02T15:04:05Z0700", "2006-01-02T15:04:05Z07", "2006-01-02T15:04:05", "2006-01-02T15:04Z07:00",
	"2006-01-02T15:04", "2006-01-02 15:04:05Z07:00", "2006-01-02 15:04:05Z0700", "2006-01-02 15:04:05Z07",
	time.DateTime, "2006-01-02 15:04", "2006-01-02 15:04:05 Z07:00", "2006-01-02 15:04:05 Z0700",
	"2006-01-02 15:04:05 -0700 MST", "2006-01-02 15:04:05 UTC", time.RFC1123Z, "Mon, 02 Jan 2006 15:04:05 GMT",
	"20060102T150405Z0700",
}

func guessTime(s string) (time.Time, bool) {
	if n, err := strconv.ParseFloat(s, 64); err == nil {
		// Unix times from 2001 to 2286 have 10 digits in seconds, and three more with each finer unit.
		for perSecond := 1.0; perSecond <= 1e9; perSecond *= 1000 {
			if seconds := n / perSecond; seconds >= 1e9 && seconds < 1e10 {
				return time.UnixMicro(int64(seconds * 1e6)).Round(time.Millisecond), true
			}
		}
	}
	for _, layout := range timeLayouts {
		if t, err := time.Parse(layout, s); err == nil {
			return t, true
		}
	}
	return time.Time{}, false
}
