package sim

import (
	"math"
	"testing"

	"pgregory.net/rapid"
)

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if ok := math.Abs(got-want) <= tolerance; !ok {
		t.Errorf("%s is %.6g, want %.6g ± %.2g", what, got, want, tolerance)
	}
}

func controlsAt(s Setting, faults ...Fault) Controls {
	c := Controls{Tank: Auto, Faults: faults}
	s.Apply(&c)
	return c
}

func TestPlanResemblesTheLab(t *testing.T) {
	// MEC E 403 pump lab, University of Alberta, 2024: L/s, per-pump head in m, N·m.
	lab := [][3]float64{
		{3.159, 2.908, 1.289}, {3.003, 3.164, 1.252}, {1.492, 5.095, 1.068}, {0, 5.493, 0.663},
		{4.858, 5.914, 2.431}, {4.749, 6.309, 2.431}, {2.911, 10.58, 2.137}, {0, 12.39, 1.252},
		{6.474, 9.715, 3.905}, {6.240, 11.22, 3.905}, {2.454, 20.76, 2.947}, {0, 21.76, 1.916},
		{7.266, 10.20}, {6.283, 10.90}, {2.217, 12.45}, {0, 12.50},
		{5.584, 9.981}, {5.449, 11.24}, {2.983, 22.13}, {0, 24.89},
	}
	plan := Plan()
	if len(plan) != len(lab) {
		t.Fatalf("the plan has %d points, want %d", len(plan), len(lab))
	}
	for i, s := range plan {
		truth, want := controlsAt(s).Truth(), lab[i]
		name := string(s.Arrangement) + " " + s.Label
		near(t, name+" flow", truth.Flow*1000, want[0], 0.06*want[0])
		// The lab's pumps in series, wide open, lie above its own curve for one pump.
		near(t, name+" head", truth.Head, want[1], 0.2*want[1])
		if s.Arrangement == Single {
			near(t, name+" head", truth.Head, want[1], 0.1*want[1])
			near(t, name+" torque", truth.Torque, want[2], 0.08*want[2])
		}
	}
}

func TestTruthFollowsTheTextbook(t *testing.T) {
	// K = 8/(π²g)·(1/Dd⁴ − 1/Ds⁴), for 1.5 in and 2 in; ρg at 20 °C.
	const k, weight = 26814.2, 9789.07
	for _, s := range Plan() {
		op := solve(controlsAt(s))
		h1, h2, velocityHead := op.rise[0]/weight, op.rise[1]/weight, k*op.Flow*op.Flow
		want := map[Arrangement]float64{
			Single:   h1 + velocityHead,
			Series:   h1 + h2 + 2*velocityHead,
			Parallel: (h1+h2)/2 + velocityHead/4,
		}[s.Arrangement]
		near(t, "head", op.Head, want, 1e-4*want)
		if s.Arrangement == Single {
			shaft := op.Torque * s.SpeedRPM * 0.1047198
			near(t, "efficiency", op.EfficiencyPct, 100*weight*op.Flow*want/shaft, 0.01)
		}
	}
}

func TestAnyControlsGiveAPossibleRig(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		c := Controls{
			SpeedRPM:    rapid.Float64Range(0, MaxSpeedRPM).Draw(t, "speed"),
			Valve:       rapid.Float64Range(0, 1).Draw(t, "valve"),
			Arrangement: rapid.SampledFrom([]Arrangement{Single, Series, Parallel}).Draw(t, "arrangement"),
			Faults:      rapid.SliceOfN(rapid.SampledFrom([]Fault{LostPrime, Cavitation, WeakPump}), 0, 2).Draw(t, "faults"),
		}
		truth := c.Truth()
		if ok := truth.Flow >= 0 && truth.Head >= 0 && truth.EfficiencyPct >= 0 && truth.EfficiencyPct < 100; !ok {
			t.Fatalf("impossible: %+v", truth)
		}
		c.Valve /= 2
		if throttled := c.Truth(); throttled.Flow > truth.Flow+1e-9 {
			t.Fatalf("closing the valve raised the flow from %g to %g", truth.Flow, throttled.Flow)
		}
	})
}

// Through a crack the pumps stay at shut-off, so the valve alone sets the flow:
// by the orifice law, in proportion to its opening.
func TestFlowThroughACrackFollowsTheOpening(t *testing.T) {
	for _, arrangement := range []Arrangement{Single, Series, Parallel} {
		for opening := 1e-3; opening > 1e-5; opening /= 2 {
			wider := Controls{SpeedRPM: 1026, Valve: opening, Arrangement: arrangement}
			narrower := wider
			narrower.Valve /= 2
			near(t, string(arrangement)+" flow ratio", wider.Truth().Flow/narrower.Truth().Flow, 2, 0.001)
		}
	}
}

func TestHydraulicFaults(t *testing.T) {
	for _, s := range Plan() {
		sound := solve(controlsAt(s))
		if dry := solve(controlsAt(s, LostPrime)); dry.Head > sound.Head/10 || dry.Flow > 0 {
			t.Errorf("%v: with no prime, %+v", s, dry.Truth)
		}
		starved := solve(controlsAt(s, Cavitation))
		if starved.Head >= sound.Head || starved.suction > -70e3 || sound.suction < -25e3 {
			t.Errorf("%v: cavitating %+v, sound %+v", s, starved, sound)
		}
		if weak := solve(controlsAt(s, WeakPump)); s.Arrangement == Single && weak != sound {
			t.Errorf("%v: the idle pump's wear changed the point", s)
		} else if s.Arrangement != Single && s.Valve == 0 {
			near(t, "the weak pump's share", weak.rise[1]/weak.rise[0], 0.6, 0.01)
		}
	}
}
