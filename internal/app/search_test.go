package app_test

import (
	"io/fs"
	"net/url"
	"slices"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/require"

	"commandcentral/internal/app/apptest"
	"commandcentral/internal/app/demo"
	"commandcentral/internal/platform/pgtest"
	"commandcentral/internal/platform/text"
	"commandcentral/migrations"
)

func TestSearchFindsTheWordsInsideAWordAlsoInRowsThatWereStoredBefore(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	service, _ := s.Owner.NewService()
	queries := map[string][]string{
		"2026_TravelPolicy_en.docx": {"travel policy", "policy", "TravelPolicy", "2026 en"},
		"KubePodCrashLooping":       {"CrashLooping", "pod crash", "looping"},
		"HTTPServerDown":            {"server", "down"},
		"Budget2027":                {"2027"},
		"GroßeÜbersicht":            {"ubersicht"},
		"ОтчётЗаМарт":               {"март"},
		"東京Office移転計画":              {"office", "移転"},
		"นโยบายการเดินทาง": {"เดินทาง"},
	}
	for title := range queries {
		s.Owner.Create("/documents", JSON{"title": title})
		s.Owner.Create("/incidents", JSON{"title": title, "service_id": service, "severity": "info"})
	}
	findsAll := func() {
		for _, list := range []string{"/documents", "/incidents"} {
			for title, words := range queries {
				for _, q := range words {
					s.Owner.Get(list + "?q=" + url.QueryEscape(q)).Has(JSON{"items.#.title": []string{title}})
				}
			}
			s.Owner.Get(list + "?q=rash").Has(JSON{"items.#": 0})
		}
	}
	findsAll()

	// Store the rows as release 1.0 did, and migrate them as the database's owner.
	for title := range queries {
		words := " " + strings.Join(text.Words(title), " ")
		s.DB.Exec(t, `UPDATE documents SET search = $2 WHERE title = $1`, title, words)
		s.DB.Exec(t, `UPDATE incidents SET search = $2 WHERE title = $1`, title, words)
	}
	s.DB.Exec(t, `DELETE FROM incident_words w USING incidents i WHERE i.id = w.incident_id
		AND strpos(i.search, ' ' || w.word) = 0`)
	s.Owner.Get("/incidents?q=looping").Has(JSON{"items.#": 0})
	s.DB.Exec(t, `ALTER TABLE incidents DROP alert_names`)
	migration, err := fs.ReadFile(migrations.Files, "0035_search_inner_words.up.sql")
	require.NoError(t, err)
	owner, err := pgx.Connect(t.Context(), s.DB.URL())
	require.NoError(t, err)
	defer owner.Close(t.Context())
	_, err = owner.Exec(t.Context(), string(migration))
	require.NoError(t, err)
	findsAll()
}

func TestTheVocabularyHasEveryEventOfTheSampleData(t *testing.T) {
	t.Parallel()
	db := pgtest.New(t)
	_, err := demo.Install(t.Context(), apptest.Settings(t, db))
	require.NoError(t, err)
	s := apptest.On(t, db, apptest.AllowPrivateWebhooks)
	names := pgtest.Values[string](t, db, `SELECT DISTINCT event_name FROM audit_entries`)
	require.Greater(t, len(names), 50)
	for some := range slices.Chunk(names, 100) {
		s.Owner.Post("/webhooks", JSON{"url": "http://127.0.0.1:1/never-called", "event_names": some}).
			Has(JSON{"warnings": []string{}})
	}
}
