package scale

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"pumpdaq/config"
	"pumpdaq/daq/timing"
)

// These tests take frames through the driver to the fill timer, since what is right
// for some faults of a scale shows only in the fill.

const (
	kgPerPound = 0.45359237
	// The tank rests at 30 lb, and fills from 3 s to 28 s.
	poundsPerSecond = 9.13
	trueFlow        = poundsPerSecond * kgPerPound
)

func tankPounds(seconds float64) float64 { return 30 + poundsPerSecond*min(max(seconds-3, 0), 25) }

func movingLine(pounds float64) string { return fmt.Sprintf("US,GS,+%7.1flb\r\n", pounds) }

// timeFills streams a line each period for 32 s, with old waiting in the port.
func timeFills(t *testing.T, old string, period time.Duration, line func(seconds float64) string) (fills []timing.Fill) {
	onBench(t, config.Bus{Protocol: config.STGS}, old, nil, func(t *testing.T, b *bench) {
		for at := time.Duration(0); at < 32*time.Second; at += period {
			b.Send(line(at.Seconds()))
			time.Sleep(period)
		}
		timer := timing.New(200 * kgPerPound)
		for _, s := range b.take() {
			if s.Fault != nil {
				t.Fatal(s.Fault)
			}
			if fill, ok := timer.Add(s.At, s.Raw*map[string]float64{"kg": 1, "lb": kgPerPound}[s.Unit]); ok {
				fills = append(fills, fill)
			}
		}
		if fill, ok := timer.Flush(); ok {
			fills = append(fills, fill)
		}
	})
	return fills
}

func isRight(fill timing.Fill) bool { return math.Abs(fill.MassFlow/trueFlow-1) < 0.001 }

func TestABurstOfOldLinesDoesNotStartTheTimer(t *testing.T) {
	var old strings.Builder
	for i := range 300 {
		old.WriteString(movingLine(tankPounds(float64(i) / 10)))
	}
	if fills := timeFills(t, old.String(), tick, func(float64) string { return movingLine(258.2) }); len(fills) > 0 {
		t.Errorf("got %+v", fills)
	}
}

func TestFillsThatMustBeRight(t *testing.T) {
	for name, line := range map[string]func(float64) string{
		"in motion throughout": func(s float64) string { return movingLine(tankPounds(s)) },
		"a knock above the target": func(s float64) string {
			if math.Abs(s-12) < 0.01 {
				return movingLine(290)
			}
			return movingLine(tankPounds(s))
		},
		"switched to kg": func(s float64) string {
			if s > 12 {
				return fmt.Sprintf("US,GS,+%7.2fkg\r\n", tankPounds(s)*kgPerPound)
			}
			return movingLine(tankPounds(s))
		},
	} {
		fills := timeFills(t, "", tick, line)
		if len(fills) != 1 || !isRight(fills[0]) || len(fills[0].Flags) > 0 || fills[0].End < 24*time.Second {
			t.Errorf("%s: got %+v, want %.5f kg/s", name, fills, trueFlow)
		}
	}
}

func TestATareDuringAFillGivesTheRightFlowOrAFlag(t *testing.T) {
	fills := timeFills(t, "", tick, func(s float64) string {
		if s > 12 {
			return fmt.Sprintf("US,NT,+%7.1flb\r\n", tankPounds(s)-tankPounds(12))
		}
		return movingLine(tankPounds(s))
	})
	if len(fills) == 0 {
		t.Error("there is no fill")
	}
	for _, fill := range fills {
		if !isRight(fill) && len(fill.Flags) == 0 {
			t.Errorf("got %+v, want %.5f kg/s", fill, trueFlow)
		}
	}
}

// Were each line counted as a conversion, the uncertainty would be 0.57 of what it
// is, and would cover the truth three times in four.
func TestFiftyLinesASecondCarryingSixteenConversions(t *testing.T) {
	const runs, noisePounds = 20, 0.5
	covered, bias := 0, 0.0
	for run := range uint64(runs) {
		fills := timeFills(t, "", 20*time.Millisecond, func(s float64) string {
			conversion := math.Floor(s * 16)
			noise := rand.New(rand.NewPCG(run, uint64(conversion))).NormFloat64()
			return movingLine(tankPounds(conversion/16) + noisePounds*noise)
		})
		if len(fills) != 1 {
			t.Fatalf("got %+v", fills)
		}
		if bias += (fills[0].MassFlow/trueFlow - 1) / runs; math.Abs(fills[0].MassFlow-trueFlow) <= fills[0].MassFlowU95 {
			covered++
		}
	}
	if covered < runs*9/10 || math.Abs(bias) > 3e-4 {
		t.Errorf("the uncertainty covers the truth in %d of %d fills, and the bias is %.2g", covered, runs, bias)
	}
}
