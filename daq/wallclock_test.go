package daq

import (
	"encoding/csv"
	"slices"
	"strings"
	"testing"
	"time"
)

// A Pi has no battery clock, and jumps when it first hears a time server.
func TestAStepOfTheWallClockChangesNoDurationAndNoOrder(t *testing.T) {
	usual := wallTime
	t.Cleanup(func() { wallTime = usual })
	var steady []string
	for _, step := range []time.Duration{0, time.Hour, -time.Hour} {
		wallTime = usual
		l := newLab(t, instrumented)
		l.take(PointRequest{})
		l.begin(PointRequest{Trials: 1})
		l.pass(2)
		l.inflow = 2
		l.pass(8)
		wallTime = func() time.Time { return usual().Add(step) }
		l.pass(10)
		l.inflow = 0
		l.pass(4)
		_, err := l.FinishRun(l.id)
		must(t, err)

		points, err := csv.NewReader(strings.NewReader(l.table("points", nil))).ReadAll()
		must(t, err)
		samples, err := csv.NewReader(strings.NewReader(l.table("samples", nil))).ReadAll()
		must(t, err)
		var got []string
		for _, row := range points[1:] {
			got = append(got, row[slices.Index(points[0], "fill_time_s")])
		}
		if !slices.Equal(got, []string{"10", "15"}) { // 30 kg at 3 and at 2 kg/s
			t.Errorf("after a step of %v the fills took %v s", step, got)
		}
		for _, row := range samples {
			got = append(got, strings.Join(row[1:], ",")) // all but the time of day
		}
		if step == 0 {
			steady = got
		} else if !slices.Equal(got, steady) {
			t.Errorf("a step of %v changes the samples", step)
		}
	}
}
