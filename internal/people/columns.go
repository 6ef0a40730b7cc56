package people

import (
	"encoding"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/danielgtaylor/huma/v2"
	"github.com/go-json-experiment/json"
	"github.com/google/uuid"

	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/sheet"
	"commandcentral/internal/platform/text"
)

// record is one row of a file. A field is nil or empty where its cell is blank or its column is absent.
type record struct {
	row       int
	dateOrder sheet.DateOrder

	email                                     *text.Email
	fullName, displayName, clickupID, slackID *text.Name
	avatarURL                                 *text.URL
	employmentStatus                          EmploymentStatus
	tools                                     []text.Name
	location, unit                            *text.Name
	employeeID, title, department             *text.Name
	managerEmail                              *text.Email
	managerID                                 *uuid.UUID
	// managerName is a name or an employee id, of someone in the same file.
	managerName         string
	firstName, lastName *text.Name
	status              JobStatus
	start, end          *text.Date
	// employed says that one of the employment's cells is filled.
	employed bool
	// has says which columns the row sets or clears.
	has [loginColumn + 1]bool
}

// roundedNumber is how spreadsheets save twelve digits or more.
var roundedNumber = regexp.MustCompile(`^\d([.,]\d+)?E\+\d\d$`)

// read takes a cell that is not blank.
func (r *record) read(column int, cell string) (err error) {
	switch column {
	case emailColumn:
		r.email, err = parse[text.Email](cell)
	case employmentStatusColumn:
		r.employmentStatus, err = keyword(cell, Active, Inactive, Contractor)
	case avatarColumn:
		r.avatarURL, err = parse[text.URL](cell)
	case toolsColumn:
		r.tools, err = parseTools(cell)
	case managerColumn:
		if id, notID := uuid.Parse(cell); notID == nil {
			r.managerID = &id
		} else if strings.Contains(cell, "@") {
			r.managerEmail, err = parse[text.Email](cell)
		} else {
			r.managerName = cell
		}
	case loginColumn: // it matters only as the address of a row that has none
	case statusColumn:
		r.status, err = keyword(cell, jobStatuses...)
	case startColumn:
		r.start, err = r.parseDate(cell)
	case endColumn:
		r.end, err = r.parseDate(cell)
	default:
		if roundedNumber.MatchString(cell) {
			return errors.New(
				"is a number that a spreadsheet has rounded. Format its column as text, and enter the digits again")
		}
		names := [...]**text.Name{
			fullNameColumn: &r.fullName, displayNameColumn: &r.displayName, locationColumn: &r.location,
			clickupColumn: &r.clickupID, slackColumn: &r.slackID,
			unitColumn: &r.unit, employeeColumn: &r.employeeID, titleColumn: &r.title, departmentColumn: &r.department,
			firstNameColumn: &r.firstName, lastNameColumn: &r.lastName,
		}
		*names[column], err = parse[text.Name](cell)
	}
	return err
}

// asRead gives what was made of a cell that is not simply kept as text.
func (r *record) asRead(column int) (read string, changed bool) {
	switch column {
	case employmentStatusColumn:
		return string(r.employmentStatus), true
	case statusColumn:
		return string(r.status), true
	case startColumn:
		return string(*r.start), true
	case endColumn:
		return string(*r.end), true
	}
	return "", false
}

// joinNames makes the full name of a row that has it only in parts.
func (r *record) joinNames() {
	if r.fullName != nil {
		return
	}
	r.has[fullNameColumn] = r.has[fullNameColumn] || (r.firstName != nil && r.lastName != nil)
	longest := *text.Name("").Schema(nil).MaxLength
	if joined := strings.TrimSpace(text.Of(r.firstName) + " " + text.Of(r.lastName)); joined != "" {
		r.fullName = new(text.Name(strings.TrimSpace(text.Truncate(joined, longest))))
	}
}

// cellsOf is the reverse of read. e and manager may be nil.
func cellsOf(p *Person, e *EmploymentFields, manager *Person) []string {
	cells := make([]string, exportedColumns)
	cells[emailColumn] = string(p.Email)
	cells[fullNameColumn] = text.Of(p.FullName)
	cells[displayNameColumn] = text.Of(p.DisplayName)
	cells[employmentStatusColumn] = string(p.EmploymentStatus)
	cells[avatarColumn] = text.Of(p.AvatarURL)
	cells[toolsColumn] = joinTools(p.AllowedTools)
	cells[clickupColumn] = text.Of(p.ClickupUserID)
	cells[slackColumn] = text.Of(p.SlackUserID)
	if p.LocationID != nil {
		cells[locationColumn] = p.LocationID.String()
	}
	if e != nil {
		if e.UnitID != nil {
			cells[unitColumn] = e.UnitID.String()
		}
		cells[employeeColumn], cells[titleColumn] = string(e.EmployeeID), string(e.Title)
		cells[departmentColumn], cells[statusColumn] = text.Of(e.Department), string(e.Status)
		cells[startColumn], cells[endColumn] = string(e.StartDate), text.Of(e.EndDate)
	}
	if manager != nil {
		cells[managerColumn] = string(manager.Email)
	}
	return cells
}

// parse holds a cell to what the API asks of the same field.
func parse[T huma.SchemaProvider, P interface {
	*T
	encoding.TextUnmarshaler
}](cell string) (*T, error) {
	value := new(T)
	if longest := *(*value).Schema(nil).MaxLength; utf8.RuneCountInString(cell) > longest {
		return nil, fmt.Errorf("must have at most %d characters", longest)
	}
	return value, P(value).UnmarshalText([]byte(cell))
}

func (r *record) parseDate(cell string) (*text.Date, error) {
	date, err := sheet.ParseDate(cell, r.dateOrder)
	return &date, err
}

// keyword takes "On leave" for on_leave.
func keyword[S ~string](cell string, choices ...S) (S, error) {
	var names []string
	for _, choice := range choices {
		if sheet.Fold(cell) == sheet.Fold(string(choice)) {
			return choice, nil
		}
		names = append(names, string(choice))
	}
	for _, choice := range choices {
		if slices.Contains(otherWords[string(choice)], sheet.Fold(cell)) {
			return choice, nil
		}
	}
	return "", errors.New("must be one of " + strings.Join(names, ", "))
}

const toolSeparators, mostTools = ";,|", 200

func parseTools(cell string) (tools []text.Name, _ error) {
	var names []string
	if json.Unmarshal([]byte(cell), &names) != nil || names == nil {
		names = strings.FieldsFunc(cell, func(r rune) bool { return strings.ContainsRune(toolSeparators, r) })
	}
	names = slices.DeleteFunc(names, func(name string) bool { return strings.TrimSpace(name) == "" })
	if len(names) > mostTools {
		return nil, fmt.Errorf("must list at most %d tools", mostTools)
	}
	for _, name := range names {
		tool, err := parse[text.Name](strings.TrimSpace(name))
		if err != nil {
			return nil, fmt.Errorf("has a tool that %w", err)
		}
		tools = append(tools, *tool)
	}
	return tools, nil
}

// joinTools falls back on a JSON list for names that a plain one would not give back.
func joinTools(tools []text.Name) string {
	names := make([]string, len(tools))
	for i, tool := range tools {
		names[i] = string(tool)
		if strings.ContainsAny(names[i], toolSeparators+"[") {
			return string(jsonx.MustMarshal(tools))
		}
	}
	return strings.Join(names, "; ")
}
