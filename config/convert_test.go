package config

import (
	"errors"
	"math"
	"testing"
)

// channelOf reads a channel whose keys are given, on a Modbus line named b.
func channelOf(t *testing.T, name, keys string) *Channel {
	t.Helper()
	return mustParse(t, "[bus.b]\nprotocol = 'modbus-rtu'\nport = 'p'\n[bus.pi]\nprotocol = 'sysfs'\n[channel."+name+"]\n"+keys).Channel(name)
}

const (
	counts = "bus = 'b'\nregister = 0\ntype = 'int16'\n"
	loop   = "loop = ['-1 bar', '3 bar']"
	table  = "calibration = [['2 V', '30 kPa'], ['0 V', '0 kPa'], ['1 V', '10 kPa']]"
)

// The expected values are worked by hand.
func TestConvert(t *testing.T) {
	for _, c := range []struct {
		name, keys string
		raw        float64
		unit       string
		want       float64
	}{
		{"dp1", "sensitivity = '5 psi/V'", 0.75, "V", 3.75 * psi},
		{"dp1", "sensitivity = '5 psi/V'", 750, "mV", 3.75 * psi},
		{"dp1", "sensitivity = '0.2 V/psi'", 0.75, "V", 3.75 * psi},
		{"dp1", "sensitivity = '5 psi/V'\nzero = '50 mV'", 0.75, "V", 3.5 * psi},
		{"dp1", "sensitivity = '5 psi/V'\nzero = '50 mV'", 20, "kPa", 20e3},
		{"dp1", "sensitivity = '2 kgf/cm2/V'", 1, "V", 196133},
		{"dp1", counts + "scale = '0.001 V'\nsensitivity = '5 psi/V'", 750, "", 3.75 * psi},
		{"dp1", counts + "scale = '0.1 kPa'\nzero = '1 kPa'", -200, "", -21e3},
		{"mass", counts + "sensitivity = '0.01 kg/count'\nzero = '100 counts'", 1100, "", 10},
		{"flow", "sensitivity = '2 L/min/Hz'", 30, "Hz", 1e-3},
		{"temperature", counts + "scale = '0.1 degF'", 680, "", 293.15},
		{"temperature", "sensitivity = '10 degC/V'", 2, "V", 293.15},
		{"temperature", "sensitivity = '10 degC/V'\nunit = 'degF'", 2, "V", 293.15},
		{"temperature", "loop = ['32 degF', '212 degF']", 12, "mA", 323.15},
		{"suction", loop, 4, "mA", -1e5},
		{"suction", loop, 20, "mA", 3e5},
		{"suction", loop, 3.6, "mA", -1.1e5},
		{"suction", loop, 21, "mA", 3.25e5},
		{"suction", "sensitivity = '1 bar/mA'\nzero = '4 mA'", 6, "mA", 2e5},
		{"suction", "sensitivity = '1 bar/mA'\nloop = true", 6, "mA", 2e5},
		{"suction", "sensitivity = '1 bar/mA'\nloop = false", 1, "mA", 1e5},
		{"dp1", table, 0.5, "V", 5e3},
		{"dp1", table, 1.5, "V", 20e3},
		{"dp1", table, -0.01, "V", -100},
		{"mass", "calibration = [['0 kg', '0 kg'], ['100 kg', '101 kg']]", 50e3, "g", 50.5},
		{"speed", "range = ['0 rpm', '3600 rpm']", 3600, "rpm", 3600 * rpm},
		{"force", "", 2, "kg", 19.6133},
		{"acidity", counts + "scale = '0.01 pH'", 712, "", 7.12},
	} {
		got, err := channelOf(t, c.name, c.keys).Convert(c.raw, c.unit)
		wantEqual(t, err, nil)
		wantNear(t, c.keys, got, c.want)
	}
}

func TestBadReadingsAreRefusedWithTheirCause(t *testing.T) {
	for _, c := range []struct {
		keys  string
		raw   float64
		unit  string
		cause error
		says  string
	}{
		{loop, 3.59, "mA", ErrLoopFault, "broken wire"},
		{loop, 21.01, "mA", ErrLoopFault, "short circuit"},
		{"sensitivity = '1 bar/mA'\nzero = '4 mA'", 0, "mA", ErrLoopFault, "under 3.6 mA"},
		{"calibration = [['4.02 mA', '0 bar'], ['19.9 mA', '6 bar']]", 2, "mA", ErrLoopFault, "under 3.6 mA"},
		{table, 2.1, "V", ErrOutOfRange, "2.1 V is outside the calibration, 0 V to 2 V"},
		{"range = ['0 psi', '30 psi']", 31, "psi", ErrOutOfRange, "31 psi is outside the valid range, 0 psi to 30 psi"},
		{"sensitivity = '5 psi/V'\nrange = ['0 V', '10 V']", 75, "V", ErrOutOfRange, "0 psi to 50 psi"},
		{"", math.NaN(), "Pa", ErrOutOfRange, "not a finite number"},
		{"", math.Inf(1), "Pa", ErrOutOfRange, "not a finite number"},
		{"", 1, "V", ErrWrongUnit, "sensitivity"},
		{"", 1, "", ErrWrongUnit, "the unit is missing"},
		{"", 1, "kg", ErrWrongUnit, "a pressure is needed"},
		{"", 14, "psia", ErrWrongUnit, "absolute = true"},
	} {
		_, err := channelOf(t, RoleSuction, c.keys).Convert(c.raw, c.unit)
		wantError(t, err, c.says)
		if !errors.Is(err, c.cause) {
			t.Errorf("%v is not %v", err, c.cause)
		}
	}
}

func TestSystematicLimit(t *testing.T) {
	for _, c := range []struct {
		name, keys string
		at, want   float64
	}{
		{"dp1", "sensitivity = '-5 psi/V'\nuncertainty = '0.01 V'", 1, 0.05 * psi},
		{"dp1", "uncertainty = '0.1 %'", -2e5, 200},
		{"dp1", "uncertainty = ['0.1 %', '50 Pa']", 2e5, 250},
		{"dp1", loop + "\nuncertainty = '0.25 % of span'", 0, 1000},
		{"dp1", table + "\nuncertainty = '0.01 V'", 5e3, 100},
		{"dp1", table + "\nuncertainty = '0.01 V'", 25e3, 200},
		{"temperature", "uncertainty = '0.9 degF'", 293.15, 0.5},
		{"temperature", "uncertainty = '1 %'", 293.15, 0.2},
	} {
		wantNear(t, c.keys, channelOf(t, c.name, c.keys).Systematic(c.at), c.want)
	}
}
