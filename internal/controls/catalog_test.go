package controls_test

import (
	"log/slog"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"

	"commandcentral/internal/app"
	"commandcentral/internal/app/apptest"
	"commandcentral/internal/controls"
	"commandcentral/internal/platform/config"
)

func fileWith(t *testing.T, content string) string {
	path := filepath.Join(t.TempDir(), "controls.yaml")
	require.NoError(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

func TestAFileAddsControlsAndAdjustsTheBuiltInOnes(t *testing.T) {
	t.Parallel()
	path := fileWith(t, `
controls:
  - key: restore.execute
    label: Restores
  - key: writes
    supported_scopes: [global]
    operation_types: [restore.execute, sync]
`)
	s := apptest.New(t, func(f *config.Flags) { f.ControlsFile = path })
	s.Owner.Get("/platform/controls").Has(JSON{
		"items.#.label":           []string{"Restores", "Findings lifecycle backfill", "writes"},
		"items.0.operation_types": []string{restore},
		"items.2": JSON{
			"key": "writes", "label": "writes", "description": nil, "defined_by": "platform",
			"supported_scopes":  []string{"global"},
			"operation_types":   []string{restore, "sync"},
			"affected_surfaces": []string{}, "default_state": "enabled",
		},
	})
	assert.Equal(t, "Restore execution", controls.BuiltIn[0].Label)

	s.Owner.Create(activations, pause("", JSON{"control_key": "writes"}))
	for _, covered := range []string{restore, "sync"} {
		s.Owner.Post("/operation-runs", JSON{"type": covered}).Want(http.StatusLocked).Has(JSON{
			"control.control_key": "writes",
		})
	}
	s.Owner.Post("/operation-runs", JSON{"type": "scan"}).Want(http.StatusCreated)
}

func TestACatalogIsReadHoweverItWasSaved(t *testing.T) {
	t.Parallel()
	const plain = "controls:\n  - key: mail\n    label: Envoi / groupé 🚀\n    supported_scopes: [global]\n"
	utf16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(plain)
	require.NoError(t, err)
	for name, content := range map[string]string{
		"plain":         plain,
		"Windows":       "\ufeff" + strings.ReplaceAll(plain, "\n", "\r\n"),
		"UTF-16":        utf16,
		"split accents": strings.ReplaceAll(plain, "é", "e\u0301"),
		"capitals":      strings.ReplaceAll(plain, "global", "Global, GLOBAL"),
		"joined files":  "---\ncontrols: []\n---\n" + plain + "---\n",
		"JSON, with tabs": "{\n\t\"controls\": [\n\t\t" +
			`{"key":"mail","label":"Envoi \/ group\u00e9 \ud83d\ude80","supported_scopes":["global"]}]}`,
	} {
		catalog, err := controls.LoadCatalog(fileWith(t, content))
		require.NoError(t, err, name)
		assert.Equal(t, controls.Catalog{{
			Key: "mail", Label: "Envoi / groupé 🚀", SupportedScopes: []controls.Scope{controls.Global},
			DefaultState: controls.Enabled, DefinedBy: controls.Platform,
		}}, catalog[len(controls.BuiltIn):], name)
	}
}

func TestAMistakeInACatalogIsReportedWithItsLine(t *testing.T) {
	t.Parallel()
	const head = "controls:\n  - key: mail\n"
	for content, want := range map[string]string{
		"":                                         "line 1: the file is empty",
		"- key: mail":                              `line 1: the file must have the form "controls: …"`,
		"```yaml\n" + head:                         "line 1: found character that cannot start any token",
		"controls:\n\t- key: mail":                 "line 2 is indented with a tab",
		head + "  - mail":                          `line 3: a control must have the form "key: …"`,
		head + "  - label: Mail":                   "line 3: a control needs a key",
		head + "  - key: mail":                     `line 3: key "mail" is already defined on line 2`,
		head + "  - key: bulk/mail":                `line 3: key is "bulk/mail", but must be`,
		head + "    key: post":                     "line 3: key is given twice",
		head + "    lable: Mail":                   `line 3: "lable" is not a field of a control`,
		head + "    label: ' '":                    "line 3: label must not be blank",
		head + "    label: [Mail]":                 "line 3: label must be text",
		head + "    label: group\xe9":              "line 3: this is not UTF-8",
		head + "    label: \x1b[1mMail":            "line 3: there is a control character",
		head + "    label:\u00a0Mail\n    x: y":    "line 3 has a no-break space",
		head + "    supported_scopes: []":          "line 3: supported_scopes needs global, workspace or both",
		head + "    supported_scopes:\n    - team": `line 4: supported_scopes has "team"`,
		head + "    operation_types: send, resend": "line 3: operation_types must be a list",
		head + "    operation_types: ['send*']":    `line 3: operation_types has "send*"`,
		head + "    default_state: paused":         `line 3: default_state is "paused", but must be enabled`,
	} {
		_, err := controls.LoadCatalog(fileWith(t, content))
		assert.ErrorContains(t, err, want, "%q", content)
	}
}

func TestAServerWithAWrongCatalogNamesTheSettingAndEveryMistake(t *testing.T) {
	t.Parallel()
	open := func(path string) error {
		settings := &config.Settings{Flags: config.Flags{SecretKey: apptest.SecretKey, ControlsFile: path}}
		_, err := app.Open(t.Context(), settings, slog.New(slog.DiscardHandler), nil)
		return err
	}
	path := fileWith(t, "controls:\n  - key: a\n    label: ''\n  - label: B\n")
	assert.EqualError(t, open(path),
		"CC_CONTROLS_FILE (--controls-file) has mistakes in "+path+
			":\n  line 3: label must not be blank\n  line 4: a control needs a key")
	assert.ErrorContains(t, open(path+".missing"), "CC_CONTROLS_FILE (--controls-file) cannot be read")
}
