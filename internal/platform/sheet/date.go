package sheet

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/danielgtaylor/huma/v2"

	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/text"
)

// DateOrder says how a file writes dates in numbers. Without one, only a date that has a single reading is taken.
type DateOrder string

// The orders.
const (
	DayFirst   DateOrder = "dmy"
	MonthFirst DateOrder = "mdy"
	YearFirst  DateOrder = "ymd"
)

// Schema implements huma.SchemaProvider.
func (DateOrder) Schema(huma.Registry) *huma.Schema {
	return jsonx.Enum(DayFirst, MonthFirst, YearFirst)
}

var (
	timeOfDay = regexp.MustCompile(`(t|,?\s+)\d{1,2}:\d\d(:\d\d([.,]\d+)?)?\s*([ap]m)?\s*(z|utc|gmt|[+-]\d\d(:?\d\d)?)?$`)
	weekday   = regexp.MustCompile(`^(mon|tue|wed|thu|fri|sat|sun)[a-z]*`)
	ordinal   = regexp.MustCompile(`(\d)(st|nd|rd|th)\b( of\b)?`)
	datePart  = regexp.MustCompile(`\d+|[a-z]+`)
	dayCount  = regexp.MustCompile(`^(\d{5})([.,]\d+)?$`)
	eightRun  = regexp.MustCompile(`^(\d{4})(\d\d)(\d\d)$`)
)

// ErrAmbiguous ends the error about a date that has two readings.
//
//nolint:staticcheck // It is a sentence of its own.
var ErrAmbiguous = errors.New("Say which with date_order: dmy, mdy or ymd")

// ParseDate reads a date in numbers, with an English month name, or as a spreadsheet's count of days. A time after it
// is dropped.
func ParseDate(cell string, order DateOrder) (text.Date, error) {
	if t, err := time.Parse(time.DateOnly, cell); err == nil && t.Year() > 0 {
		return text.DateOf(t), nil
	}
	s := strings.Join(strings.Fields(strings.ToLower(cell)), " ")
	s = ordinal.ReplaceAllString(weekday.ReplaceAllString(timeOfDay.ReplaceAllString(s, ""), ""), "$1")
	if match := dayCount.FindStringSubmatch(s); match != nil {
		days, _ := strconv.Atoi(match[1])
		return text.DateOf(time.Date(1899, time.December, 30+days, 0, 0, 0, 0, time.UTC)), nil
	}
	cell = text.Truncate(cell, 40)
	switch dates := readings(datePart.FindAllString(eightRun.ReplaceAllString(s, "$1-$2-$3"), 4), order); {
	case len(dates) == 1:
		return dates[0], nil
	case len(dates) > 1:
		return "", fmt.Errorf("has %q, which could be %s or %s. %w", cell, dates[0], dates[1], ErrAmbiguous)
	case order != "":
		return "", fmt.Errorf("has %q, which is no date in the order %s. Write it as in 2030-01-31", cell, order)
	}
	return "", fmt.Errorf("has %q, which is no date. Write it as in 2030-01-31", cell)
}

// readings lists the different dates that three parts can be.
func readings(parts []string, order DateOrder) (dates []text.Date) {
	if len(parts) != 3 {
		return nil
	}
	orders := []DateOrder{DayFirst, MonthFirst, YearFirst}
	switch {
	case monthNamed(parts[0]) > 0:
		orders = []DateOrder{MonthFirst}
	case len(parts[0]) == 4:
		orders = []DateOrder{YearFirst}
	case monthNamed(parts[1]) > 0 && (order != YearFirst || len(parts[2]) == 4):
		orders = []DateOrder{DayFirst}
	case order != "":
		orders = []DateOrder{order}
	}
	for _, o := range orders {
		part := func(letter string) string { return parts[strings.Index(string(o), letter)] }
		if date, ok := dateOf(part("y"), part("m"), part("d")); ok && !slices.Contains(dates, date) {
			dates = append(dates, date)
		}
	}
	return dates
}

const earliestYear = 1000

func dateOf(year, month, day string) (text.Date, bool) {
	if named := monthNamed(month); named > 0 {
		month = strconv.Itoa(named)
	}
	// Staff files have end dates that lie decades ahead, so a year of two digits is from 1950 to 2049.
	if len(year) == 2 && year < "50" {
		year = "20" + year
	} else if len(year) == 2 {
		year = "19" + year
	}
	t, err := time.Parse("2006 1 2", year+" "+month+" "+day)
	return text.DateOf(t), err == nil && t.Year() >= earliestYear
}

// monthNamed is 0 unless word is a month's name, or three or more of its first letters.
func monthNamed(word string) int {
	for month := time.January; month <= time.December && len(word) >= 3; month++ {
		if strings.HasPrefix(strings.ToLower(month.String()), word) {
			return int(month)
		}
	}
	return 0
}
