package sheet

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestEverySpellingOfADateIsReadAsThatDate(t *testing.T) {
	for order, cells := range map[DateOrder][]string{
		"": {
			"2024-01-31", "2024/1/31", "2024.01.31.", "20240131", "2024年1月31日", "31/01/2024", "1/31/2024",
			"31. 1. 2024", "1/31/24", "31 January 2024", "31-Jan-24", "31JAN2024", "Jan. 31, 2024",
			"Wed, 31st of January 2024", "2024-Jan-31", "45322", "45322.5", "2024-01-31T23:30:00-05:00",
			"2024-01-31 00:00:00.000", "1/31/2024 1:05 PM",
		},
		DayFirst:   {"31/01/24", "2024-01-31", "Jan 31 2024"},
		MonthFirst: {"01-31-24", "31 Jan 2024"},
		YearFirst:  {"24/01/31", "24-Jan-31"},
	} {
		for _, cell := range cells {
			date, err := ParseDate(cell, order)
			assert.NoError(t, err, cell)
			assert.EqualValues(t, "2024-01-31", date, cell)
		}
	}
}

func TestAYearOfTwoDigitsIsReadAsExcelDoes(t *testing.T) {
	for cell, want := range map[string]string{
		"25-Mar-65": "1965-03-25", "31-Dec-30": "2030-12-31", "25-Mar-49": "2049-03-25", "25-Mar-50": "1950-03-25",
	} {
		date, _ := ParseDate(cell, "")
		assert.EqualValues(t, want, date)
	}
}

func TestADateIsNotGuessed(t *testing.T) {
	for cell, says := range map[string]string{
		"01/02/2024": "could be", "1.2.2024": "could be", "31/01/24": "could be",
		"2023-02-29": "no date", "13/13/2024": "no date", "Jan 2024": "no date", "2024": "no date", "1/2/3/2024": "no date",
		"soon": "no date",
	} {
		_, err := ParseDate(cell, "")
		assert.ErrorContains(t, err, says, cell)
	}
	_, err := ParseDate("01/31/2024", DayFirst)
	assert.ErrorContains(t, err, "no date in the order dmy")
}
