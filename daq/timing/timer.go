// Package timing replaces the stopwatch: it finds each steady rise in a scale's
// readings, and takes the mass flow from a fit over it.
//
// A Timer follows the readings with medians, which is cheap and says only when a
// rise begins and ends. The rise is then fitted once, by least squares.
package timing

import (
	"math"
	"slices"
	"time"
)

// Times in seconds.
const (
	reviewEvery    = 0.2
	shortestWindow = 2.0
	longestWindow  = 512.0
	// A rise that goes on is cut off at overrun, but not before it has lasted ampleTime.
	ampleTime = 20.0
)

// Masses as shares of the target.
const (
	noticeable  = 0.03 // a change that counts as movement
	windowShare = 0.08 // the rise over which its end is judged
	overrun     = 1.3
	dumped      = 0.5 // a sudden fall that empties the tank after a whole fill, and is a tare before that
	enough      = 0.9 // what the readings may show of a whole fill, when they are few
)

// heaviest, in kg, is beyond any scale, and keeps sums of squares finite.
const heaviest = 1e12

// A Timer turns a scale's readings into fills. It reads no clock, and is not
// safe for concurrent use.
type Timer struct {
	target float64
	state  State
	past   history
	rise   *rise // nil unless the scale is rising

	// origin is the time of the first reading; the others count from it in seconds.
	origin, latest time.Duration
	reviewed       float64
	// gained and rate outlast the rise, until the tank drains.
	gained, rate, fullLevel float64
}

// A rise is the fill in progress.
type rise struct {
	start float64
	seen  float64 // when it was last seen rising
	level float64 // kg at the last review
	top   float64 // the highest level since the last tare
	timed bool    // it overran, and its fill has been returned
}

// New returns a Timer for fills of target kg, which must be positive.
func New(target float64) *Timer { return &Timer{target: target, state: Waiting} }

// Add takes the next reading, and returns a fill when this reading completes one:
// once the rise has plainly ended, or has gone 30 % past the target and lasted 20 s.
// A reading that is not finite, or is older than the one before, is ignored.
func (tm *Timer) Add(at time.Duration, kg float64) (Fill, bool) {
	if !(math.Abs(kg) < heaviest) {
		return Fill{}, false
	}
	if len(tm.past.series) == 0 {
		tm.origin, tm.reviewed = at, 0
	} else if at < tm.latest {
		return Fill{}, false
	}
	tm.latest = at
	tm.past.add(reading{(at - tm.origin).Seconds(), kg}, tm.rise != nil && !tm.rise.timed)

	now := tm.past.last().t
	elapsed := now - tm.reviewed
	if elapsed < 0.9*reviewEvery {
		return Fill{}, false
	}
	tm.reviewed = now
	if tm.rise == nil {
		tm.watch(now)
		return Fill{}, false
	}
	return tm.follow(now, elapsed)
}

// Flush ends the rise in progress, as at the end of a log, and returns its fill if
// it amounts to one. The Timer is then as new.
func (tm *Timer) Flush() (fill Fill, ok bool) {
	if tm.rise != nil {
		fill, ok = tm.finish()
	}
	*tm = *New(tm.target)
	return fill, ok
}

// Status reports the progress after the last reading.
func (tm *Timer) Status() Status {
	status := Status{State: tm.state}
	if tm.state == Filling || tm.state == Full {
		status.Gained, status.Rate = tm.gained, tm.rate
	}
	if tm.state == Filling {
		status.ToGo = seconds(max(tm.target-tm.gained, 0) / tm.rate)
	}
	return status
}

// movement finds the shortest window, up to longest, over which the scale has moved
// noticeably and steadily one way. Its slope is zero if there is none.
func (tm *Timer) movement(now, longest float64) (slope, window float64) {
	s := tm.past.series
	for length := shortestWindow; length <= longest && length < 2*s.duration(); length *= 2 {
		window = min(length, s.duration())
		if window < shortestWindow || len(s)-s.index(now-window-1e-6) < 3 {
			continue
		}
		t := s.trend(now-window, now)
		least := max(noticeable*tm.target/window, math.Abs(t.median)/2)
		if t.low > least || t.high < -least {
			return t.median, window
		}
	}
	return 0, 0
}

// watch looks for the start of a rise, and follows the draining until then.
func (tm *Timer) watch(now float64) {
	slope, window := tm.movement(now, longestWindow)
	switch {
	case slope > 0:
		tm.begin(now, slope, window)
	case slope < 0:
		tm.state = Draining
		tm.past.forgetBefore(now - window - tm.past.period())
	case tm.state != Full || tm.past.level(0) < tm.fullLevel-tm.target/2:
		tm.state = Waiting
	}
}

func (tm *Timer) begin(now, rate, window float64) {
	// Slosh or a knock may have hidden the first seconds, so look further back.
	lookBack := now - 3*window - 2*tm.past.period()
	tm.rate = rate
	run := tm.past.between(lookBack, now).rising(rate, tm.chord())
	if len(run) == 0 || run.last().t < now-window {
		return
	}
	start, level := run[0], tm.past.level(rate)
	tm.state = Filling
	tm.gained = min(max(level-start.m, 0), rate*(now-start.t))
	tm.rise = &rise{start: start.t, seen: now, level: level, top: level}
	tm.past.forgetBefore(start.t - window)
}

// window is how many seconds of readings show whether a rise at rate goes on.
func (tm *Timer) window(rate float64) float64 {
	return max(3, windowShare*tm.target/rate, 8*tm.past.period())
}

// follow reviews the rise in progress.
func (tm *Timer) follow(now, elapsed float64) (Fill, bool) {
	r, window := tm.rise, tm.window(tm.rate)
	recent := tm.past.trend(max(now-window, r.start), now)
	sudden, _ := tm.movement(now, window/2)
	if recent.median >= tm.rate/sameRise {
		r.seen = now
	}
	// A knock on top of slosh can hide the rise for a moment.
	if now-r.seen > window/5 || math.Abs(sudden) > tm.rate*sameRise {
		return tm.finish()
	}

	// A jump is a tare or a knock, not water.
	level := tm.past.level(tm.rate)
	if r.top = max(r.top, level); level < r.top-dumped*tm.target {
		if r.timed || slices.ContainsFunc(tm.run().betweenFalls(dumped*tm.target), tm.isWhole) {
			return tm.finish()
		}
		r.top = level
	}
	if expected := tm.rate * elapsed; math.Abs(level-r.level-expected) < noticeable*tm.target+expected {
		tm.gained = max(tm.gained+level-r.level, 0)
	}
	r.level = level
	if tm.gained >= tm.target {
		tm.state, tm.fullLevel = Full, level
	}
	if r.timed {
		return Fill{}, false
	}
	if whole := tm.past.trend(r.start, now); whole.low > 0 {
		tm.rate = whole.median
	}
	if tm.gained < overrun*tm.target || now-r.start < ampleTime {
		return Fill{}, false
	}
	r.timed = true
	return tm.measure(tm.run())
}

// run is the readings of the rise in progress, from knee to knee.
// A tank that is emptied in a moment must not join two fills into one.
func (tm *Timer) run() series {
	run := tm.past.rising(tm.rate, tm.chord())
	if parts := run.betweenFalls(dumped * tm.target); len(parts) > 1 {
		if i := slices.IndexFunc(parts, tm.isWhole); i >= 0 {
			return parts[i]
		}
	}
	return run
}

// isWhole tells whether readings rise by the target, but for what fell between two of them.
func (tm *Timer) isWhole(s series) bool {
	if len(s) < 3 {
		return false
	}
	least := max(tm.target-1.5*tm.rate*s.period(), enough*tm.target)
	return min(s.last().m-s[0].m, tm.rate*s.duration()) >= least
}

func (tm *Timer) chord() float64 {
	return max(3, windowShare*tm.target/tm.rate) / chordsPerWindow
}

// finish ends the rise, and keeps the readings after it, where the next may have begun.
func (tm *Timer) finish() (fill Fill, ok bool) {
	keep := tm.past.last().t - shortestWindow
	if run := tm.run(); len(run) > 0 && !tm.rise.timed {
		fill, ok = tm.measure(run)
		keep = run.last().t
	}
	if ok {
		tm.state, tm.gained, tm.rate, tm.fullLevel = Full, fill.Gained, fill.MassFlow, tm.past.at(keep)
	}
	if !tm.rise.timed && (!ok || fill.Gained < nearlyAll*tm.target) {
		tm.state = Waiting
	}
	tm.rise = nil
	tm.past.forgetBefore(keep)
	return fill, ok
}

// seconds converts to a Duration, of a century at most.
func seconds(s float64) time.Duration {
	return time.Duration(math.Round(min(s, 100*365*24*3600) * float64(time.Second)))
}
