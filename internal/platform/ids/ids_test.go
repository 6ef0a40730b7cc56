package ids_test

import (
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"

	"commandcentral/internal/platform/ids"
)

func TestIDsAreVersion7AndSortByTheirMicrosecond(t *testing.T) {
	start := time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC)
	for micros := range time.Duration(2500) {
		at := start.Add(micros * time.Microsecond)
		id := ids.At(at)
		require.Equal(t, uuid.Version(7), id.Version())
		require.Equal(t, uuid.RFC4122, id.Variant())
		require.Less(t, ids.First(at).String(), id.String())
		require.Less(t, id.String(), ids.First(at.Add(time.Microsecond)).String())
	}
}
