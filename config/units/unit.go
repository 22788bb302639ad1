package units

import (
	"fmt"
	"math"
)

// A Datum is what a pressure is measured from, where its unit says: psig, psia.
type Datum uint8

// The datums.
const (
	Unstated Datum = iota
	Gauge
	Absolute
)

// A Unit converts between its own numbers and SI. The zero Unit is no unit.
type Unit struct {
	// Symbol is the unit as it was written.
	Symbol    string
	Dimension Dimension
	Datum     Datum

	factor, offset float64
	weighs         bool // holds a mass that people also use for its weight
}

// ToSI converts a value in this unit to SI.
func (u Unit) ToSI(value float64) float64 { return value*u.factor + u.offset }

// FromSI converts a value in SI to this unit.
func (u Unit) FromSI(si float64) float64 { return (si - u.offset) / u.factor }

// Factor is the size of the unit in SI. It converts a difference or an
// uncertainty, to which the zero point of °C or °F must not be added.
func (u Unit) Factor() float64 { return u.factor }

// IsZero tells whether u is no unit.
func (u Unit) IsZero() bool { return u.factor == 0 }

func (u Unit) String() string { return u.Symbol }

// SI returns the SI unit of a dimension.
func SI(d Dimension) Unit { return Unit{Symbol: d.Symbol(), Dimension: d, factor: 1} }

// Named returns a unit that this package does not know, such as pH. It converts nothing.
func Named(symbol string) Unit { return Unit{Symbol: symbol, Dimension: Other, factor: 1} }

// Must is ParseUnit for a symbol written in the program. It panics on an unknown one.
func Must(symbol string) Unit {
	u, err := ParseUnit(symbol)
	if err != nil {
		panic(err)
	}
	return u
}

// UnitOf reads a unit that must be of the wanted dimension; see Unit.As.
func UnitOf(text string, want Dimension) (Unit, error) {
	u, err := ParseUnit(text)
	if err != nil {
		return Unit{}, fmt.Errorf("%w; %s is in %s", err, want.withArticle(), want.usualUnits())
	}
	return u.As(want)
}

// As checks the unit's dimension, allowing the shorthand of the trade: lb or kg
// for its weight in a force, torque or pressure; m or ft (of water) for a
// pressure, and the reverse; 1/min for rpm. Hz is no shaft speed, since a drive's
// frequency differs from its motor's speed by the poles and the slip.
func (u Unit) As(want Dimension) (Unit, error) {
	if u.Dimension == want {
		return u, nil
	}
	factor := 0.0
	switch {
	case u.weighs && u.Dimension+Acceleration == want && (want == Force || want == Torque || want == Pressure):
		factor = StandardGravity
	case u.Dimension == Length && want == Pressure && (u.factor == 1 || u.factor == foot):
		factor = waterMetre
	case u.Dimension == Pressure && want == Length && isWaterColumn(u):
		factor = 1 / waterMetre
	case u.Dimension == Frequency && want == Speed && near(u.factor, 1.0/60):
		factor = 2 * math.Pi
	default:
		return Unit{}, mismatch(u, want)
	}
	return Unit{Symbol: u.Symbol, Dimension: want, Datum: u.Datum, factor: u.factor * factor}, nil
}

func isWaterColumn(u Unit) bool {
	for _, height := range []float64{1, 0.01, 0.001, foot, inch} {
		if near(u.factor, height*waterMetre) {
			return true
		}
	}
	return false
}

func near(a, b float64) bool { return math.Abs(a-b) <= 1e-12*math.Abs(b) }

func mismatch(u Unit, want Dimension) error {
	switch {
	case u.Symbol == "":
		return fmt.Errorf("the unit is missing; %s is in %s", want.withArticle(), want.usualUnits())
	case u.Dimension == Frequency && want == Speed:
		return fmt.Errorf("%s may be the drive's frequency, which is not the shaft's speed; use rpm or rev/s", u.Symbol)
	case u.Dimension == Length && want == Pressure:
		return fmt.Errorf("%s may be of water or of mercury; say which, as in mmH2O, mmHg, inH2O or inHg", u.Symbol)
	}
	return fmt.Errorf("%s is %s, but %s is needed; use %s",
		u.Symbol, u.Dimension.withArticle(), want.withArticle(), want.usualUnits())
}
