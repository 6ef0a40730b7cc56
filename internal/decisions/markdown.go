package decisions

import (
	"context"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/rest"
)

const mediaMarkdown = "text/markdown"

// Markdown gives a decision as an architecture decision record.
func (s *Service) Markdown(ctx context.Context, id uuid.UUID) (rest.Stream, error) {
	return gate.Read(ctx, s.gate, func(tx *gate.Tx) (rest.Stream, error) {
		d, err := s.Kind.Open(tx, id)
		if err != nil {
			return rest.Stream{}, err
		}
		related, err := s.findRelated(tx, d)
		return rest.Stream{ContentType: mediaMarkdown + "; charset=utf-8", Write: func(w io.Writer) error {
			_, err := io.WriteString(w, render(d, related))
			return err
		}}, err
	})
}

// document is a list of Markdown blocks.
type document []string

func (doc *document) add(format string, args ...any) {
	*doc = append(*doc, fmt.Sprintf(format, args...))
}

func (doc *document) paragraph(s *string) {
	if s != nil && strings.TrimSpace(*s) != "" {
		*doc = append(*doc, escape(*s))
	}
}

func (doc *document) section(heading string, s *string) {
	if s != nil {
		doc.add("## %s", heading)
		doc.paragraph(s)
	}
}

func (doc *document) list(items []string) {
	if len(items) > 0 {
		doc.add("- %s", strings.Join(items, "\n- "))
	}
}

func render(d *Decision, related []*Decision) string {
	var doc document
	doc.add("# %s", inline(d.Title))
	doc.list(facts(d))
	doc.section("Question", d.Question)
	doc.section("Context", d.Context)
	if len(d.Options) > 0 {
		doc.add("## Options")
	}
	for _, option := range d.Options {
		doc.add("### %s", inline(option.Label))
		doc.paragraph(option.Description)
		doc.list(slices.Concat(prefixed("Pro: ", option.Pros), prefixed("Con: ", option.Cons)))
	}
	if d.SelectedOption != nil {
		doc.add("## Decision")
		doc.add("Chosen option: %s", inline(d.option(*d.SelectedOption).Label))
	}
	doc.section("Rationale", d.Rationale)
	if links := links(d, related); len(links) > 0 {
		doc.add("## Links")
		doc.list(links)
	}
	return strings.Join(doc, "\n\n") + "\n"
}

func facts(d *Decision) []string {
	facts := []string{"Status: " + string(d.State), "Created: " + d.CreatedAt.Format(time.DateOnly)}
	if d.DecidedAt != nil {
		facts = append(facts, "Decided: "+d.DecidedAt.Format(time.DateOnly))
	}
	if len(d.Tags) > 0 {
		facts = append(facts, "Tags: "+strings.Join(prefixed("", d.Tags), ", "))
	}
	return append(facts, "Id: "+d.ID.String())
}

// links gives titles only to the decisions in seen.
func links(d *Decision, seen []*Decision) []string {
	var links []string
	for _, id := range d.RelatedDecisionIDs {
		name := id.String()
		if i := slices.IndexFunc(seen, func(other *Decision) bool { return other.ID == id }); i >= 0 {
			name = fmt.Sprintf("%s (%s)", inline(seen[i].Title), id)
		}
		links = append(links, "Decision: "+name)
	}
	return slices.Concat(links, prefixed("Hypothesis: ", d.RelatedHypothesisIDs),
		prefixed("Evidence: ", d.RelatedEvidenceIDs))
}

func prefixed[S ~string](prefix string, values []S) []string {
	items := make([]string, len(values))
	for i, value := range values {
		items[i] = prefix + inline(value)
	}
	return items
}

var (
	markup       = regexp.MustCompile("[\\\\`*_\\[\\]<>#|~&]")
	blockMarker  = regexp.MustCompile(`(?m)^[-+=:]`)
	listNumber   = regexp.MustCompile(`(?m)^(\d+)([.)](?:\s|$))`)
	lineEnd      = regexp.MustCompile(`[ \t\f\v]*(?:\r\n|\r|\n)[ \t\f\v]*`)
	spaceOrBreak = regexp.MustCompile(`\s+`)
)

// inline keeps people's text from being read as Markdown or HTML within a line.
func inline[S ~string](s S) string {
	return markup.ReplaceAllString(spaceOrBreak.ReplaceAllString(string(s), " "), `\$0`)
}

// escape is inline for paragraphs, whose lines must not open a list, a heading or a block of code either.
func escape(s string) string {
	s = markup.ReplaceAllString(lineEnd.ReplaceAllString(strings.TrimSpace(s), "\n"), `\$0`)
	return listNumber.ReplaceAllString(blockMarker.ReplaceAllString(s, `\$0`), `$1\$2`)
}
