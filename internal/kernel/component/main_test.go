package component_test

import (
	"testing"

	"commandcentral/internal/app/apptest"
)

func TestMain(m *testing.M) { apptest.Main(m) }
