package people_test

import (
	"encoding/csv"
	"fmt"
	"net/http"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"commandcentral/internal/app/apptest"
)

// Zoë's manager is below her.
const staff = `email,full_name,unit,employee_id,title,manager,start_date
zoe@example.com,"Müller, Zoë",Sales,007,Buyer,jose@example.com,2021-03-25
jose@example.com,José O’Neil,Sales,008,Head of sales,,2019-12-31
sam@example.com,Sam,,,,,
`

func counts(created, updated, unchanged int) JSON {
	return JSON{"created": created, "updated": updated, "unchanged": unchanged}
}

func withSales(t *testing.T) *apptest.Server {
	s := apptest.New(t)
	s.Owner.Create("/units", JSON{"name": "Sales", "unit_type": "team"})
	return s
}

func personAt(c *apptest.Client, email string) string {
	return "/people/" + c.Get("/people?email="+email).Has(JSON{"items.#": 1}).Text("items.0.id")
}

func TestAnImportCreatesUpdatesAndLeavesPeople(t *testing.T) {
	t.Parallel()
	s := withSales(t)
	owner := s.Owner
	preview := owner.Import("?dry_run=true", staff).Want(http.StatusOK).Has(counts(3, 0, 0)).Has(JSON{
		"dry_run": true, "rows.#.row": []int{2, 3, 4},
	})
	assert.Equal(t, "Buyer", preview.Text(`rows.0.changes.components\.employment\.title.new`))
	assert.Equal(t, 1, s.DB.Count(t, "people"))
	owner.LastEntry("").Has(JSON{
		"event_type": "transition_attempt", "event_name": "person.imported", "extra_data.created": 3,
	})

	for range 2 {
		owner.With("Idempotency-Key", "once").Import("", staff).Want(http.StatusOK).Has(counts(3, 0, 0))
	}
	zoe := personAt(owner, "zoe@example.com")
	owner.Get(zoe + "/views/employee").Has(JSON{
		"name": "Müller, Zoë", "unit_name": "Sales", "manager_name": "José O’Neil", "employment.employee_id": "007",
	})
	owner.Get(zoe + "/history").Has(JSON{"items.#.event_name": []string{"person.created", "person.updated"}})

	entries := s.DB.Count(t, "audit_entries")
	owner.Import("", staff).Has(counts(0, 0, 3))
	assert.Equal(t, entries, s.DB.Count(t, "audit_entries"))

	// An absent column keeps, a blank cell clears, and a reporting line can be turned round.
	owner.Import("", "Email,Manager,Status\nJOSE@example.com,zoe@example.com,On leave\nZoe@Example.com "+
		",,\nsam@example.com,,\n").Has(counts(0, 2, 1))
	owner.Get(zoe + "/views/employee").Has(JSON{"name": "Müller, Zoë", "manager_name": nil, "employment.title": "Buyer"})
	owner.Get(personAt(owner, "jose@example.com") + "/views/employee").Has(JSON{
		"manager_name": "Müller, Zoë", "employment.status": "on_leave",
	})
	owner.Import("", "email,unit,employee_id,title,start_date\nzoe@example.com,,,,\n").Has(counts(0, 1, 0))
	owner.Get(zoe + "/components").Has(JSON{"items": []string{}})

	owner.Import("", "email,name\n"+strings.ToUpper(owner.Email)+",The Owner\n").Has(counts(0, 1, 0))
	owner.Get("/people/" + owner.ID).Has(JSON{"email": owner.Email, "standing": "member", "full_name": "The Owner"})
}

func encoded(t *testing.T, e encoding.Encoding, file string) string {
	out, err := e.NewEncoder().String(file)
	require.NoError(t, err)
	return out
}

func delimited(t *testing.T, delimiter rune) string {
	rows, err := csv.NewReader(strings.NewReader(staff)).ReadAll()
	require.NoError(t, err)
	var out strings.Builder
	w := csv.NewWriter(&out)
	w.Comma, w.UseCRLF = delimiter, true
	require.NoError(t, w.WriteAll(rows))
	return out.String()
}

func TestFilesAsSpreadsheetsSaveThemGiveTheSameResult(t *testing.T) {
	t.Parallel()
	owner := withSales(t).Owner
	owner.Import("", staff).Has(counts(3, 0, 0))
	with := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(staff) }
	for name, file := range map[string]string{
		"a byte-order mark":     "\ufeff" + staff,
		"UTF-16 with tabs":      encoded(t, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), delimited(t, '\t')),
		"UTF-16 without a mark": encoded(t, unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), staff),
		"Windows-1252":          encoded(t, charmap.Windows1252, delimited(t, ';')),
		"a sep line":            "sep=;\r\n" + delimited(t, ';'),
		"a title":               "Staff, by \"email\";,,\nEmail\n\n" + staff,
		"empty rows":            with("\n", "\n,,,,,,\n\n"),
		"an empty column":       with("\n", ",\n"),
		"short rows":            with(",,,,,\n", "\n"),
		"old Mac lines":         with("\n", "\r"),
		"other headings":        with("email,full_name", "E-mail, Full Name ", "start_date", "START DATE"),
		"another order": "Full name,EMAIL\n\"Müller, Zoë\",zoe@example.com\nSam,sam@example.com\nJosé " +
			"O’Neil,jose@example.com",
		"spaces and case":       with("zoe@example.com,", " Zoe@Example.com\u00a0, ", ",Sales,", ",SALES ,"),
		"decomposed accents":    with("é", "e\u0301"),
		"zeros kept by formula": with("007", `"=""007"""`),
		"a formula not quoted":  with("007", `="007"`) + "\n",
		"invisible marks":       with("zoe@example.com,", "\u202azoe@example.com\u202c\u200b,"),
		"dates in numbers":      with("2021-03-25", "25.03.2021", "2019-12-31", "12/31/2019 12:00:00 AM"),
		"dates in words":        with("2021-03-25", "25-Mar-21", "2019-12-31", `"Tuesday, December 31st, 2019"`),
	} {
		t.Run(name, func(t *testing.T) { owner.For(t).Import("", file).Want(http.StatusOK).Has(counts(0, 0, 3)) })
	}
}

func TestACellThatIsNotQuotedLeavesTheQuotedOnesWhole(t *testing.T) {
	t.Parallel()
	const file = "email;display_name;name;notes\r\n\r\na@example.com;Al \"Bo\"; \"Lee; Al " +
		"\"\"Bo\"\"\";\"Two\r\nlines\"\r\nb@example.com;;;\r\n"
	apptest.New(t).Owner.Import("?skip_unknown_columns=true", file).Has(JSON{
		"rows.#.row": []int{3, 4}, "rows.0.changes.display_name.new": `Al "Bo"`,
		"rows.0.changes.full_name.new": `Lee; Al "Bo"`,
	})
}

func TestNeitherEmptyColumnsNorADissolvedNamesakeConfuseAnImport(t *testing.T) {
	t.Parallel()
	owner := withSales(t).Owner
	former := "/units/" + owner.Create("/units", JSON{"name": "Sales", "unit_type": "team"})
	owner.Move(former, "inactive").Want(http.StatusOK)
	owner.Move(former, "dissolved").Want(http.StatusOK)
	owner.Import("", staff).Want(http.StatusOK).Has(counts(3, 0, 0))
	owner.Import("", "Email;;\nsam@example.com;;\n").Want(http.StatusOK).Has(counts(0, 0, 1))
	owner.Import("", "email,name\nsam@example.com,Sam \"Bo\" Li\n").Has(JSON{"rows.0.name": `Sam "Bo" Li`})
}

func TestAUnitWhoseNameHasNoWordIsFoundByIt(t *testing.T) {
	t.Parallel()
	owner := withSales(t).Owner
	rocket := owner.Create("/units", JSON{"name": "🚀", "unit_type": "team"})
	owner.Import("", "email,unit,employee_id,title,start_date\nana@example.com,🚀,1,Pilot,2020-01-01\n").Want(http.StatusOK)
	ana := owner.Get("/people?email=ana@example.com").Text("items.0.id")
	owner.Get("/people/" + ana + "/views/employee").Has(JSON{"employment.unit_id": rocket})
}

func TestSomeoneWhoJoinsDuringAnImportKeepsNobodyElseWaiting(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	s.Owner.Create("/people", JSON{"email": "ana@example.com"})
	token, other := invite(s, "ana@example.com", "member"), s.Owner.NewPerson()
	waiting := func(n int) {
		require.Eventually(t, func() bool {
			return s.DB.Count(t, `pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'`) == n
		}, time.Minute, 20*time.Millisecond)
	}
	blocker := s.DB.Connect(t)
	_, err := blocker.Exec(t.Context(), `BEGIN; LOCK employments`)
	require.NoError(t, err)

	var running sync.WaitGroup
	running.Go(func() {
		assert.Equal(t, http.StatusOK, s.Owner.Import("", "email,department\nana@example.com,").Status)
	})
	waiting(1)
	running.Go(func() { assert.Equal(t, http.StatusOK, accept(s, token, "Ana").Status) })
	waiting(2)
	assert.Equal(t, http.StatusOK, s.Owner.Patch("/people/"+other, JSON{"full_name": "Ben"}).Status)
	waiting(2)
	_, err = blocker.Exec(t.Context(), `COMMIT`)
	assert.NoError(t, err)
	running.Wait()
}

func TestADateThatReadsTwoWaysNeedsAnOrder(t *testing.T) {
	t.Parallel()
	owner := withSales(t).Owner
	file := strings.Replace(staff, "2021-03-25", "03/04/2021", 1)
	refusal := owner.Import("", file).Invalid("row 2, column start_date").Has(JSON{
		"errors.0.line": 2, "errors.0.column": 7,
	})
	assert.Contains(t, refusal.Text("detail"), "could be 2021-04-03 or 2021-03-04. Say which with date_order")
	for order, want := range map[string]string{"dmy": "2021-04-03", "mdy": "2021-03-04"} {
		owner.Import("?date_order="+order, file).Want(http.StatusOK)
		owner.Get(personAt(owner, "zoe@example.com") + "/components/employment").Has(JSON{"data.start_date": want})
	}
}

func TestABadFileIsRefusedByRowAndColumnAndChangesNothing(t *testing.T) {
	t.Parallel()
	s := withSales(t)
	for range 2 {
		s.Owner.Create("/units", JSON{"name": "Twin", "unit_type": "team"})
	}
	entries := s.DB.Count(t, "audit_entries")
	for _, bad := range [][2]string{
		{"body", ""},
		{"body", "name\nAna"},
		{"body", "PK\x03\x04"},
		{"row 1, column ful name", "email,ful name\n"},
		{"row 1, column E-mail", "email,E-mail\n"},
		{"row 2", encoded(t, charmap.Windows1251, "email,name\na@example.com,Иван\n")},
		{"row 2", "email,name\na@example.com,José\nb@example.com,Jos\xe9\n"},
		{"row 5", staff + "a@example.com,A\x00"},
		{"row 2", "email\n" + strings.Repeat(",", 1<<20)},
		{"row 2", "email\n" + strings.Repeat("\"\n\",,,,", 1<<17)},
		{"row 2", "name,email\nAna,a@example.com\n\n" + staff},
		{"row 1", "a@example.com,Ana\n" + staff},
		{"row 3", "email,name\na@example.com,Al \"Bo\" Li\nb@example.com,\"Cy\" Li\nc@example.com,Di\n"},
		{"row 5", staff + `a@example.com,"Cut sh`},
		{"row 2", "email,employee_id,name\na@example.com,=\"007\",\"Cut sh"},
		{"row 3, column end_date", "email,allowed_tools,end_date\na@example.com,\"a;\nb;\nc\",\nb@example.com,,soon"},
		{"row 3, column end_date", "\"A title\nof two lines\"\nemail,end_date\nb@example.com,soon"},
		{"row 2, column employee_id", "email,employee_id\na@example.com,1.23457E+11"},
		{"row 5, column H", staff + "a@example.com,Lee, Ana,Sales,9,Buyer,,2020-01-01"},
		{"row 5, column email", staff + "not an address"},
		{"row 6, column email", staff + "\n,Nobody"},
		{"row 5, column email", staff + "SAM@example.com"},
		{"row 5, column full_name", staff + "a@example.com," + strings.Repeat("x", 201)},
		{"row 5, column full_name", staff + "a@example.com,\"Two\nlines\""},
		{"row 5, column unit_id", staff + "a@example.com,A,Seles,9,Buyer,,2020-01-01"},
		{"row 5, column unit_id", staff + "a@example.com,A,Twin,9,Buyer,,2020-01-01"},
		{"row 5, column manager_email", staff + "a@example.com,A,Sales,9,Buyer,Nobody Known,2020-01-01"},
		{"row 5, column start_date", staff + "a@example.com,A,Sales,9,Buyer,,2021-02-30"},
		{"row 5, column manager_email", staff + "a@example.com,A,Sales,9,Buyer,b@example.com,2020-01-01"},
		{"row 5, column manager_email", staff + "a@example.com,A,Sales,9,Buyer,a@example.com,2020-01-01"},
		{"row 2, column location_id", "email,location\na@example.com,Atlantis"},
		{"row 2, column employment_status", "email,employment status\na@example.com,busy"},
	} {
		s.Owner.Import("", bad[1]).Invalid(bad[0])
		s.Owner.Import("?dry_run=true", bad[1]).Invalid(bad[0])
	}
	s.Owner.Import("", strings.Replace(staff, "sales,,", "sales,zoe@example.com,", 1)).
		Has(JSON{"errors.#.line": []int{2, 3}})
	assert.Equal(t, entries, s.DB.Count(t, "audit_entries"))
	assert.Equal(t, 1, s.DB.Count(t, "people"))
}

func TestAnImportOfManyBatchesIsAllOrNothing(t *testing.T) {
	t.Parallel()
	s := withSales(t)
	const rows = 1100
	file := "email,unit,employee_id,title,start_date,manager\n"
	for i := range rows {
		file += fmt.Sprintf("p%d@example.com,Sales,%[1]d,Buyer,2020-01-01,p%d@example.com\n", i, (i+1)%rows)
	}
	s.Owner.Import("", file).Want(http.StatusUnprocessableEntity).Has(JSON{
		"errors.#": 50, "errors.0.message": "would make a cycle of managers",
	})
	assert.Equal(t, 1, s.DB.Count(t, "people"))

	s.Owner.Import("", strings.TrimSuffix(file, "p0@example.com\n")).Want(http.StatusOK).Has(counts(rows, 0, 0)).
		Has(JSON{"rows.#": 100})
	assert.Equal(t, 2*rows, s.DB.Count(t, `audit_entries WHERE entity_name LIKE 'p%@example.com'`))
	s.Owner.Import("", s.Owner.Get("/people/export").Body).Has(counts(0, 0, rows+1))
}

func TestAnExportImportsBackUnchangedAndRunsNoFormula(t *testing.T) {
	t.Parallel()
	owner := apptest.New(t).Owner
	unit, office := owner.NewUnit(""), owner.NewLocation(0, 0)
	names := []string{
		"=1+1", "+44", "-x", "@home", "'=quoted", "''", `="007"`, `Say "hi"; a,b|c`, "Zoë\u200b", "\ufeffA", "[x]", `["x"]`,
		"null", "Email",
	}
	for i, name := range names {
		person := owner.Create("/people", JSON{
			"email": fmt.Sprintf("+%d@example.com", i), "full_name": name, "display_name": name,
			"allowed_tools": []string{name, "b"},
			"slack_user_id": name, "clickup_user_id": "0042", "avatar_url": "https://example.com/a,e\u0301",
			"employment_status": "contractor", "location_id": office,
		})
		owner.Employ(person, unit, JSON{
			"title": name, "department": name, "manager_id": owner.ID, "status": "on_leave", "end_date": "2030-01-02",
		}).
			Want(http.StatusCreated)
	}
	export := owner.Get("/people/export").Want(http.StatusOK)
	rows, err := csv.NewReader(strings.NewReader(export.Body)).ReadAll()
	require.NoError(t, err)
	for _, row := range rows {
		for _, cell := range row {
			assert.NotRegexp(t, `^[=+@-]`, cell)
		}
	}
	owner.Import("", export.Body).Want(http.StatusOK).Has(JSON{"rows": []string{}}).Has(counts(0, 0, len(names)+1))
}
