package sim

import (
	"encoding/json"
	"flag"
	"math"
	"os"
	"reflect"
	"strings"
	"testing"

	"go.uber.org/goleak"
)

// The property tests are seeded, unless -rapid.seed says otherwise.
func TestMain(m *testing.M) {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		panic(err)
	}
	goleak.VerifyTestMain(m)
}

func TestBadControlsAreRefused(t *testing.T) {
	r := start(t, Options{})
	before := r.Controls()
	for want, edit := range map[string]func(*Controls){
		"speed_rpm is -1":     func(c *Controls) { c.SpeedRPM = -1 },
		"valve is NaN":        func(c *Controls) { c.Valve = math.NaN() },
		"known_mass_kg":       func(c *Controls) { c.KnownMassKg = math.Inf(1) },
		"zero_offset_v":       func(c *Controls) { c.ZeroOffsetV = 40 },
		"series or parallel":  func(c *Controls) { c.Arrangement = "" },
		"fill, hold or drain": func(c *Controls) { c.Tank = "empty" },
		`no fault "fire"`:     func(c *Controls) { c.Faults = []Fault{ScaleUnplugged, "fire"} },
	} {
		if err := r.Update(edit); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
	if after := r.Controls(); !reflect.DeepEqual(after, before) {
		t.Errorf("the controls went from %+v to %+v", before, after)
	}
	if _, err := Start(Options{SpeedUp: -2}); err == nil {
		t.Error("a negative speed-up was accepted")
	}
}

func TestControlsFromJSON(t *testing.T) {
	r := start(t, Options{})
	const text = `{"speed_rpm":2700,"valve":0.5,"arrangement":"series","tank":"hold","known_mass_kg":20,"zero_offset_v":0.01,"faults":["knock"]}`
	var c Controls
	if err := json.Unmarshal([]byte(text), &c); err != nil {
		t.Fatal(err)
	}
	if err := r.Set(c); err != nil {
		t.Fatal(err)
	}
	c.Faults[0] = ModuleOff // the rig has its own copy
	if got, err := json.Marshal(r.Controls()); err != nil || string(got) != text {
		t.Errorf("got %s, %v", got, err)
	}
}

func TestPortsKeepTheirNamesAndAreRemoved(t *testing.T) {
	if !havePTYs {
		t.Skip("this system has no pseudo-terminals")
	}
	dir := t.TempDir()
	first := start(t, Options{Dir: dir})
	update(t, first, func(c *Controls) { c.Faults = []Fault{ScaleUnplugged} })
	if _, err := os.Lstat(first.scale.place()); !os.IsNotExist(err) {
		t.Errorf("the unplugged scale's port: %v", err)
	}
	if err := first.Close(); err != nil {
		t.Fatal(err)
	}
	if err := first.Update(func(c *Controls) { c.Faults = nil }); err == nil {
		t.Error("a closed rig took new controls")
	}
	if left, _ := os.ReadDir(dir); len(left) > 0 {
		t.Errorf("left behind: %v", left)
	}
	if second := start(t, Options{Dir: dir}); second.File() != first.File() {
		t.Error("the rig file changed between starts")
	}
}
