package incidents

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/text"
)

// Under row-level security no index serves LIKE, so incidents, which run to millions, keep one of their
// own: a row for each word. It only proposes incidents; the search column has the last word.
const (
	longestWord = 40
	// A word with more incidents than this is met sooner by going through them from the newest.
	rareWord = 2500
)

// insertWordsOfMade ends a statement in which made has some incidents' organization_id, id and search.
var insertWordsOfMade = fmt.Sprintf(`
	INSERT INTO incident_words (organization_id, word, incident_id)
	SELECT DISTINCT organization_id, left(word, %d) COLLATE "C", id
	FROM made, string_to_table(search, ' ') AS word WHERE word <> ''`, longestWord)

func shorten(words []string) []string {
	for i, word := range words {
		words[i] = text.Truncate(word, longestWord)
	}
	return slices.Compact(words)
}

func replaceWords(tx *postgres.Tx, before, after *Incident) {
	if old, search := before.searchable(), after.searchable(); old != search {
		tx.Queue(`DELETE FROM incident_words WHERE organization_id = $1 AND word = ANY ($2) AND incident_id = $3`,
			tx.Organization(), shorten(strings.Split(old, " ")), after.ID)
		tx.Queue(`WITH made (organization_id, id, search) AS (VALUES ($1::uuid, $2::uuid, $3))`+insertWordsOfMade,
			tx.Organization(), after.ID, search)
	}
}

// rarestBeginning returns the word of a search that begins the fewest incidents' words, or "" if all are common.
func rarestBeginning(tx *gate.Tx, search string) (string, error) {
	beginnings := shorten(text.Beginnings(search))
	if len(beginnings) == 0 {
		return "", nil
	}
	rarest, err := postgres.Value[string](tx.SQL, `
		SELECT beginning
		FROM unnest($2::text[]) AS beginning, LATERAL (
			SELECT count(*) AS found FROM (
				SELECT FROM incident_words
				WHERE organization_id = $1 AND word >= beginning AND word < beginning || $3
				LIMIT $4) some_words) counted
		WHERE found < $4
		ORDER BY found
		LIMIT 1`,
		tx.Organization(), beginnings, string(utf8.MaxRune), rareWord)
	if errors.Is(err, postgres.ErrNoRows) {
		return "", nil
	}
	return rarest, err
}

// selectFor starts the query of a list. For a rare word, it visits only the incidents that have it, newest first.
func (s *Service) selectFor(tx *gate.Tx, search string) (*postgres.Select, error) {
	beginning, err := rarestBeginning(tx, search)
	if beginning == "" {
		return s.kind.Select(tx), err
	}
	query := postgres.NewSelect(incidentColumns).Then(`
		FROM (SELECT DISTINCT incident_id AS id FROM incident_words
		      WHERE organization_id = ? AND word >= ? AND word < ? ORDER BY id DESC) found
		JOIN LATERAL (SELECT * FROM incidents WHERE organization_id = ? AND id = found.id OFFSET 0) incidents USING (id)`,
		tx.Organization(), beginning, beginning+string(utf8.MaxRune), tx.Organization())
	tx.Restrict(query, store.Visibility)
	return query, nil
}
