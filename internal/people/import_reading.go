package people

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/sheet"
	"commandcentral/internal/platform/text"
)

func isAddress(cell string) bool {
	_, err := parse[text.Email](cell)
	return err == nil
}

// reading turns a file into records, anew for each pass, so that they are never all in memory.
type reading struct {
	file    *sheet.Sheet
	options ImportOptions
	// managers has the address of each manager whom the file names otherwise, or "" if it fits several.
	managers map[string]text.Email
	mistakes fault.Fields
	adjustments
	// checked says that the cells' own adjustments have been noted.
	checked bool
}

func (f *reading) refuse(row, column int, format string, args ...any) {
	f.mistakes.AddCell(f.file.At(row, column), format, args...)
}

// lenient says that a column was not written for this import, so a cell that cannot be used is left out and not
// refused.
func (f *reading) lenient(column int) bool { return f.file.Source != "" || f.file.Guessed(column) }

// cannotUse refuses a cell, or has its field keep its value.
func (f *reading) cannotUse(r *record, column int, typed, problem string) {
	r.has[column] = false
	if f.lenient(column) {
		f.adjust(r.row, f.file.Heading(column), typed, "", "Left out, because it "+problem+".")
	} else {
		f.refuse(r.row, column, "%s", problem)
	}
}

// records yields the rows whose cells are sound.
func (f *reading) records(yield func(*record) bool) {
	for row := range f.file.Rows(&f.mistakes) {
		f.muted = f.checked
		noted := len(f.mistakes)
		r := f.recordOf(row)
		f.muted = false
		if r != nil && len(f.mistakes) == noted && !yield(r) {
			return
		}
	}
}

// recordOf is nil for a row of another system's that has no address.
func (f *reading) recordOf(row sheet.Row) *record {
	r := &record{row: row.Number, dateOrder: f.options.DateOrder}
	if login := row.Cells[loginColumn]; row.Cells[emailColumn] == "" && isAddress(login) &&
		!strings.Contains(login, "#EXT#") {
		row.Cells[emailColumn] = login
		f.adjust(r.row, f.file.Heading(emailColumn), "", login, "Taken from the login.")
	}
	switch address := row.Cells[emailColumn]; {
	case f.file.Source != "" && !isAddress(address):
		f.adjust(r.row, f.file.Heading(emailColumn), address, "", "The row was left out, because it has no address.")
		return nil
	case address == "":
		f.refuse(r.row, emailColumn, "is required")
	}
	for column, cell := range row.Cells {
		// Other systems export the columns that nobody fills in too, so their blanks clear nothing.
		r.has[column] = f.file.Has(column) && (cell != "" || !f.lenient(column))
		if typed, differs := row.Typed[column]; differs {
			f.adjust(r.row, f.file.Heading(column), typed, cell, "")
		}
		if cell != "" {
			f.readCell(r, column, cell)
		}
	}
	// Another system's full name is often dressed up, as in "Lee, Ana" or "Ana Lee (On Leave)".
	if f.file.Guessed(fullNameColumn) && r.fullName != nil {
		bare, _, _ := strings.Cut(string(*r.fullName), " (")
		r.fullName = new(text.Name(bare))
		if r.firstName != nil && r.lastName != nil {
			r.fullName = nil
		}
	}
	r.joinNames()
	return r
}

func (f *reading) readCell(r *record, column int, cell string) {
	err := r.read(column, cell)
	switch {
	// A whole column of dates should not be lost for want of an order.
	case err != nil && (column == emailColumn || errors.Is(err, sheet.ErrAmbiguous)):
		f.refuse(r.row, column, "%v", err)
	case err != nil:
		f.cannotUse(r, column, cell, err.Error())
	default:
		r.employed = r.employed || ofEmployment(column)
		if read, changed := r.asRead(column); changed && sheet.Fold(read) != sheet.Fold(cell) {
			f.adjust(r.row, f.file.Heading(column), cell, read, "")
		}
	}
}

// check finds all that is wrong with the file by itself, before a transaction begins, and counts its rows.
func (f *reading) check() (int, error) {
	if f.file.Source != "" && f.options.DateOrder == "" {
		f.options.DateOrder = f.onlyDateOrder()
	}
	rowOf := map[text.Email]int{}
	f.managers = map[string]text.Email{}
	wanted := map[string]bool{}
	for r := range f.records {
		if first, repeats := rowOf[*r.email]; repeats {
			f.refuse(r.row, emailColumn, "repeats the address of row %d", first)
		} else {
			rowOf[*r.email] = r.row
		}
		if len(rowOf) > mostRows {
			return 0, fault.Invalid("body", "has more than %d rows. Split the file", mostRows)
		}
		if r.managerName != "" {
			wanted[nameKey(r.managerName)] = true
		}
	}
	f.checked = true
	if len(wanted) > 0 && len(f.mistakes) == 0 {
		f.findManagers(wanted)
	}
	return len(rowOf), f.mistakes.Err()
}

// onlyDateOrder is the one order that fits all of a file's dates, if there is one. A system, unlike a person, keeps to
// one.
func (f *reading) onlyDateOrder() sheet.DateOrder {
	fitting := []sheet.DateOrder{sheet.DayFirst, sheet.MonthFirst}
	for row := range f.file.Rows(new(fault.Fields)) {
		for _, cell := range []string{row.Cells[startColumn], row.Cells[endColumn]} {
			if _, err := sheet.ParseDate(cell, ""); err == nil {
				fitting = slices.DeleteFunc(fitting, func(order sheet.DateOrder) bool {
					_, err := sheet.ParseDate(cell, order)
					return err != nil
				})
			}
		}
	}
	if len(fitting) == 1 {
		return fitting[0]
	}
	return ""
}

// nameKey is the same for "Lee, Ana" and "Ana Lee".
func nameKey(name string) string { return strings.Join(text.Words(name), " ") }

// findManagers looks for those whom the file names by name, by employee id, or by both as in "Ana Lee (1007)".
func (f *reading) findManagers(wanted map[string]bool) {
	for r := range f.records {
		name, id := cmp.Or(text.Of(r.fullName), text.Of(r.displayName)), text.Of(r.employeeID)
		for _, key := range text.Distinct([]string{
			nameKey(name), nameKey(text.Of(r.displayName)), nameKey(id), nameKey(name + " " + id),
		}) {
			if _, taken := f.managers[key]; taken {
				f.managers[key] = ""
			} else if wanted[key] && key != "" {
				f.managers[key] = *r.email
			}
		}
	}
}
