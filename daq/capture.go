package daq

import (
	"errors"
	"math"
	"slices"
	"time"

	"pumpdaq/config"
	"pumpdaq/daq/internal/live"
	"pumpdaq/daq/internal/role"
	"pumpdaq/daq/record"
	"pumpdaq/daq/timing"
)

// A method is how a capture gets its flow.
type method int

const (
	byAverage   method = iota // shut-off, a meter, or a flow or times that were typed
	byScale                   // the fill timer
	byStopwatch               // times that people send as they go
)

// A capture is a point on its way: it settles, then measures, then waits for what must
// still be typed, and is stored. Its times are the clock's.
type capture struct {
	id     int
	point  record.Point
	method method
	wanted int // trials
	asks   []Ask
	// seeksStep holds until the plan has been searched for a point that names no step.
	seeksStep, trialsGiven bool

	rig     *config.Rig
	board   *live.Board
	origin  time.Duration
	started time.Duration

	holds   []Hold
	settled bool
	// A change that shows before doubtedUntil sends an average back to settling.
	doubtedUntil time.Duration
	// from is the earliest time at which the readings are known to be those of this point.
	from time.Duration

	timer   *timing.Timer
	cursor  uint64
	lastFed time.Duration
	// lowest is the scale's least reading since the last trial, and risen how far above that it is now.
	lowest, risen float64
	measured      bool
	saving        bool
}

func (c *capture) arrangement() config.Arrangement { return config.Arrangement(c.point.Arrangement) }

// advanceCapture moves the capture on as far as the samples allow.
func (e *Engine) advanceCapture(now time.Duration) {
	c := e.capture
	if c == nil {
		return
	}
	if !c.settle(e.run.derived.Plan, now) {
		return
	}
	switch {
	case c.measured:
	case c.method == byScale:
		for !c.measured {
			fill, ok := c.nextFill(now)
			if !ok {
				break
			}
			e.addTrial(c.trialOf(fill), now)
		}
	case c.method == byAverage && c.averageProgress(now) >= 1 && !c.awaitsSlowReading(now):
		c.point.Window, c.measured = c.window(max(c.from, c.started), now), true
	}
	if c.measured && len(c.asks) == 0 {
		e.saveCapture()
	}
}

// begin ends the settling. The readings have been good since a time.
func (c *capture) begin(steps plan, now, since time.Duration) {
	c.settled, c.holds, c.from = true, nil, since
	c.findStep(steps, now)
	c.board.KeepFrom(max(since, 0))
	if c.method == byScale {
		c.restartTimer(max(since, c.started))
		c.lastFed = now
	}
}

func (c *capture) restartTimer(from time.Duration) {
	c.timer, c.lowest, c.risen = timing.New(c.rig.Fill.Mass), math.Inf(1), 0
	c.cursor = c.board.Channel(config.RoleMass).Cursor(from)
}

func (c *capture) averageProgress(now time.Duration) float64 {
	if len(c.awaited()) == 0 {
		return 1
	}
	return min(float64(now-max(c.from, c.started))/float64(c.rig.Limits.AverageTime), 1)
}

// awaitsSlowReading tells whether a working instrument's latest reading is older than this point's setting.
func (c *capture) awaitsSlowReading(now time.Duration) bool {
	return slices.ContainsFunc(c.awaited(), func(channel *live.Channel) bool {
		state := channel.State(now)
		return state.OK && state.At < c.from
	})
}

const (
	// A fill survives a shorter silence of the scale, with a gap in it.
	longestSilence = 10 * time.Second
	// The tail of a fill that began before the capture is a trial if it gains mostShare of
	// the target, or tailShare with a sound fit.
	tailShare, mostShare = 0.25, 0.75
)

// nextFill feeds the timer until it gives a fill, or the samples run out.
func (c *capture) nextFill(now time.Duration) (timing.Fill, bool) {
	scale := c.board.Channel(config.RoleMass)
	for {
		sample, more := scale.Next(&c.cursor)
		var fill timing.Fill
		var found bool
		switch {
		case more && sample.OK:
			c.lastFed, c.lowest = sample.At, min(c.lowest, sample.Value)
			c.risen = sample.Value - c.lowest
			fill, found = c.timer.Add(sample.At, sample.Value)
		case more:
			continue
		case c.scaleIsGone(now):
			fill, found = c.timer.Flush()
			c.restartTimer(now)
		default:
			return timing.Fill{}, false
		}
		if !found {
			continue
		}
		if c.lowest, c.risen = math.Inf(1), 0; isTrial(fill, c.rig.Fill.Mass) {
			return fill, true
		}
	}
}

func isTrial(fill timing.Fill, target float64) bool {
	sound := !slices.Contains(fill.Flags, timing.FewSamples) && !slices.Contains(fill.Flags, timing.Noisy)
	return !fill.Joined || fill.Gained >= mostShare*target || sound && fill.Gained >= tailShare*target
}

// scaleIsGone tells whether a fill under way must end for want of readings, as when the scale overloads.
func (c *capture) scaleIsGone(now time.Duration) bool {
	switch c.timer.Status().State {
	case timing.Full:
		_, working := c.board.Channel(config.RoleMass).Value(now)
		return !working && now-c.lastFed > time.Second
	case timing.Filling:
		_, working := c.board.Channel(config.RoleMass).Value(now)
		return !working && now-c.lastFed > longestSilence
	}
	return false
}

func (c *capture) trialOf(fill timing.Fill) record.Trial {
	recorded := &record.Fill{MassFlowKgS: fill.MassFlow, MassFlowU95KgS: fill.MassFlowU95, MassKg: fill.Gained, Samples: fill.Samples}
	for _, flag := range fill.Flags {
		recorded.Flags = append(recorded.Flags, string(flag))
	}
	return record.Trial{Fill: recorded, Window: c.window(fill.Start, fill.End)}
}

// window averages the instruments over an interval. It is nil on a rig that has none.
func (c *capture) window(from, to time.Duration) *record.Window {
	if len(c.board.Channels) == 0 {
		return nil
	}
	averages := c.board.Averages(from, to)
	for i, a := range averages {
		// A slow instrument's only reading may be of the setting before this one.
		if a.N == 1 && !role.IsAmbient(a.Channel) && len(c.board.Channel(a.Channel).Between(c.from, to).Samples) == 0 {
			averages[i] = record.Average{Channel: a.Channel, Unit: a.Unit, Gaps: true}
		}
	}
	return &record.Window{Start: max(from-c.origin, 0), End: max(to-c.origin, 0), Averages: averages}
}

func (e *Engine) addTrial(trial record.Trial, now time.Duration) {
	c := e.capture
	c.point.Trials = append(c.point.Trials, trial)
	c.measured = len(c.point.Trials) >= c.wanted
	c.board.KeepFrom(now)
	if trial.Fill != nil {
		e.watch.tank.wantDraining()
	}
	if c.measured && len(c.asks) == 0 {
		return // the point follows at once, and holds the trial
	}
	if err := e.append(record.Event{Trial: &trial}); err != nil {
		e.log.Warn("a trial could not be stored by itself; it will be with its point", "error", err)
	}
}

// saveCapture stores the point. If the store cannot take it, the capture stays, to be tried again.
func (e *Engine) saveCapture() {
	c := e.capture
	if _, err := e.savePoint(c.point); err != nil {
		if !c.saving {
			e.log.Error("the point cannot be stored yet", "error", err)
		}
		c.saving = true
		return
	}
	e.endCapture()
}

func (e *Engine) savePoint(point record.Point) (number int, err error) {
	point.Number = 1
	if details := e.run.derived.Details; len(details) > 0 {
		point.Number = details[len(details)-1].Point + 1
	}
	if err := e.append(record.Event{Point: &point}); err != nil {
		return 0, err
	}
	e.log.Info("point stored", "run", e.run.ID, "point", point.Number, "trials", len(point.Trials))
	return point.Number, nil
}

func (e *Engine) cancelCapture() error {
	c := e.capture
	if c.saving {
		if e.saveCapture(); e.capture == nil {
			return nil // its work was done, so it is kept
		}
	}
	// A full disk must not trap people in a capture. Without this event, it shows as interrupted.
	if err := e.append(record.Event{Abandoned: &record.Abandoned{}}); err != nil && !errors.Is(err, ErrUnavailable) {
		return err
	}
	e.endCapture()
	return nil
}

func (e *Engine) endCapture() {
	e.capture.board.KeepFrom(-1)
	e.capture = nil
}

// awaited lists the instruments of the operating point for which nothing typed stands in.
func (c *capture) awaited() []*live.Channel {
	byTransducer := c.board.Has(config.RoleDP1) || hasTyped(c.point.Typed, config.RoleDP1)
	flowIsGiven := config.IsClosed(c.point.Valve) || c.method == byAverage && len(c.point.Trials) > 0
	var channels []*live.Channel
	for _, channel := range c.board.Channels {
		name := channel.Name
		switch {
		case !role.Matters(name, c.arrangement()) || role.IsAmbient(name) || name == config.RoleMass:
		case name == config.RoleSuction && byTransducer: // it then gives only NPSH
		case name == config.RoleFlow && flowIsGiven:
		case slices.ContainsFunc(c.point.Typed, func(t record.Typed) bool { return role.StandsIn(t.Channel, name) }):
		default:
			channels = append(channels, channel)
		}
	}
	return channels
}
