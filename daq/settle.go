package daq

import (
	"fmt"
	"math"
	"slices"
	"time"

	"pumpdaq/config"
	"pumpdaq/daq/internal/live"
	"pumpdaq/daq/internal/role"
)

// The reasons of a Hold.
const (
	holdUnsteady = "unsteady"
	holdOffPlan  = "off-plan"
	holdStopped  = "stopped"
	holdFault    = "fault"
)

// settle tells whether the capture may measure, and lets it begin once nothing holds it.
//
// A tap may be a moment ahead of the hand on the valve, so an average starts over if the readings
// move as it begins. It does so once, or a hunting pump would never give a point. A later change
// is flagged instead: it may be the valve opening again.
func (c *capture) settle(steps plan, now time.Duration) bool {
	if c.settled && !c.measured && now < c.doubtedUntil &&
		slices.ContainsFunc(c.awaited(), func(channel *live.Channel) bool { return c.isChanging(channel, now) }) {
		c.settled = false
	}
	if c.settled {
		return true
	}
	if c.holds = c.findHolds(now); len(c.holds) > 0 {
		return false
	}
	steady := c.rig.Limits.SteadyTime
	if c.method == byAverage {
		steady /= 2 // the earlier half may hold the tail of the change, which a fill's trimming drops
		if c.doubtedUntil == 0 {
			c.doubtedUntil = now + steady
		}
	}
	c.begin(steps, now, now-steady)
	return true
}

func (c *capture) isChanging(channel *live.Channel, now time.Duration) bool {
	recent := channel.Between(now-c.rig.Limits.SteadyTime, now)
	mean, _ := recent.Mean()
	limit, judged := role.DriftLimit(c.rig.Limits, channel.Name, mean)
	return judged && recent.Wander() > limit
}

// findHolds says what keeps the capture from measuring. A dead dynamometer does not:
// head and flow are worth having without it, and the point is flagged.
func (c *capture) findHolds(now time.Duration) []Hold {
	var holds []Hold
	for _, channel := range c.awaited() {
		if reason, message := c.holdOn(channel, now); reason != "" {
			holds = append(holds, Hold{channel.Name, reason, message})
		}
	}
	return holds
}

func (c *capture) holdOn(channel *live.Channel, now time.Duration) (reason, message string) {
	name, title, limits := channel.Name, role.Title(channel.Name), c.rig.Limits
	metersFlow := name == config.RoleFlow && c.method == byAverage
	if !role.IsPressure(name) && !role.IsSpeed(name) && !metersFlow {
		return "", ""
	}
	recent := channel.Between(now-limits.SteadyTime, now)
	mean, read := recent.Mean()
	if state := channel.State(now); !state.OK && state.Fault != "" {
		return holdFault, fmt.Sprintf("%s gives no reading: %s.", title, state.Fault)
	}
	// A lost frame or two is no reason to start over.
	if !read || recent.Covered() < 0.8 {
		return holdUnsteady, title + " has only just begun to read."
	}
	if c.isChanging(channel, now) {
		return holdUnsteady, title + " is still changing."
	}
	if !role.IsSpeed(name) {
		return "", ""
	}
	speed, planned := rpm.FromSI(math.Abs(mean)), c.point.SpeedRPM
	switch {
	case math.Abs(mean) < role.RunningSpeed:
		return holdStopped, "The pump is not running."
	case planned > 0 && math.Abs(speed-planned) > limits.SpeedTolerance*planned:
		return holdOffPlan, fmt.Sprintf("%s is %.0f rpm, and should be %.0f rpm.", title, speed, planned)
	}
	return "", ""
}
