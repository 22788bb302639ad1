package daq

import (
	"slices"
	"strings"
	"time"

	"pumpdaq/config"
	"pumpdaq/daq/internal/role"
	"pumpdaq/daq/record"
)

// Tell passes what people say to the capture that is under way. After an error, none of it has been taken.
func (e *Engine) Tell(id uint64, input CaptureInput) error {
	defer e.change()()
	if err := e.mustBeOpen(id); err != nil {
		return err
	}
	c, now := e.capture, e.clock.Now()
	if c == nil || input.Capture != 0 && input.Capture != c.id {
		return refuse(ErrConflict, "that capture has ended; see the points, or start another")
	}
	if input.Cancel {
		return e.cancelCapture()
	}
	typed, err := c.checkReadings(input.Readings)
	if err != nil {
		return err
	}
	seconds, err := c.checkTime(input, now)
	if err != nil {
		return err
	}
	if input.Enough && seconds == 0 && len(c.point.Trials) == 0 {
		return refuse(ErrConflict, "no trial has been taken yet; wait for one, or cancel the capture")
	}

	c.takeReadings(typed, input.Readings)
	if hasTyped(typed, config.RoleFlow) && len(c.point.Trials) == 0 && seconds == 0 {
		c.method, c.wanted = byAverage, 0 // as if the flow had come with the request
	}
	if !c.settled && (input.Proceed || seconds > 0) {
		if len(c.findHolds(now)) > 0 {
			c.point.Flags = append(c.point.Flags, record.NotWaited)
		}
		c.begin(e.run.derived.Plan, now, now)
		c.doubtedUntil = now // people who will not wait are not sent back to it
	}
	if seconds > 0 {
		e.addTrial(c.stopwatchTrial(seconds, now), now)
	}
	if input.Enough && !c.measured && c.method != byAverage {
		c.measured, c.point.Flags = true, append(c.point.Flags, record.FewerTrials)
	}
	e.advanceCapture(now)
	return nil
}

func (c *capture) checkReadings(texts map[string]string) ([]record.Typed, error) {
	for _, ask := range c.asks {
		if text, given := texts[ask.Channel]; given && ask.Required && strings.TrimSpace(text) == "" {
			return nil, refuse(ErrInvalid, "%s cannot be skipped, since the point is worth nothing without it; type it, or cancel the capture", ask.Title)
		}
	}
	return parseReadings(c.rig, texts)
}

func (c *capture) takeReadings(typed []record.Typed, texts map[string]string) {
	c.point.Typed = slices.DeleteFunc(c.point.Typed, func(old record.Typed) bool { return hasTyped(typed, old.Channel) })
	c.point.Typed = append(c.point.Typed, typed...)
	c.asks = slices.DeleteFunc(c.asks, func(ask Ask) bool {
		_, answered := texts[ask.Channel]
		return answered || slices.ContainsFunc(typed, func(t record.Typed) bool { return role.StandsIn(t.Channel, ask.Channel) })
	})
}

// checkTime gives the stopwatch time that the input holds, or 0.
func (c *capture) checkTime(input CaptureInput, now time.Duration) (float64, error) {
	switch taken := len(c.point.Trials); {
	case input.Time == "":
		return 0, nil
	case c.measured || input.Trial != 0 && input.Trial <= taken:
		return 0, refuse(ErrConflict, "that trial has its time already; correct it once the point is stored")
	case input.Trial > taken+1:
		return 0, refuse(ErrConflict, "trial %d is the one under way; send its time first", taken+1)
	case c.method == byAverage:
		return 0, refuse(ErrConflict, "this point has no fill to time")
	case !c.offersStopwatch(now):
		return 0, refuse(ErrConflict, "the scale is timing this fill; to use a stopwatch, cancel and send the times with the point")
	}
	return parseTime("time", input.Time)
}

func (c *capture) offersStopwatch(now time.Duration) bool {
	if c.measured || c.method != byScale {
		return !c.measured && c.method == byStopwatch
	}
	state := c.board.Channel(config.RoleMass).State(now)
	return !state.OK && state.Fault != "" && now-c.lastFed > 2*time.Second
}

// stopwatchTrial averages the instruments over the fill that has just ended.
func (c *capture) stopwatchTrial(seconds float64, now time.Duration) record.Trial {
	if c.method == byScale {
		c.restartTimer(now) // what the scale saw of this fill must not count as another
	}
	from := max(now-time.Duration(seconds*float64(time.Second)), min(c.from, now-time.Second))
	return record.Trial{StopwatchS: seconds, Window: c.window(from, now)}
}
