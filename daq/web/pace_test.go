package web

import (
	"slices"
	"sync/atomic"
	"time"

	"pumpdaq/daq"
)

// resume has the simulated rig hurry through captures, and idle between them.
func (d *daemon) resume() {
	engine := d.options.Engine
	d.options.Simulator.HoldWhile(func() bool {
		if engine.Busy() {
			return true
		}
		if engine.Status().Capture == nil {
			time.Sleep(50 * time.Millisecond)
		}
		return false
	})
}

// pauseWhen has the rig hurry until a condition holds, and then stand still, so that a
// state stays for as long as a loaded machine needs.
func (d *daemon) pauseWhen(holds func(daq.Status) bool) (await func()) {
	var paused atomic.Bool
	engine := d.options.Engine
	d.options.Simulator.HoldWhile(func() bool {
		if engine.Busy() {
			return true
		}
		if !paused.Load() && !holds(engine.Status()) {
			return false
		}
		paused.Store(true)
		time.Sleep(20 * time.Millisecond)
		return true
	})
	return func() {
		d.t.Helper()
		eventually(d.t, "the rig to pause", paused.Load)
	}
}

func (d *daemon) runUntil(holds func(daq.Status) bool) {
	d.t.Helper()
	d.pauseWhen(holds)()
}

func (d *daemon) pause() { d.runUntil(func(daq.Status) bool { return true }) }

// runFor lets some of the rig's time pass quickly.
func (d *daemon) runFor(span time.Duration) {
	d.t.Helper()
	clock := d.options.Simulator.Clock()
	end := clock.Now() + span
	d.runUntil(func(daq.Status) bool { return clock.Now() >= end })
	d.resume()
}

func inPhase(phase daq.Phase) func(daq.Status) bool {
	return func(s daq.Status) bool { return s.Capture != nil && s.Capture.Phase == phase }
}

func halfwayThroughFill(trial int) func(daq.Status) bool {
	return func(s daq.Status) bool {
		return inPhase(daq.Filling)(s) && s.Capture.Trial == trial && s.Capture.Progress > 0.55
	}
}

func warnsOf(code daq.WarningCode) func(daq.Status) bool {
	return func(s daq.Status) bool {
		return slices.ContainsFunc(s.Warnings, func(w daq.Warning) bool { return w.Code == code })
	}
}
