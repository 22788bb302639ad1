package main

import (
	"cmp"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"pumpdaq/drivers/sim"
)

func TestWhatProbePrintsPassesCheck(t *testing.T) {
	for _, tcp := range []bool{false, true} {
		_, rig := simulatedForCheck(t, sim.Options{TCP: tcp})
		for name, flags := range map[string][]string{"scale": nil, "rs485": {"--unit", "1", "--protocol", string(rig.Bus("rs485").Protocol)}} {
			bus, found := rig.Bus(name), filepath.Join(t.TempDir(), "found.toml")
			got := pumpdaq(t, append([]string{"probe", cmp.Or(bus.Port, bus.Address), "-o", found}, flags...)...)
			if text, _ := os.ReadFile(found); !strings.Contains(string(text), `protocol = "`+string(bus.Protocol)) || !strings.Contains(got.stderr, "%") {
				t.Fatalf("%s gave %+v and\n%s", name, got, text)
			}
			requireMatches(t, succeed(t, "check", "--config", found, "--time", "1ms"), `\n(mass|unit1) .* Hz`)
		}
	}
}

func TestProbeExplainsMistakes(t *testing.T) {
	absent, inUse := filepath.Join(t.TempDir(), "absent"), savedForCheck(t, "rig.toml", `name = "Rig 1"`)
	for _, c := range []struct {
		args   []string
		status int
		says   string
	}{
		{[]string{"--baud", "9600"}, 2, "name the port"},
		{[]string{absent, "--unit", "9-3"}, 2, "1-10,17"},
		{[]string{absent, "--register", "400001"}, 2, "0 to 65535"},
		{[]string{absent, "--baud", "0"}, 2, "from 50"},
		{[]string{absent, "--framing", "8X1"}, 2, "8N1"},
		{[]string{absent, "--protocol", "modbus-tcp"}, 1, "cannot be tried"},
		{[]string{absent}, 1, "does not exist"},
		{[]string{absent, "-o", inUse}, 1, "name a new file"},
	} {
		if got := pumpdaq(t, append([]string{"probe"}, c.args...)...); got.status != c.status || !strings.Contains(got.stderr, c.says) {
			t.Errorf("%v gave %+v", c.args, got)
		}
	}
}
