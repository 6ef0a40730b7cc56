package page_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"commandcentral/internal/platform/page"
)

func FuzzACursorIsRefusedOrReadsBackTheSame(f *testing.F) {
	for _, seed := range []string{
		"", "AQ", "AQGil152eXcDiv7LcDWaSFY", "AgGil152eXcDiv7LcDWaSFY", "AQGil152eXcDiv7LcDWaSFY=", "\x00\xff",
	} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, sent []byte) {
		var cursor, again page.Cursor
		if err := cursor.UnmarshalText(sent); err != nil {
			assert.Zero(t, cursor)
			return
		}
		written, err := cursor.MarshalText()
		require.NoError(t, err)
		require.NoError(t, again.UnmarshalText(written))
		assert.Equal(t, cursor, again)
	})
}
