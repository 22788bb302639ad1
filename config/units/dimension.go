// Package units turns text such as "200 lb" or "5 psi/V" into SI, checking its
// dimension, and SI back into any unit.
//
// SI means kelvin for a temperature, radians for an angle, rad/s for a shaft's
// speed and a plain fraction for a percentage. To convert many values, resolve
// the Unit once: ToSI and FromSI are a multiplication and an addition.
package units

import (
	"strconv"
	"strings"
)

// Defined constants, in SI.
const (
	StandardGravity    = 9.80665 // m/s2
	StandardAtmosphere = 101325  // Pa
	ZeroCelsius        = 273.15  // K
)

// A Dimension is a kind of quantity. It packs the exponents of the base
// dimensions, so adding two dimensions gives that of their product.
type Dimension int64

const exponentBits = 9

// The base dimensions. Angle is one, so that rpm and Hz cannot be mixed up.
const (
	Mass Dimension = 1 << (exponentBits * iota)
	Length
	Time
	Temperature
	Current
	Angle
	// Other is the dimension of a unit made by Named.
	Other
)

// Derived dimensions.
const (
	Ratio              Dimension = 0 // a pure number or a percentage
	Area                         = 2 * Length
	Volume                       = 3 * Length
	Velocity                     = Length - Time
	Acceleration                 = Velocity - Time
	Frequency                    = -Time
	Speed                        = Angle - Time // of a shaft
	Flow                         = Volume - Time
	MassFlow                     = Mass - Time
	Density                      = Mass - Volume
	Force                        = Mass + Acceleration
	Pressure                     = Force - Area
	Torque                       = Force + Length // and energy
	Power                        = Torque - Time
	Viscosity                    = Pressure + Time
	KinematicViscosity           = Area - Time
	Voltage                      = Power - Current
	Resistance                   = Voltage - Current
)

type description struct{ name, si, usual, example string }

var descriptions = map[Dimension]description{
	Ratio:              {"ratio", "", "%", "5 %"},
	Mass:               {"mass", "kg", "kg, g or lb", "200 lb"},
	Length:             {"length", "m", "m, cm, mm, ft or in", "50 mm"},
	Time:               {"time", "s", "s, ms, min or h", "2 s"},
	Temperature:        {"temperature", "K", "degC, degF or K", "20 degC"},
	Current:            {"current", "A", "mA or A", "4 mA"},
	Angle:              {"angle", "rad", "deg or rad", "33 deg"},
	Area:               {"area", "m2", "m2, cm2, ft2 or in2", "20 cm2"},
	Volume:             {"volume", "m3", "m3, L, gal or ft3", "90 L"},
	Velocity:           {"velocity", "m/s", "m/s or ft/s", "2 m/s"},
	Acceleration:       {"acceleration", "m/s2", "m/s2 or ft/s2", "9.81 m/s2"},
	Frequency:          {"frequency", "Hz", "Hz", "10 Hz"},
	Speed:              {"shaft speed", "rad/s", "rpm, rev/s or rad/s", "1800 rpm"},
	Flow:               {"flow", "m3/s", "L/min, L/s, m3/h, m3/s or gpm", "3 L/s"},
	MassFlow:           {"mass flow", "kg/s", "kg/s or lb/s", "3 kg/s"},
	Density:            {"density", "kg/m3", "kg/m3 or lb/ft3", "998 kg/m3"},
	Force:              {"force", "N", "N, kgf or lbf", "15 N"},
	Pressure:           {"pressure", "Pa", "kPa, bar, psi, mmHg or mH2O", "80 kPa"},
	Torque:             {"torque", "N·m", "N·m or lbf·ft", "2.5 N·m"},
	Power:              {"power", "W", "W, kW or hp", "750 W"},
	Viscosity:          {"viscosity", "Pa·s", "Pa·s, mPa·s or cP", "1 mPa·s"},
	KinematicViscosity: {"kinematic viscosity", "m2/s", "m2/s or cSt", "1 cSt"},
	Voltage:            {"voltage", "V", "V or mV", "0.5 V"},
	Resistance:         {"resistance", "ohm", "ohm", "100 ohm"},
	Other:              {"quantity of its own kind", "", "the channel's own unit", "1"},
}

// String names the dimension: "pressure".
func (d Dimension) String() string {
	if known, ok := descriptions[d]; ok {
		return known.name
	}
	for _, signal := range []Dimension{Voltage, Current} {
		if known, ok := descriptions[d+signal]; ok {
			return known.name + " per " + signal.String()
		}
	}
	return "quantity in " + d.Symbol()
}

// Symbol is the SI unit of the dimension: "Pa". That of a Ratio is empty.
func (d Dimension) Symbol() string {
	if known, ok := descriptions[d]; ok {
		return known.si
	}
	var parts []string
	for _, base := range []string{"kg", "m", "s", "K", "A", "rad"} {
		const half = 1 << (exponentBits - 1)
		exponent := (d+half)&(2*half-1) - half
		d = (d - exponent) >> exponentBits
		switch exponent {
		case 0:
		case 1:
			parts = append(parts, base)
		default:
			parts = append(parts, base+strconv.Itoa(int(exponent)))
		}
	}
	return strings.Join(parts, "·")
}

// Example is a quantity of this dimension, for a hint or a message: "80 kPa".
func (d Dimension) Example() string {
	if known, ok := descriptions[d]; ok {
		return known.example
	}
	return "1 " + d.Symbol()
}

func (d Dimension) usualUnits() string {
	if known, ok := descriptions[d]; ok {
		return known.usual
	}
	return d.Symbol()
}

func (d Dimension) withArticle() string {
	name := d.String()
	if strings.ContainsRune("aeiou", rune(name[0])) {
		return "an " + name
	}
	return "a " + name
}
