package people

import "commandcentral/internal/platform/sheet"

// The columns, in the order of an export. Those from unitColumn to endColumn are the employment's, and those after it
// are only read.
const (
	emailColumn = iota
	fullNameColumn
	displayNameColumn
	employmentStatusColumn
	locationColumn
	avatarColumn
	toolsColumn
	clickupColumn
	slackColumn
	unitColumn
	employeeColumn
	titleColumn
	departmentColumn
	managerColumn
	statusColumn
	startColumn
	endColumn
	firstNameColumn
	lastNameColumn
	loginColumn

	exportedColumns = endColumn + 1
)

func ofEmployment(column int) bool { return column >= unitColumn && column <= endColumn }

var columns = []sheet.Column{
	emailColumn: {
		Name: "email", Aliases: []string{"email address", "work email", "mail"},
		Guesses: []string{"primary email", "email primary work", "primary work email", "email work", "work email address"},
	},
	fullNameColumn: {
		Name: "full_name", Aliases: []string{"name"}, Guesses: []string{"legal name", "employee name", "worker"},
	},
	displayNameColumn: {Name: "display_name", Guesses: []string{"preferred name"}},
	employmentStatusColumn: {
		Name: "employment_status", Guesses: []string{"account enabled", "active status", "worker status", "active"},
	},
	locationColumn: {
		Name: "location_id", Aliases: []string{"location"},
		Guesses: []string{"office location", "physical delivery office name"},
	},
	avatarColumn:  {Name: "avatar_url", Aliases: []string{"avatar"}},
	toolsColumn:   {Name: "allowed_tools"},
	clickupColumn: {Name: "clickup_user_id", ID: true},
	slackColumn:   {Name: "slack_user_id", ID: true},
	unitColumn:    {Name: "unit_id", Aliases: []string{"unit"}},
	employeeColumn: {
		Name: "employee_id", ID: true, Aliases: []string{"employee number"}, Guesses: []string{"worker id", "employee no"},
	},
	titleColumn: {
		Name: "title", Aliases: []string{"job title"},
		Guesses: []string{"employee title", "business title", "position", "job profile"},
	},
	departmentColumn: {Name: "department", Guesses: []string{"supervisory organization"}},
	managerColumn: {
		Name: "manager_email", ID: true, Aliases: []string{"manager", "manager_id"},
		Guesses: []string{
			"supervisor email", "manager's email", "reporting to", "reports to", "supervisor", "worker's manager",
			"manager name",
		},
	},
	statusColumn: {Name: "status"},
	startColumn: {
		Name: "start_date", Aliases: []string{"hire date"}, Guesses: []string{"employee hire date", "original hire date"},
	},
	endColumn: {
		Name: "end_date", Guesses: []string{"termination date", "employee leave date time", "last day of work"},
	},
	firstNameColumn: {
		Name: "first_name", OnlyGuessed: true, Guesses: []string{"given name", "legal first name", "legal name first name"},
	},
	lastNameColumn: {
		Name: "last_name", OnlyGuessed: true,
		Guesses: []string{"surname", "family name", "legal last name", "legal name last name"},
	},
	loginColumn: {Name: "login", OnlyGuessed: true, Guesses: []string{"user principal name", "username"}},
}

// In each of these, "status" says whether someone still works there, which is our employment_status.
var sources = []sheet.Source{
	{
		Name: "Google Workspace", Signs: [][]string{{"Email Address [Required]"}},
		Mapping: map[string]string{"Status [READ ONLY]": "employment_status"},
	},
	{Name: "Microsoft Entra", Signs: [][]string{{"userPrincipalName"}}},
	{
		Name: "Okta", Signs: [][]string{
			{"user.login"}, {"profile.login"}, {"login", "secondEmail"}, {"login", "firstName", "status"},
			{"Primary email", "Username"}, {"Primary email", "Login"},
		},
		Mapping: map[string]string{"status": "employment_status", "user.status": "employment_status"},
	},
	{
		Name: "BambooHR", Signs: [][]string{
			{"Employee #", "Work Email"}, {"Last name, First name", "Work Email"}, {"Reporting to", "Work Email"},
			{"EEO Job Category"},
		},
		Mapping: map[string]string{
			"Status": "employment_status", "Employment Status": "status", "Employee #": "employee_id",
			"Last name, First name": "full_name",
		},
	},
	{
		Name: "Workday", Mapping: map[string]string{"Worker Type": "status"},
		Signs: [][]string{
			{"Email - Primary Work"}, {"Supervisory Organization"}, {"Worker", "Worker Type"}, {"Worker's Manager"},
		},
	},
}

// otherWords are other systems' words for a status, folded.
var otherWords = map[string][]string{
	"active": {
		"true", "yes", "1", "enabled", "fulltime", "parttime", "intern", "employee",
		"staged", "provisioned", "recovery", "lockedout", "passwordexpired",
	},
	"inactive":   {"false", "no", "0", "disabled", "suspended", "archived", "deactivated", "deprovisioned", "terminated"},
	"contractor": {"contract", "contingentworker"},
	"on_leave":   {"leave", "leaveofabsence", "furloughed"},
}
