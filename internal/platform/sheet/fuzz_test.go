package sheet_test

import (
	"bytes"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/sheet"
)

func cellsOf(data []byte) (cells [][]string, err error) {
	opened, err := sheet.Open("text/csv", data, sheet.Layout{Columns: []sheet.Column{{Name: "email"}, {Name: "name"}}})
	if err != nil {
		return nil, err
	}
	var mistakes fault.Fields
	for row := range opened.Rows(&mistakes) {
		cells = append(cells, row.Cells)
	}
	return cells, mistakes.Err()
}

func FuzzAFileIsRefusedForACauseOrSurvivesAnExport(f *testing.F) {
	for _, seed := range []string{
		"email,name\na@example.com,Ana\n",
		"\xef\xbb\xbfStaff\r\n\r\nName;E-mail\r\n\"Lee; \"\"Bob\"\"\";b@example.com\r\n",
		"email\tname\n=1+1\tJos\xe9\n", "\xff\xfee\x00m\x00a\x00i\x00l\x00\n\x00a\x00", "email,name\na,\"open\nb,c\n",
		"email\na,b\n", "",
	} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		read, err := cellsOf(data)
		if err != nil {
			assert.NotEqual(t, fault.Internal, fault.Public(err).Code, err)
			return
		}
		var exported bytes.Buffer
		writer, err := sheet.NewWriter(&exported, []string{"email", "name"})
		require.NoError(t, err)
		for _, row := range read {
			for _, cell := range row {
				require.True(t, utf8.ValidString(cell) && !strings.ContainsRune(cell, 0), "%q cannot be stored", cell)
				if cell != strings.TrimSpace(cell) || strings.Contains(cell, "\r") {
					return // only a guarded cell has outer spaces, and CSV does not keep carriage returns
				}
			}
			require.NoError(t, writer.Write([][]string{slices.Clone(row)}))
		}
		again, err := cellsOf(exported.Bytes())
		require.NoError(t, err)
		assert.Equal(t, slices.DeleteFunc(read, func(row []string) bool {
			return row[0]+row[1] == ""
		}), append(read[:0:0], again...))
	})
}
