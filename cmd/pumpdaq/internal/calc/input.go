package calc

import (
	"fmt"
	"math"
	"strings"

	"pumpdaq/config/units"
)

// An Input is a quantity that a topic takes, as a flag.
type Input struct {
	Name    string
	Default string
	Repeats bool

	symbol, label, sample string
	hint                  string // adds to the label in the help
	kind                  *kind  // nil for text that the topic reads itself
	orKind                *kind
	limit                 limit
	required              bool
}

// Usage describes the input in a line.
func (in *Input) Usage() string {
	usage := "the " + in.label
	if in.hint != "" {
		usage += ", " + in.hint
	}
	if in.Default != "" {
		return fmt.Sprintf("%s (default %q)", usage, in.Default)
	}
	usage += fmt.Sprintf(", such as %q", in.sample)
	if in.required {
		usage += " (required)"
	}
	return usage
}

// needed returns a copy of an input that must be given.
func needed(in *Input) *Input {
	required := *in
	required.required = true
	return &required
}

type limit int

const (
	aboveZero limit = iota
	notNegative
	anySign
	share // above 0, and at most 1
	whole // from 1 to mostCount
)

const mostCount = 100

// An entry is one value of an input.
type entry struct {
	text  string
	value float64 // in SI
	kind  *kind
	datum units.Datum
}

func (in *Input) parse(text string) (entry, error) {
	e := entry{text: strings.TrimSpace(text), kind: in.kind}
	if in.kind == nil {
		return e, nil
	}
	q, err := quantityOf(text, in.kind)
	if err != nil && in.orKind != nil {
		if other, otherErr := quantityOf(text, in.orKind); otherErr == nil {
			q, e.kind, err = other, in.orKind, nil
		}
	}
	if err != nil {
		return e, err
	}
	e.value, e.datum = q.SI(), q.Unit.Datum

	var want string
	switch x := e.value; {
	case math.Abs(x) > 1e15 || x != 0 && math.Abs(x) < 1e-15:
		want = "of a size that occurs in pipes"
	case in.limit == aboveZero && x <= 0:
		want = "above zero"
	case in.limit == notNegative && x < 0:
		want = "zero or more"
	case in.limit == share && (x <= 0 || x > 1):
		want = "above 0 and at most 1, or 100 %"
	case in.limit == whole && (x < 1 || x > mostCount || x != math.Trunc(x)):
		want = fmt.Sprintf("a whole number from 1 to %d", mostCount)
	default:
		return e, nil
	}
	return e, fmt.Errorf("the %s must be %s, such as %q, not %q", in.label, want, in.sample, e.text)
}

// quantityOf also reads a pure number written as a fraction, such as 1/3.
func quantityOf(text string, k *kind) (units.Quantity, error) {
	if above, below, ok := strings.Cut(text, "/"); ok && k.dimension == units.Ratio {
		a, errA := units.ParseNumber(strings.TrimSpace(above))
		b, errB := units.ParseNumber(strings.TrimSpace(below))
		if errA == nil && errB == nil && b != 0 {
			return units.Quantity{Value: a / b, Unit: units.Must("1")}, nil
		}
	}
	return units.QuantityOf(text, k.dimension)
}

// A kind is a sort of quantity, and how it is written.
type kind struct {
	dimension units.Dimension
	// A key in JSON and CSV ends in suffix, and its value is in the unit stored.
	suffix, stored string
	metric, us     string // for people
}

var (
	pure      = &kind{units.Ratio, "", "", "", ""}
	percent   = &kind{units.Ratio, "_pct", "%", "%", "%"}
	length    = &kind{units.Length, "_m", "m", "m", "ft"}
	diameter  = &kind{units.Length, "_m", "m", "mm", "in"}
	velocity  = &kind{units.Velocity, "_m_s", "m/s", "m/s", "ft/s"}
	flowRate  = &kind{units.Flow, "_m3_s", "m3/s", "L/s", "gpm"}
	pressure  = &kind{units.Pressure, "_pa", "Pa", "kPa", "psi"}
	power     = &kind{units.Power, "_w", "W", "kW", "hp"}
	torque    = &kind{units.Torque, "_n_m", "N·m", "N·m", "lbf·ft"}
	rotation  = &kind{units.Speed, "_rpm", "rpm", "rpm", "rpm"}
	density   = &kind{units.Density, "_kg_m3", "kg/m3", "kg/m3", "lb/ft3"}
	viscosity = &kind{units.Viscosity, "_pa_s", "Pa·s", "mPa·s", "lbf·s/ft2"}
	kinematic = &kind{units.KinematicViscosity, "_m2_s", "m2/s", "mm2/s", "ft2/s"}
	// steepness is a head over the square of a flow.
	steepness = &kind{units.Length - 2*units.Flow, "_s2_m5", "s2/m5", "s2/m5", "s2/ft5"}

	angle        = &kind{dimension: units.Angle}
	temperature  = &kind{dimension: units.Temperature}
	acceleration = &kind{dimension: units.Acceleration}
)

// siUnit is the unit of the working.
func (k *kind) siUnit() string {
	if k == steepness {
		return k.stored
	}
	return k.dimension.Symbol()
}

func convert(si float64, unit string) float64 {
	if unit == "" {
		return si
	}
	return units.Must(unit).FromSI(si)
}
