package report

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"pumpdaq/analysis"
	"pumpdaq/analysis/chart"
	"pumpdaq/analysis/export"
	"pumpdaq/config/units"
)

type optional = analysis.Optional

var some = analysis.Some

// nan lets an absent value run through arithmetic, until some turns it back.
func nan(o optional) float64 { return o.Or(math.NaN()) }

// A unitSet has the unit in which the report gives each kind of quantity.
type unitSet struct {
	chart.Units
	us                                                       bool
	size, torque, mass, pressure, density, velocity, gravity chart.Unit
}

// The units that are the same in SI and US. The study gives RPM and Pct fields in the last two already.
var (
	pure    = chart.Unit{}
	seconds = chart.Unit{Symbol: "s"}
	rpm     = chart.Unit{Symbol: "rpm", Size: math.Pi / 30}
	inRPM   = chart.Unit{Symbol: "rpm"}
	inPct   = chart.Unit{Symbol: "%"}
)

func unitsFor(results []analysis.Result, us bool) unitSet {
	either := func(si, customary string) chart.Unit {
		if us {
			si = customary
		}
		return chart.Unit{Symbol: si, Size: units.Must(si).Factor()}
	}
	return unitSet{
		Units: chart.UnitsFor(results, us), us: us,
		size: either("mm", "in"), torque: either("N·m", "lbf·ft"), mass: either("kg", "lb"), pressure: either("kPa", "psi"),
		density: either("kg/m³", "lb/ft³"), velocity: either("m/s", "ft/s"), gravity: either("m/s²", "ft/s²"),
	}
}

func (u unitSet) temperature(kelvin float64) string {
	unit := units.Must("°C")
	if u.us {
		unit = units.Must("°F")
	}
	return digits(math.Round(unit.FromSI(kelvin)*100)/100, 6) + " " + unit.Symbol
}

// typeset uses the true minus sign, but not in an exponent that a calculator may be given.
var typeset = strings.NewReplacer("e-", "e-", "-", "−").Replace

// rounded writes a value in a unit, to its uncertainty.
func rounded(value, u95 optional, unit chart.Unit) string {
	return typeset(export.Rounded(value.Times(unit.FromSI(1)), u95.Times(unit.FromSI(1))))
}

func printed(format string, value optional) string {
	switch x, ok := value.Get(); {
	case !ok:
		return ""
	case math.Abs(x) >= 1e9:
		return digits(x, 3)
	default:
		return typeset(fmt.Sprintf(format, x))
	}
}

// digits writes at most so many significant digits, with an exponent only for an extreme size.
func digits(x float64, significant int) string {
	if !some(x).Known() {
		return ""
	}
	text := strconv.FormatFloat(some(x).Or(0), 'g', significant, 64)
	if size := math.Abs(x); size >= 1e-6 && size < 1e9 {
		kept, _ := strconv.ParseFloat(text, 64)
		text = strconv.FormatFloat(kept, 'f', -1, 64)
	}
	return typeset(text)
}

// twoDigits writes an uncertainty, and keeps a final zero.
func twoDigits(limit float64) string {
	if !(limit >= 1e-6 && limit < 1e9) {
		return digits(limit, 2)
	}
	return strconv.FormatFloat(limit, 'f', max(0, 1-int(math.Floor(math.Log10(limit*1.005)))), 64)
}

// withUnit writes a constant, to six digits.
func withUnit(si float64, unit chart.Unit) string {
	return strings.TrimSpace(digits(unit.FromSI(si), 6) + " " + unit.Symbol)
}

func plural(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// pointList is "3" or "1–4, 9", for numbers in order.
func pointList(numbers []int) string {
	var runs []string
	for i := 0; i < len(numbers); i++ {
		first := numbers[i]
		for i+1 < len(numbers) && numbers[i+1] == numbers[i]+1 {
			i++
		}
		run := strconv.Itoa(first)
		if numbers[i] != first {
			run += "–" + strconv.Itoa(numbers[i])
		}
		runs = append(runs, run)
	}
	return strings.Join(runs, ", ")
}
