package daq

import (
	"math"
	"slices"
	"time"

	"pumpdaq/config"
	"pumpdaq/config/units"
	"pumpdaq/daq/derive"
	"pumpdaq/daq/internal/live"
	"pumpdaq/daq/internal/role"
	"pumpdaq/daq/record"
)

const (
	// greatestOffset, in Pa, is more than a sound transducer's zero drifts, and less than a running pump gives.
	greatestOffset = 8e3
	// greatestScaleError is the share by which a scale may be off and still be mended by arithmetic.
	greatestScaleError = 0.05
	weighingTime       = 2 * time.Second
)

func isZeroed(channel string) bool { return role.IsPressure(channel) || role.IsDynamometer(channel) }

// Zero takes what the transducers and dynamometer have read in the last few seconds as
// their zero, for the points that follow. It is refused if the pump seems to run.
func (e *Engine) Zero(id uint64, request ZeroRequest) error {
	defer e.change()()
	if err := e.mustBeIdle(id); err != nil {
		return err
	}
	rig, board, now := e.sampler.rig, e.sampler.board, e.clock.Now()
	typed, err := parseReadings(rig, request.Readings)
	if err != nil {
		return err
	}
	since := stillSince(board, now-rig.Limits.SteadyTime, now)
	if err := e.mustBeStopped(typed, since, now); err != nil {
		return err
	}
	zero := record.Zero{Typed: slices.DeleteFunc(typed, func(t record.Typed) bool { return !isZeroed(t.Channel) })}
	for _, c := range board.Channels {
		recent := c.Between(now-rig.Limits.SteadyTime, now)
		if !isZeroed(c.Name) || !c.State(now).Read {
			continue
		}
		if limit, judged := role.DriftLimit(rig.Limits, c.Name, 0); judged && c.Between(since, now).Wander() > limit {
			return refuse(ErrConflict, "%s is still changing; stop the pump, wait a few seconds, and zero again", role.Title(c.Name))
		}
		zero.Averages = append(zero.Averages, recent.Average(c.Name))
	}
	offsets := derive.OffsetsOf(rig, zero)
	if len(offsets) == 0 {
		return refuse(ErrInvalid, "there is nothing to zero: no transducer or dynamometer is reading; mend that, or type what they show with the pump off")
	}
	for _, offset := range offsets {
		if role.IsPressure(offset.Channel) && math.Abs(offset.Value) > greatestOffset {
			return refuse(ErrConflict, "the pump seems to be running: %s is %.3g kPa. Stop it and zero again; if it is off, bleed the lines, or mend zero in the rig file",
				offset.Title, offset.Value/1000)
		}
	}
	return e.append(record.Event{Zero: &zero})
}

// stillSince is the time from which the pump must have been off: from, or earlier if a
// slow instrument's latest reading is.
func stillSince(board *live.Board, from, now time.Duration) time.Duration {
	for _, c := range board.Channels {
		if state := c.State(now); isZeroed(c.Name) && state.Read {
			from = min(from, state.At-time.Second)
		}
	}
	return from
}

func (e *Engine) mustBeIdle(id uint64) error {
	if err := e.mustBeOpen(id); err != nil {
		return err
	}
	if e.capture != nil {
		return refuse(ErrConflict, "a point is being captured; wait for it, or cancel it")
	}
	return nil
}

func (e *Engine) mustBeStopped(typed []record.Typed, since, now time.Duration) error {
	rig := e.sampler.rig
	running := func(evidence string, args ...any) error {
		return refuse(ErrConflict, "the pump seems to be running: "+evidence+". Stop it, wait a few seconds, and zero again", args...)
	}
	for _, t := range typed {
		if speed, _ := rig.Channel(t.Channel).Convert(t.Value, t.Unit); role.IsSpeed(t.Channel) && math.Abs(speed) > role.RunningSpeed {
			return running("its speed is %s", t)
		}
	}
	for _, c := range e.sampler.board.Channels {
		mean, _ := c.Between(since, now).Mean()
		switch {
		case role.IsSpeed(c.Name) && math.Abs(mean) > role.RunningSpeed:
			return running("its speed has just been %.0f rpm", rpm.FromSI(mean))
		case c.Name == config.RoleFlow && meterShowsFlow(c, mean):
			return running("the meter shows %.3g L/s", mean*1000)
		case c.Name == config.RoleMass && e.watch.tank.rising:
			return running("the tank is filling")
		}
	}
	return nil
}

// meterShowsFlow tells a flow from a meter's noise and offset.
func meterShowsFlow(meter *live.Channel, flow float64) bool {
	const least = 2e-5 // m³/s
	return math.Abs(flow) > least+meter.Systematic(flow)
}

// CheckScale compares the scale with a known mass, and corrects the points that follow.
func (e *Engine) CheckScale(id uint64, request ScaleCheck) error {
	defer e.change()()
	if err := e.mustBeIdle(id); err != nil {
		return err
	}
	rig, scale, now := e.sampler.rig, e.sampler.board.Channel(config.RoleMass), e.clock.Now()
	if scale == nil {
		return refuse(ErrConflict, "no scale is connected to this rig, so there is none to check")
	}
	var known float64
	if request.Mass != "" {
		var err error
		if known, err = units.Parse(request.Mass, units.Mass); err != nil {
			return refuse(ErrInvalid, "mass: %v", err)
		}
		// A small mass would put more error into every flow than it takes out.
		if least := rig.Fill.Mass / 20; known < least {
			return refuse(ErrInvalid, "mass: %s is too little to check this scale by; use at least %.3g kg", request.Mass, least)
		}
		if e.run.scaleBefore == nil {
			return refuse(ErrConflict, "the scale has not been read without the mass; take it off, and begin the check by sending no mass")
		}
	}
	if state := scale.State(now); !state.OK {
		return refuse(ErrConflict, "the scale gives no reading: %s", state.Fault)
	}
	weighing := scale.Between(now-weighingTime, now)
	if weighing.Wander() > rig.Fill.Mass/1000+scale.Systematic(0) {
		return refuse(ErrConflict, "the scale is still moving; stop the flow, let the tank come to rest, and try again")
	}
	average := weighing.Average(config.RoleMass)
	if known == 0 {
		e.run.scaleBefore = &average
		return nil
	}
	return e.finishScaleCheck(record.ScaleCheck{KnownKg: known, Empty: *e.run.scaleBefore, Loaded: average,
		Step: scaleStep(scale.Between(now-live.Memory, now), average.Mean-e.run.scaleBefore.Mean)})
}

// scaleStep is the scale's resolution. A scale that only jumped when the mass was put on has not shown it.
func scaleStep(history live.Stretch, jump float64) float64 {
	if step := history.Step(); step < math.Abs(jump)/50 {
		return step
	}
	return 0
}

func (e *Engine) finishScaleCheck(check record.ScaleCheck) error {
	result, ok := derive.GainOf(e.sampler.rig, check)
	if !ok {
		return refuse(ErrConflict, "the scale has not risen; put the known mass on it, wait for it to rest, and try again")
	}
	if math.Abs(result.Gain-1) > greatestScaleError {
		return refuse(ErrConflict, "the scale rose by %.4g kg for %.4g kg, which is too far off to correct; check the mass and its unit, and that the tank touches nothing",
			result.IndicatedKg, result.KnownKg)
	}
	if err := e.append(record.Event{ScaleCheck: &check}); err != nil {
		return err
	}
	e.run.scaleBefore = nil
	return nil
}
