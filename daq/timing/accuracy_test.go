package timing

import (
	"flag"
	"fmt"
	"math"
	"slices"
	"testing"
)

var traces = flag.Int("traces", 40, "how many traces of each kind the accuracy tests draw")

// A score compares fills with their benches' true flows, in per cent.
type score struct {
	errors, u95s     []float64
	covered, flagged int
}

func (s *score) add(t *testing.T, name string, b *bench, target float64) {
	t.Helper()
	fills := fillsOf(b.trace(), target)
	if len(fills) != 1 {
		t.Errorf("%s at %.3f kg/s: want one fill, got %+v", name, b.flow, fills)
		return
	}
	f := fills[0]
	s.errors, s.u95s = append(s.errors, 100*(f.MassFlow/b.flow-1)), append(s.u95s, 100*f.MassFlowU95/b.flow)
	if math.Abs(f.MassFlow-b.flow) <= f.MassFlowU95 {
		s.covered++
	}
	if len(f.Flags) > 0 {
		s.flagged++
	}
}

func (s *score) rms() float64 {
	var squares float64
	for _, e := range s.errors {
		squares += e * e
	}
	return math.Sqrt(squares / float64(len(s.errors)))
}

func (s *score) coverage() float64  { return 100 * float64(s.covered) / float64(len(s.errors)) }
func (s *score) medianU95() float64 { return slices.Sorted(slices.Values(s.u95s))[len(s.u95s)/2] }

func (s *score) String() string {
	return fmt.Sprintf("%d fills, RMS error %.4f %%, worst %.3f %%, median u95 %.4f %% covering %.1f %%, %d flagged",
		len(s.errors), s.rms(), max(slices.Max(s.errors), -slices.Min(s.errors)), s.medianU95(), s.coverage(), s.flagged)
}

func TestAccuracy(t *testing.T) {
	var all score
	for _, kind := range kinds {
		var s score
		for seed := range *traces {
			s.add(t, fmt.Sprint(kind, seed), newBench(kind, seed), target)
		}
		t.Logf("%-8s %v", kind, &s)
		all = score{append(all.errors, s.errors...), append(all.u95s, s.u95s...), all.covered + s.covered, all.flagged + s.flagged}
	}
	t.Logf("%-8s %v", "all", &all)
	if all.rms() > 0.022 || all.coverage() < 90 || all.coverage() > 99.5 || all.medianU95() > 0.1 || all.flagged > len(all.errors)/500 {
		t.Errorf("want at most 0.022 %% RMS, a median u95 of at most 0.1 %% that covers 90 to 99.5 %%, and no flags; got %v", &all)
	}
}
