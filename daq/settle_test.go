package daq

import (
	"fmt"
	"math"
	"testing"
)

// The valve shuts around the moment of the tap, and the head rises from 4 m to 5 m, which is
// then the only right answer.
func TestAnAverageHoldsNothingOfTheLastSetting(t *testing.T) {
	for _, lagS := range []float64{0.01, 0.3} {
		for tap := -8; tap <= 20; tap += 4 { // tenths of a second after the valve moves
			t.Run(fmt.Sprintf("lag %g s, tap at %d", lagS, tap), func(t *testing.T) {
				l := newLab(t, instrumented)
				for tick := -50; tick < 120; tick++ {
					if tick == tap {
						l.begin(PointRequest{Valve: "closed"})
					}
					l.raw["dp1"] = 49050 - 9810*math.Exp(-max(float64(tick)/10, 0)/lagS)
					l.pass(0.1)
				}
				wantNear(t, "head", l.last().Head.Value, 5, 1e-4)
				wantFlags(t, l.last())
			})
		}
	}
}

// Starting over here would store the open valve's head as that of shut-off, with no flag.
func TestAValveOpenedLateInAnAverageIsFlagged(t *testing.T) {
	l := newLab(t, instrumented)
	l.begin(PointRequest{Valve: "closed"})
	l.pass(4)
	l.raw["dp1"] *= 0.8
	l.pass(1.1)
	wantFlags(t, l.last(), "dp1-unsteady")
}

func TestAnAverageStartsOverOnlyOnce(t *testing.T) {
	l := newLab(t, instrumented)
	l.begin(PointRequest{Valve: "closed"})
	l.raw["dp1"] *= 1.2
	l.pass(1)
	l.wantPhase(Settling)
	l.pass(2.5)
	l.wantPhase(Averaging)
	l.raw["dp1"] /= 1.2
	l.pass(4)
	wantFlags(t, l.last(), "dp1-unsteady")
}
