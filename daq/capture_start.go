package daq

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"pumpdaq/config"
	"pumpdaq/daq/derive"
	"pumpdaq/daq/internal/live"
	"pumpdaq/daq/internal/role"
	"pumpdaq/daq/record"
)

// Capture takes a point for the open run. If the request holds all that the point needs,
// it is stored at once and its number returned. Otherwise a capture begins.
func (e *Engine) Capture(id uint64, request PointRequest) (point int, begun *Capture, err error) {
	defer e.change()()
	if err := e.mustBeOpen(id); err != nil {
		return 0, nil, err
	}
	now := e.clock.Now()
	if key := request.Key; key != "" {
		if i := slices.IndexFunc(e.run.Events, func(ev record.Event) bool { return ev.Point != nil && ev.Point.Key == key }); i >= 0 {
			return e.run.Events[i].Point.Number, nil, nil
		}
		if e.capture != nil && e.capture.point.Key == key {
			return 0, e.capture.status(now), nil
		}
	}
	c, err := e.newCapture(request, now)
	if err != nil {
		return 0, nil, err
	}
	if e.capture != nil {
		return 0, nil, refuse(ErrConflict, "a point is being captured already; wait for it, or cancel it")
	}
	if c.method == byAverage && len(c.asks) == 0 && len(c.awaited()) == 0 {
		c.point.Window = c.surroundings(now)
		point, err = e.savePoint(c.point)
		return point, nil, err
	}
	if err := e.append(record.Event{Capture: &record.Capture{Setting: c.point.Setting, Step: c.point.Step}}); err != nil {
		return 0, nil, err
	}
	e.captures++
	c.id, e.capture = e.captures, c
	e.advanceCapture(now)
	return 0, c.status(now), nil
}

func (e *Engine) newCapture(request PointRequest, now time.Duration) (*capture, error) {
	c := &capture{rig: e.sampler.rig, board: e.sampler.board, origin: e.run.origin, started: now}
	var err error
	if c.point.Key, err = cleanText("key", request.Key, longestLabel); err != nil {
		return nil, err
	}
	if err := checkTrials(request.Trials); err != nil {
		return nil, err
	}
	if c.point.Typed, err = parseReadings(c.rig, request.Readings); err != nil {
		return nil, err
	}
	if err := c.chooseSetting(e.run, request); err != nil {
		return nil, err
	}
	if err := c.chooseMethod(request); err != nil {
		return nil, err
	}
	c.findStep(e.run.derived.Plan, now)
	return c, c.chooseAsks(request)
}

func (c *capture) chooseSetting(run *openRun, request PointRequest) (err error) {
	p, step := &c.point, request.Step
	if request.Redo != 0 {
		if _, err := detailOf(run.derived, request.Redo); err != nil {
			return err
		}
		i := slices.IndexFunc(run.Events, func(ev record.Event) bool { return ev.Point != nil && ev.Point.Number == request.Redo })
		old := run.Events[i].Point
		p.Setting, p.Replaces, step = old.Setting, old.Number, cmp.Or(step, old.Step)
	}
	steps := plan(run.derived.Plan)
	if step != 0 {
		i, err := steps.find(step)
		if err != nil {
			return err
		}
		if taken := steps[i].Point; taken != 0 && request.Redo == 0 {
			return refuse(ErrConflict, "step %d has been taken, as point %d; redo that point, or go on to the next step", step, taken)
		}
		if p.Step, c.wanted = step, steps[i].Trials; request.Redo == 0 {
			p.Setting = settingOf(steps[i])
		}
	}
	if p.Setting, err = setWith(p.Setting, request.Arrangement, request.Valve, request.Curve, request.Speed); err != nil {
		return err
	}
	c.wanted, c.trialsGiven = cmp.Or(request.Trials, c.wanted, c.rig.Fill.Trials), request.Trials != 0
	c.seeksStep = step == 0 && request.Redo == 0
	return nil
}

// findStep gives a point that names no step the one that it plainly is. A speed that is
// still changing may be passing that of another step, so the rig must settle first.
func (c *capture) findStep(steps plan, now time.Duration) {
	p := &c.point
	speedIsAwaited := slices.ContainsFunc(c.awaited(), func(channel *live.Channel) bool { return channel.Name == config.RoleSpeed })
	if !c.seeksStep || p.SpeedRPM == 0 && speedIsAwaited && !c.settled && len(c.findHolds(now)) > 0 {
		return
	}
	c.seeksStep = false
	i := slices.IndexFunc(steps, func(step derive.Step) bool { return c.fulfils(step, now) })
	if i < 0 {
		return
	}
	p.Step, p.SpeedRPM, p.Curve = steps[i].ID, cmp.Or(p.SpeedRPM, steps[i].SpeedRPM), cmp.Or(p.Curve, steps[i].Curve)
	if !c.trialsGiven && c.method != byAverage {
		c.wanted = cmp.Or(steps[i].Trials, c.wanted)
	}
}

func (c *capture) fulfils(step derive.Step, now time.Duration) bool {
	p := c.point
	sameValve := strings.EqualFold(step.Valve, p.Valve) || config.IsClosed(step.Valve) && config.IsClosed(p.Valve)
	if !step.Pending() || step.Arrangement != p.Arrangement || !sameValve || p.Curve != "" && p.Curve != step.Curve {
		return false
	}
	return step.SpeedRPM == 0 || math.Abs(c.speedRPM(now)-step.SpeedRPM) <= c.rig.Limits.SpeedTolerance*step.SpeedRPM
}

// speedRPM is the speed asked for, typed or measured, or 0.
func (c *capture) speedRPM(now time.Duration) float64 {
	if c.point.SpeedRPM > 0 {
		return c.point.SpeedRPM
	}
	for _, t := range c.point.Typed {
		if t.Channel == config.RoleSpeed {
			speed, _ := c.rig.Channel(t.Channel).Convert(t.Value, t.Unit) // parseReadings has checked it
			return rpm.FromSI(speed)
		}
	}
	speed, _ := c.board.Recent(config.RoleSpeed, now)
	return rpm.FromSI(speed)
}

func (c *capture) chooseMethod(request PointRequest) error {
	closed := config.IsClosed(c.point.Valve)
	switch {
	case len(request.Times) > mostTrials:
		return refuse(ErrInvalid, "times: give at most %d", mostTrials)
	case len(request.Times) > 0 && closed:
		return refuse(ErrInvalid, "a closed valve gives no flow, so it has no fill times; leave out the times, or name the valve otherwise")
	}
	for i, text := range request.Times {
		seconds, err := parseTime(fmt.Sprintf("time %d", i+1), text)
		if err != nil {
			return err
		}
		c.point.Trials = append(c.point.Trials, record.Trial{StopwatchS: seconds})
	}
	switch source := flowSource(c.rig); {
	case closed || len(c.point.Trials) > 0 || hasTyped(c.point.Typed, config.RoleFlow):
		c.method, c.wanted = byAverage, 0
	case source == flowByScale:
		c.method = byScale
	case source == flowByStopwatch:
		c.method = byStopwatch
	default:
		c.method, c.wanted = byAverage, 0
	}
	return nil
}

// chooseAsks lists what people must still type. A program that does not ask to be
// asked is refused where the point could give no head or no flow.
func (c *capture) chooseAsks(request PointRequest) error {
	asking := request.Ask || request.Step != 0 || request.Redo != 0
	flowIsGiven := config.IsClosed(c.point.Valve) || len(c.point.Trials) > 0
	for _, ask := range byHand(c.rig, c.arrangement()) {
		_, answered := request.Readings[ask.Channel]
		switch {
		case slices.ContainsFunc(c.point.Typed, func(t record.Typed) bool { return role.StandsIn(t.Channel, ask.Channel) }):
		case ask.Channel == config.RoleFlow && flowIsGiven:
		case answered && !ask.Required:
		case asking:
			c.asks = append(c.asks, ask)
		case ask.Required && !c.canDoWithout(ask.Channel):
			return refuse(ErrInvalid, `%s is read by hand on this rig; add it, as in "readings":{%q:"1.5 %s"}, or send "ask":true`,
				ask.Channel, ask.Channel, ask.Units[0])
		}
	}
	return nil
}

// canDoWithout tells whether a pressure that the rig usually needs has been typed in another way.
func (c *capture) canDoWithout(channel string) bool {
	has := func(name string) bool { return hasTyped(c.point.Typed, name) }
	return role.IsPressure(channel) && (has(config.RoleSuction) && has(config.RoleDischarge) || channel != config.RoleDP2 && has(config.RoleDP1))
}

// surroundings gives a point that is all typed what the instruments know of the room
// and the water. Their other readings may be of another setting.
func (c *capture) surroundings(now time.Duration) *record.Window {
	window := c.window(now-c.rig.Limits.AverageTime, now)
	if window == nil {
		return nil
	}
	window.Averages = slices.DeleteFunc(window.Averages, func(a record.Average) bool {
		return a.N == 0 || config.IsRole(a.Channel) && !role.IsAmbient(a.Channel)
	})
	for i := range window.Averages {
		window.Averages[i].Gaps = false // nobody waited for this window to fill
	}
	return window
}
