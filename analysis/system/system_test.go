package system

import (
	"errors"
	"flag"
	"math"
	"os"
	"testing"

	"pgregory.net/rapid"

	"pumpdaq/config"
)

// The property tests are seeded, unless -rapid.seed says otherwise.
func TestMain(m *testing.M) {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		panic(err)
	}
	os.Exit(m.Run())
}

// Unless a test says otherwise, its expected values are textbook cases recomputed with SciPy and
// Python's fluids package. Each tolerance is half the last digit given.

const (
	foot   = 0.3048
	gpm    = 3.785411784e-3 / 60
	psi    = 6894.757293168
	mmHg   = 133.322387415
	litreM = 1e-3 / 60
)

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %.6g, want %g ± %g", what, got, want, tolerance)
	}
}

// parabola is the pump H = shutOff + rise·Q − fall·Q², with data up to a flow.
type parabola struct{ shutOff, rise, fall, upTo float64 }

func (p parabola) At(flow float64) float64   { return p.shutOff + p.rise*flow - p.fall*flow*flow }
func (p parabola) Range() (float64, float64) { return 0, p.upTo }

func TestFrictionFactor(t *testing.T) {
	near(t, "laminar", FrictionFactor(1000, 0.01), 0.064, 1e-15)
	// From a Moody chart: a smooth pipe, and a wholly rough one.
	near(t, "smooth", FrictionFactor(1e5, 0), 0.0180, 5e-5)
	near(t, "rough", FrictionFactor(1e8, 0.01), 0.038, 5e-4)
	for _, outside := range [][2]float64{{0, 0}, {-5, 0}, {1e5, -1e-3}, {1e5, 0.5}, {math.NaN(), 0}} {
		if f := FrictionFactor(outside[0], outside[1]); !math.IsNaN(f) {
			t.Errorf("Re %g, ε/D %g gives %g", outside[0], outside[1], f)
		}
	}
	if got := [3]Regime{RegimeAt(2299), RegimeAt(2300), RegimeAt(4000)}; got != [3]Regime{Laminar, Transitional, Turbulent} {
		t.Errorf("regimes %v", got)
	}
}

func TestFrictionFactorSolvesColebrook(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		reynolds, roughness := math.Pow(10, rapid.Float64Range(3.37, 9).Draw(t, "log Re")), rapid.Float64Range(0, 0.1).Draw(t, "ε/D")
		root := math.Sqrt(FrictionFactor(reynolds, roughness))
		if residual := 1/root + 2*math.Log10(roughness/3.7+2.51/(reynolds*root)); !(math.Abs(residual) < 1e-10) {
			t.Fatalf("residual %g", residual)
		}
	})
}

// The loop of the ENGR30002 pump lab, 2020.
func TestLabLoop(t *testing.T) {
	near(t, "contraction", ContractionK(0.025, 0.020), 0.18, 1e-12)
	near(t, "expansion", ExpansionK(0.020, 0.025), 0.1296, 1e-12)
	loop := Piping{Fluid: Fluid{Density: 998.21, Viscosity: 0.001, Gravity: 9.8}, System: config.System{Pipes: []config.Pipe{
		{Length: 1.30, Bore: 0.025, Roughness: 1.5e-6, Fittings: []config.Fitting{{LengthRatio: 40, Count: 2}, {LengthRatio: 7}, {K: 0.5}, {K: 1}}},
		{Length: 0.39, Bore: 0.020, Roughness: 1.5e-6, Fittings: []config.Fitting{{K: 0.18}, {K: 0.1296}}},
	}}}
	for flow, want := range map[float64]float64{0: 0, 20.20: 0.1736, 30.30: 0.3658, 37.87: 0.5524} {
		near(t, "head", loop.At(flow*litreM), want, 5e-5)
		pipes := loop.Itemise(flow * litreM)
		near(t, "sum of the items", pipes[0].Loss()+pipes[1].Loss(), want, 5e-5)
		if len(pipes[0].Losses) != 5 || len(pipes[1].Losses) != 3 {
			t.Errorf("items %v", pipes)
		}
	}
}

func TestHeadRise(t *testing.T) {
	oil := Fluid{Density: 900, Gravity: 9.81}
	near(t, "head", oil.HeadRise(120*gpm, Tap{Pressure: -95 * mmHg, Bore: 0.110}, Tap{Pressure: 80e3, Bore: 0.055, Height: 0.5}), 11.5, 0.05)
}

func TestNPSH(t *testing.T) {
	warm, err := FluidOf(&config.Rig{Gravity: 9.80665}, 273.15+37.78)
	if err != nil {
		t.Fatal(err)
	}
	near(t, "NPSHa", warm.NPSHAvailable(14.7*psi, 12*foot, 6*foot)/foot, 13.9, 0.05)

	// The same 6 ft from a suction pipe, and a discharge pipe that must not count.
	flow := math.Sqrt(2*9.80665*6*foot) * math.Pi / 4 * 0.01
	piping := Piping{Fluid: warm, System: config.System{SurfacePressure: 14.7 * psi, Pipes: []config.Pipe{
		{Side: config.SuctionSide, Bore: 0.1, Fittings: []config.Fitting{{K: 1}}},
		{Side: config.DischargeSide, Bore: 0.1, Fittings: []config.Fitting{{K: 9}}},
	}}}
	if npsh := piping.NPSHAvailable(flow); !math.IsNaN(npsh) {
		t.Errorf("%g m without a lift", npsh)
	}
	piping.SuctionLift = new(12 * foot)
	near(t, "NPSHa of the piping", piping.NPSHAvailable(flow)/foot, 13.9, 0.05)
	near(t, "greatest lift for an NPSHr of 12 ft", piping.GreatestLift(flow, 12*foot)/foot, 12+1.9, 0.05)
}

func TestFluidOf(t *testing.T) {
	rig := &config.Rig{Fluid: config.Fluid{Density: 900, KinematicViscosity: 1e-4}}
	if _, err := FluidOf(rig, 400); err == nil {
		t.Error("water has no vapour pressure to lend at 400 K")
	}
	rig.Fluid.VapourPressure = 100
	oil, err := FluidOf(rig, 400)
	if err != nil {
		t.Fatal(err)
	}
	near(t, "viscosity", oil.Viscosity, 0.09, 1e-12)
}

func onePipe(static, length, bore, k float64, fluid Fluid) Piping {
	return Piping{Fluid: fluid, System: config.System{StaticHead: static, Pipes: []config.Pipe{
		{Length: length, Bore: bore, FrictionFactor: 0.02, Fittings: []config.Fitting{{K: k}}},
	}}}
}

func TestSystemConstant(t *testing.T) {
	piping := onePipe(30*foot, 100*foot, 8*0.0254, 13.2, Fluid{Density: 1000, Gravity: 32.2 * foot})
	near(t, "H at 1 ft³/s", piping.At(foot*foot*foot)/foot, 30+2.06, 0.005)
	piping.PressureDifference = 1000 * 32.2 * foot * foot
	near(t, "static head with 1 ft of pressure", piping.Static()/foot, 31, 1e-12)
}

func TestPipeline(t *testing.T) {
	line := onePipe(10, 300, 0.4, 1.65, Fluid{Density: 1000, Viscosity: 1.31e-3, Gravity: 9.8})
	line.Pipes[0].FrictionFactor, line.Pipes[0].Roughness = 0, 0.12e-3
	for flow, want := range map[float64]float64{0.1: 10.47, 0.3: 13.95, 0.5: 20.75, 0.7: 30.87} {
		near(t, "head", line.At(flow), want, 0.005)
	}
}

func TestOperatingPointAndThrottling(t *testing.T) {
	piping := onePipe(33, 30, 0.1, 1, Fluid{Density: 1000, Gravity: 9.8})
	for _, dataEnd := range []float64{0.2, 0.01} {
		pump := parabola{52, 0, 1010, dataEnd}
		flow, err := piping.OperatingFlow(pump)
		if err != nil {
			t.Fatal(err)
		}
		near(t, "flow", flow, 0.05286, 5e-6)
		half, err := piping.TurnDown(pump, flow/2)
		if err != nil {
			t.Fatal(err)
		}
		near(t, "throttled head", half.ThrottledHead, 51.3, 0.05)
		near(t, "valve K", 1+half.AddedK, 25.7, 0.05)
		// By hand: the surplus 19·(1 − Q²/Q₀²) is 14.25 m at half flow, and 52·r² = 52 − 14.25.
		near(t, "wasted power", half.WastedPower, 9800*0.02643*14.25, 1)
		near(t, "speed ratio", half.SpeedRatio, math.Sqrt(37.75/52), 1e-9)
		if _, err := piping.TurnDown(pump, 1.01*flow); !errors.Is(err, ErrNotLower) {
			t.Errorf("above the operating point: %v", err)
		}
	}
}

func TestOddMeetings(t *testing.T) {
	level := func(static float64) Piping {
		return Piping{Fluid: Fluid{Density: 1000, Gravity: 9.8}, System: config.System{StaticHead: static}}
	}
	// 10 + 4Q − Q² is 13 at Q = 1, where it still rises, and at Q = 3.
	flow, err := level(13).OperatingFlow(parabola{10, 4, 1, 5})
	if err != nil {
		t.Fatal(err)
	}
	near(t, "stable flow", flow, 3, 1e-9)
	if _, err := level(15).OperatingFlow(parabola{10, 4, 1, 5}); !errors.Is(err, ErrTooLittleHead) {
		t.Errorf("a weak pump: %v", err)
	}
	if _, err := level(1).OperatingFlow(parabola{10, -4, -1, 1}); !errors.Is(err, ErrNoMeeting) {
		t.Errorf("a curve that turns up: %v", err)
	}
	if downhill, err := level(-5).TurnDown(parabola{10, 0, 1, 5}, 1); err != nil || !math.IsNaN(downhill.SpeedRatio) {
		t.Errorf("a flow that gravity exceeds: %+v, %v", downhill, err)
	}
}
