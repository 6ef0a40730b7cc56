package people_test

import (
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"commandcentral/internal/app/apptest"
)

// These are written after each system's documented headings, with made-up people.
var exports = map[string]string{
	"Google Workspace": `First Name [Required],Last Name [Required],Email Address [Required],Password [Required],` +
		`Org Unit Path [Required],` +
		`New Primary Email [UPLOAD ONLY],Status [READ ONLY],Recovery Email,Employee ID,Employee Title,Manager Email,` +
		`Department,New Status [UPLOAD ONLY]
Zoë,Müller,zoe@example.com,****,/Sales,,Active,zoe@home.example,1007,Buyer,sam@example.com,Sales,
Sam,Lee,sam@example.com,****,/,,Suspended,,,,gone@example.com,,
`,
	"Microsoft Entra": "\ufeff" +
		`userPrincipalName,displayName,surname,mail,givenName,id,userType,jobTitle,department,accountEnabled,` +
		`officeLocation,employeeId,manager
zm@example.onmicrosoft.com,Zoë Müller,Müller,zoe@example.com,Zoë,5d2c,Member,Buyer,Sales,True,Room 12,1007,` +
		`sam@example.com
sam@example.com,Sam Lee,Lee,,Sam,77aa,Member,,,False,,,
guest_example.org#EXT#@example.onmicrosoft.com,Guest,,,,8b1e,Guest,,,True,,,
`,
	"Okta": `user.id,user.status,user.login,user.firstName,user.lastName,user.email,user.secondEmail,user.title,` +
		`user.employeeNumber,user.managerId,user.manager
00u1,ACTIVE,zoe,Zoë,Müller,zoe@example.com,null,Buyer,1007,1001,Sam Lee
00u2,DEPROVISIONED,sam,Sam,Lee,sam@example.com,null,null,1001,null,null
`,
	"BambooHR": `Employee #,First Name,Last Name,Status,Employment Status,Work Email,Home Email,Job Title,Location,` +
		`Hire Date,Termination Date,Reporting to
1007,Zoë,Müller,Active,Full-Time,zoe@example.com,,Buyer,"Lindon, Utah",03/04/2021,0000-00-00,Sam Lee
1001,Sam,Lee,Inactive,Terminated,sam@example.com,,Head of sales,Remote,12/31/2019,01/31/2024,
1009,No,Address,Active,Part-Time,,,Driver,,01/02/2020,,Sam Lee
`,
	"Workday": `Worker Details,,,,,,,,
Effective as of,2024-02-01,,,,,,,
Employee ID,Worker,Email - Primary Work,Worker Type,Business Title,Supervisory Organization,Manager,Hire Date,` +
		`Active Status
1007.0,Zoë Müller (On Leave),zoe@example.com,Employee,Buyer,Sales (Sam Lee),Sam Lee (1001),3/4/2021,Yes
1001.0,Sam Lee,sam@example.com,Employee,Chief,Board,Sam Lee (1001),12/31/2019,No
`,
}

func TestOtherSystemsExportsImportAsTheyAre(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	for source, file := range exports {
		owner := s.NewOrganization()
		owner.Import("", file).Want(http.StatusOK).Has(counts(2, 0, 0)).Has(JSON{"source": source})
		zoe := owner.Get(personAt(owner, "zoe@example.com") + "/views/employee").Has(JSON{
			"name": "Zoë Müller", "manager_name": "Sam Lee", "employment_fields.title": "Buyer",
			"employment_fields.employee_id": "1007",
			"unit_name":                     nil, "employment": nil,
		})
		if strings.Contains(file, "Hire Date") {
			zoe.Has(JSON{"employment_fields.start_date": "2021-03-04"})
		}
		owner.Get(personAt(owner, "sam@example.com")).Has(JSON{"full_name": "Sam Lee", "employment_status": "inactive"})
		owner.Import("", file).Has(counts(0, 0, 2))
		headings, rows, _ := strings.Cut(file, "\n")
		shouted := owner.Import("", strings.ToUpper(headings)+"\n"+rows).Has(counts(0, 0, 2))
		assert.Equal(t, strings.ToUpper(owner.Import("", file).Text("skipped_columns")),
			strings.ToUpper(shouted.Text("skipped_columns")))
		owner.Import("", owner.Get("/people/export").Body).Has(counts(0, 0, 3))
	}
}

func TestAnExportWhoseDatesAllReadTwoWaysStillNeedsAnOrder(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	s.Owner.Import("", "Employee #,Work Email,Hire Date\n1,zoe@example.com,03/04/2021\n").
		Invalid("row 2, column start_date")
}

func TestADryRunListsWhatWasReadDifferentlyFromHowItWasTyped(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	const file = `email,First Name,Last Name,employee_id,title,department,end_date
zoe@example.com,Nan,Null,1007.0,NULL,#N/A,31-Dec-30
`
	s.Owner.Import("?dry_run=true", file).Has(JSON{
		"adjustment_count":    4,
		"adjustments.#.typed": []string{"1007.0", "NULL", "#N/A", "31-Dec-30"},
		"adjustments.#.read":  []string{"1007", "", "", "2030-12-31"},
	})
	s.Owner.Import("", file).Want(http.StatusOK)
	zoe := personAt(s.Owner, "zoe@example.com")
	s.Owner.Get(zoe + "/views/employee").Has(JSON{
		"name": "Nan Null", "employment_fields.employee_id": "1007", "employment_fields.department": nil,
	})
	s.Owner.Import("", "email,title\nzoe@example.com,#REF!\n").Invalid("row 2, column title")

	// What really is spelt so survives an export.
	s.Owner.Put(zoe+"/components/employment", JSON{"employee_id": "7.0", "title": "NULL", "department": "#REF!"}).
		Want(http.StatusOK)
	s.Owner.Import("", s.Owner.Get("/people/export").Body).Has(counts(0, 0, 2))
}

func TestAnyColumnCanBeMappedOrSkipped(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	const file = "Adresse;Nom;Title;Salaire\nzoe@example.com;Zoë;Mme;1\n"
	s.Owner.Post("/people/import/columns", file).Want(http.StatusOK).Has(JSON{
		"columns.#.field": []any{nil, nil, "title", nil}, "columns.1": JSON{"heading": "Nom", "field": nil, "example": "Zoë"},
	})
	with := func(mapping string) *apptest.Response {
		return s.Owner.Import("?columns="+url.QueryEscape(mapping), file)
	}
	with(`{"Adresse": "email"}`).Want(http.StatusUnprocessableEntity)
	with(`{"Adresse": "email", "Nom": "surname", "Salaire": ""}`).Invalid("columns")
	with(`{"Adresse": "email", "Nom": "", "Salaire": "", "Absent": ""}`).Invalid("columns")
	with(`{"Adresse": "email", "Nom": "title", "Title": "title", "Salaire": ""}`).Invalid("row 1, column Title")
	with(`["email"]`).Invalid("columns")
	with(`{"Adresse": "email", "Nom": "full_name", "Title": "", "Salaire": ""}`).Has(JSON{
		"created": 1, "skipped_columns": []string{"Title", "Salaire"},
	})
	s.Owner.Get(personAt(s.Owner, "zoe@example.com") + "/views/employee").Has(JSON{
		"name": "Zoë", "employment_fields": nil,
	})
}

func TestAColumnThatIsSkippedAsUnknownIsNotGuessedAt(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	s.Owner.Import("", "email,name\nzoe@example.com,Zoë Müller\n").Want(http.StatusOK)
	s.Owner.Import("?skip_unknown_columns=true",
		"email,Active,Position,First Name,Last Name,Title (Mr/Ms),Employee #,Termination Date\n"+
			"zoe@example.com,no,#REF!,A,B,Ms,7,03/04/2030\n").Has(JSON{"unchanged": 1, "source": nil, "skipped_columns.#": 7})
	s.Owner.Import("", "email,titel,Home Email\n").Want(http.StatusUnprocessableEntity)
	s.Owner.Import("", "Email (personal),Email (work)\na@example.com,b@example.com\n").
		Invalid("row 1, column Email (personal)")
}

func TestAnotherSystemsExportReplacesNothingWithLess(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	s.Owner.Import("", "email,name,employment_status,title\nzoe@example.com,Zoë Müller,contractor,Buyer\n").
		Want(http.StatusOK)
	s.Owner.Import("", "Email Address [Required],First Name [Required],Last Name [Required],Status [READ ONLY],Employee "+
		"Title,Department\n"+
		"zoe@example.com,Zoe,#N/A,Active,,\n").Has(counts(0, 0, 1))
	s.Owner.Import("", "Email - Primary Work,Hire Date,Termination Date\nzoe@example.com,2022-01-31,2021-01-31\n").
		Has(JSON{"updated": 1, "adjustments.0.typed": "2021-01-31"})
}
