package turbine

import (
	"math"
	"testing"

	"pumpdaq/analysis/system"
)

// Unless a test says otherwise, expected values are lecture examples, recomputed with
// SciPy and fluids, and good to half of their last digit.

func near(t *testing.T, what string, got, want, within float64) {
	t.Helper()
	if !(math.Abs(got-want) <= within) {
		t.Errorf("%s is %.6g, want %g ± %g", what, got, want, within)
	}
}

const foot = 0.3048

func lectureWheel() Pelton {
	return Pelton{
		Fluid:   system.Fluid{Density: 1000, Gravity: 32.2 * foot},
		NetHead: 5330 * foot, VelocityCoefficient: 1, Deflection: math.Pi,
		BucketSpeed: 500 * 2 * math.Pi / 60 * 10.9 * foot / 2,
	}
}

func TestPelton(t *testing.T) {
	wheel := lectureWheel()
	work, err := wheel.Work()
	if err != nil {
		t.Fatal(err)
	}
	flow := 25000 * 745.7 / (1000 * work)
	near(t, "the flow in ft³/s", flow/(foot*foot*foot), 41.3, 0.05)
	near(t, "the jet in ft", wheel.JetDiameter(flow)/foot, 0.300, 0.0005)

	// The water leaves an ideal wheel at rest, having given up all of g·H.
	wheel.BucketSpeed = wheel.BestBucketSpeed()
	work, _ = wheel.Work()
	near(t, "the best efficiency", work/(wheel.Fluid.Gravity*wheel.NetHead), 1, 1e-12)
	wheel.Deflection = math.Pi / 2
	work, _ = wheel.Work()
	near(t, "that of flat paddles", work/(wheel.Fluid.Gravity*wheel.NetHead), 0.5, 1e-12)
}

func TestPeltonRange(t *testing.T) {
	for name, spoil := range map[string]func(*Pelton){
		"buckets outrun the jet": func(p *Pelton) { p.BucketSpeed = 200 },
		"no head":                func(p *Pelton) { p.NetHead = 0 },
		"Cv over 1":              func(p *Pelton) { p.VelocityCoefficient = 1.1 },
		"degrees for radians":    func(p *Pelton) { p.Deflection = 165 },
	} {
		wheel := lectureWheel()
		spoil(&wheel)
		if work, err := wheel.Work(); err == nil {
			t.Errorf("%s: got %v J/kg", name, work)
		}
	}
}

func lecturePenstock() Penstock {
	return Penstock{
		Fluid:     system.Fluid{Density: 1000, Viscosity: 1e-3, Gravity: 9.8},
		GrossHead: 200, Length: 500, Roughness: 0.045e-3, FittingsK: 1.5, OutletK: DraftTubeK(1.0 / 3), Efficiency: 0.82 * 0.90,
	}
}

func TestPenstock(t *testing.T) {
	p := lecturePenstock()
	must := func(d Duty, err error) Duty {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return d
	}
	sized := must(p.SizeForFlow(0.6))
	near(t, "the bore", sized.Bore, 0.369, 0.0005)
	near(t, "C_L", sized.LossCoefficient, 19.4, 0.05)
	near(t, "the power", sized.Power, 733e3, 500)
	near(t, "the flow for 733 kW", must(p.SizeForPower(733e3)).Flow, 0.6, 0.0005)
	near(t, "the power with a wider pipe", must(p.At(0.6, 0.4095)).Power, 787e3, 500)
	near(t, "the flow for 787 kW in it", must(p.AtPower(787e3, 0.4095)).Flow, 0.6, 0.0006)
}

func TestNozzleK(t *testing.T) {
	// By hand: (1/0.64 − 1)·16 = 9.
	k, err := NozzleK(0.8, 4)
	if near(t, "X", k, 9, 1e-12); err != nil {
		t.Error(err)
	}
	for _, bad := range [][2]float64{{0, 4}, {1.1, 4}, {0.98, 0.25}} {
		if _, err := NozzleK(bad[0], bad[1]); err == nil {
			t.Errorf("NozzleK%v is accepted", bad)
		}
	}
}

func TestPenstockRange(t *testing.T) {
	for name, try := range map[string]func(Penstock) (Duty, error){
		"more loss than head":  func(p Penstock) (Duty, error) { return p.At(0.6, 0.1) },
		"more power than peak": func(p Penstock) (Duty, error) { return p.AtPower(2e6, 0.4095) },
		"no flow":              func(p Penstock) (Duty, error) { return p.SizeForFlow(0) },
		"an ocean":             func(p Penstock) (Duty, error) { return p.SizeForFlow(1e9) },
		"too rough":            func(p Penstock) (Duty, error) { p.Roughness = 0.1; return p.AtPower(1e3, 0.4) },
		"per cent":             func(p Penstock) (Duty, error) { p.Efficiency = 82; return p.SizeForPower(1e6) },
		"negative loss":        func(p Penstock) (Duty, error) { p.FittingsK = -1; return p.At(0.6, 0.4) },
	} {
		if duty, err := try(lecturePenstock()); err == nil {
			t.Errorf("%s: got %+v", name, duty)
		}
	}
}
