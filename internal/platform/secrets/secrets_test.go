package secrets_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"commandcentral/internal/platform/secrets"
)

func TestWhatIsSealedOpensOnlyWithItsSecretAndBinding(t *testing.T) {
	keys, err := secrets.NewKeyring(strings.Repeat("a", 32))
	require.NoError(t, err)
	others, err := secrets.NewKeyring(strings.Repeat("b", 32))
	require.NoError(t, err)

	sealed := keys.Seal([]byte("plain"), "row 1")
	opened, err := keys.Open(sealed, "row 1")
	require.NoError(t, err)
	assert.Equal(t, "plain", string(opened))

	_, err = keys.Open(sealed, "row 2")
	assert.Error(t, err)
	_, err = others.Open(sealed, "row 1")
	assert.Error(t, err)
	_, err = keys.Open(sealed[:5], "row 1")
	assert.Error(t, err)
	assert.NotEqual(t, keys.Key("one purpose"), keys.Key("another"))
}
