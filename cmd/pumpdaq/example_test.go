package main

import (
	"path/filepath"
	"strings"
	"testing"

	"pumpdaq/config"
)

func TestExampleWritesARigFileAndNeverReplacesOne(t *testing.T) {
	path := filepath.Join(t.TempDir(), "rig.toml")
	succeed(t, "example", "by-hand", "-o", path)
	if got := pumpdaq(t, "example", "flow-meter", "-o", path); got.status != 1 {
		t.Errorf("a second example gave %+v", got)
	}
	if rig, err := config.Load(path); err != nil || rig.Name != "Pump rig, read by hand" {
		t.Errorf("got %+v, %v", rig, err)
	}
}

func TestEveryListedExamplePrints(t *testing.T) {
	list := succeed(t, "example")
	if !strings.Contains(list, "instrumented\n") || !strings.Contains(list, "mece403/readings.csv\n") {
		t.Errorf("the list is:\n%s", list)
	}
	for name := range strings.FieldsSeq(list) {
		if succeed(t, "example", name) == "" {
			t.Errorf("%s is empty", name)
		}
	}
	if got := pumpdaq(t, "example", "nonsense"); got.status != 2 || !strings.Contains(got.stderr, "by-hand") {
		t.Errorf("an unknown example gave %+v", got)
	}
}
