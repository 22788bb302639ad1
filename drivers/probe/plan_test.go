package probe

import (
	"slices"
	"testing"

	"pumpdaq/config"
)

func TestThePlanListensFirstAndNeverBroadcasts(t *testing.T) {
	for _, o := range []Options{{Target: "/dev/serial/by-path/usb-0:1.2:1.0"}, {Target: "/dev/ttyUSB0", Units: []uint8{0, 1}}} {
		plan := (&search{Options: o}).plan()
		for _, a := range plan {
			if a.bus.Port != o.Target || a.bus.Protocol.IsModbus() && slices.Contains(a.ids, 0) {
				t.Errorf("%+v gave %+v", o, a)
			}
		}
		if !plan[0].listens {
			t.Errorf("%+v begins with %+v", o, plan[0])
		}
	}
}

func TestABaudRateThatIsGivenIsSearchedForEveryUnit(t *testing.T) {
	var tried []uint8
	for _, a := range (&search{Options: Options{Target: "COM3", Bauds: []int{14400}}}).plan() {
		if a.bus.Baud != 14400 {
			t.Errorf("it tries %+v", a)
		}
		if a.bus.Protocol == config.ModbusRTU && a.bus.Framing.String() == "8N1" {
			tried = append(tried, a.ids...)
		}
	}
	if slices.Sort(tried); !slices.Equal(tried, ids(1, 247)) {
		t.Errorf("it tries %v", tried)
	}
}

func TestAnyRequestSurvivesTheRigFile(t *testing.T) {
	const request = "\x1bP\"\\\x7f\r\n"
	found := Finding{bus: config.Bus{Protocol: config.STGS, Address: "converter:4001", Request: request}}
	rig, err := config.Parse(config.Source{Text: found.RigFile()})
	if err != nil || rig.Buses[0].Request != request {
		t.Errorf("got %v from\n%s", err, found.RigFile())
	}
}
