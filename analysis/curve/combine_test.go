package curve

import (
	"math"
	"testing"
)

// parabola is H = shutOff − k·Q², known down to no head.
type parabola struct{ shutOff, k float64 }

func (p parabola) At(flow float64) float64    { return p.shutOff - p.k*flow*flow }
func (p parabola) Range() (low, high float64) { return 0, math.Sqrt(p.shutOff / p.k) }

// The expected values in this file are worked by hand, unless a test names another source.
func TestUnlikePumpsCombine(t *testing.T) {
	strong, weak := parabola{25, 1}, parabola{13, 1}
	both := Series(strong, weak)
	near(t, "head in series", both.At(2), 21+9, 1e-12)
	if Covers(both, 4) {
		t.Error("the range in series goes beyond the weaker pump's")
	}
	both = Parallel(strong, weak)
	near(t, "head in parallel, at 4 + 2", both.At(6), 9, 1e-9)
	near(t, "head with the weak pump shut out", both.At(3), 16, 1e-9)
	near(t, "shut-off head", both.At(0), 25, 1e-12)
	_, high := both.Range()
	near(t, "greatest flow", high, 5+math.Sqrt(13), 1e-9)
	near(t, "flow at 16 m", FlowAt(strong, 16), 3, 1e-9)
	near(t, "flow above shut-off head", FlowAt(weak, 16), 0, 0)
}

func TestAffinityLaws(t *testing.T) {
	duty := Duty{Flow: 1, Head: 1, Power: 1, NPSH: 1}
	if got, want := duty.Homologous(3, 2), (Duty{24, 36, 864, 36}); got != want {
		t.Errorf("homologous: %v, want %v", got, want)
	}
	if got, want := duty.Trimmed(3, 0.5), (Duty{1.5, 2.25, 3.375, 9}); got != want {
		t.Errorf("trimmed: %v, want %v", got, want)
	}
	faster := AtSpeed(parabola{25, 1}, 2)
	near(t, "head at twice the speed", faster.At(6), 4*16, 1e-12)
	if !Covers(faster, 10) || Covers(faster, 10.1) {
		t.Error("the range does not follow the speed")
	}
}

// The figures were checked with Python's fluids package.
func TestSpecificSpeed(t *testing.T) {
	near(t, "without dimension", SpecificSpeed(120*math.Pi, 0.0054, 19.2, 9.81), 0.545, 1e-3)
	near(t, "in US units", SpecificSpeedUS(120*math.Pi, 0.0054, 19.2), 1490, 1e-3)
}

func TestCrossingIsTheStableOne(t *testing.T) {
	flow, ok := Crossing(func(q float64) float64 { return -(q - 1) * (q - 3) }, 0, 5)
	near(t, "the crossing", flow, 3, 1e-9)
	if _, found := Crossing(func(float64) float64 { return -1 }, 0, 5); !ok || found {
		t.Errorf("found %v and %v, want true and false", ok, found)
	}
}
