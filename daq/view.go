package daq

import (
	"slices"
	"time"

	"pumpdaq/daq/derive"
	"pumpdaq/daq/internal/live"
	"pumpdaq/daq/internal/role"
)

// A view is all that Status needs of the engine. It is not changed once published, so
// that a reader never waits for the loop, or for the disk behind it.
type view struct {
	sampler *sampler
	run     *derive.Run
	origin  time.Duration
	offsets map[string]float64
	status  Status
}

func (e *Engine) publish() {
	now, s := e.clock.Now(), e.situation()
	v := &view{sampler: e.sampler, run: s.run, offsets: instrumentOffsets(s.run)}
	v.status = Status{Rig: e.sampler.rig.Name, Simulated: e.options.Simulated, Boot: e.boot, Revision: e.revision,
		Live: liveOf(e.watch.point), Warnings: append([]Warning{}, e.watch.warnings...)}
	if e.rigTrouble != "" {
		v.status.Warnings = append(v.status.Warnings, Warning{Code: RigFileRefused, Message: e.rigTrouble})
	}
	if e.run != nil {
		v.origin, v.status.Run, v.status.ScaleCheckBegun = e.run.origin, e.run.status(), e.run.scaleBefore != nil
	}
	if e.capture != nil {
		v.status.Capture = e.capture.status(now)
	}
	v.status.Next, v.status.Checklist = e.watch.guide(s, v.status.Capture)
	e.view.Store(v)
}

func (r *openRun) status() *OpenRun {
	run := r.derived
	status := &OpenRun{ID: run.ID, Label: run.Label, Started: run.Started, Points: len(run.Results),
		NextStep: run.NextStep(), Zeroed: len(run.Zeros) > 0}
	for _, step := range run.Plan {
		if step.Point != 0 {
			status.StepsDone++
		}
		if step.Point != 0 || !step.Skipped {
			status.Steps++
		}
	}
	if abandoned := lastOfCapture(r.Events).Abandoned; abandoned != nil && abandoned.Interrupted && len(run.Unfinished) > 0 {
		status.Interrupted = &run.Unfinished[len(run.Unfinished)-1]
	}
	return status
}

// Status describes the rig now. It never waits for an instrument or the disk. What it
// points to is shared, and must not be changed.
func (e *Engine) Status() Status {
	v, now := e.view.Load(), e.clock.Now()
	rig, status := v.sampler.rig, v.status
	status.ByHand, status.FlowFrom = byHand(rig, widestArrangement(rig)), flowSource(rig)
	status.Channels, status.Order, status.Buses = map[string]ChannelStatus{}, []string{}, []BusStatus{}
	for _, c := range v.sampler.board.Channels {
		status.Channels[c.Name], status.Order = channelStatus(c, now, v.offsets[c.Name]), append(status.Order, c.Name)
	}
	for _, l := range v.sampler.lines {
		stats := l.instrument.Stats()
		status.Buses = append(status.Buses, BusStatus{Name: l.Name, Protocol: string(l.Protocol), Connected: stats.Connected,
			Opens: stats.Opens, Requests: stats.Requests, Frames: stats.Frames, Faults: stats.Faults})
	}
	if status.Run != nil {
		run := *status.Run
		run.ElapsedS, status.Run = (now - v.origin).Seconds(), &run
	}
	// While the loop waits for the disk, its operating point grows old.
	if stepped := e.stepped.Load(); stepped != nil && time.Since(*stepped) > passingDoubt {
		status.Live = Live{Arrangement: status.Live.Arrangement}
	}
	if trouble := storeTrouble(e.store.Health()); trouble != "" {
		status.Warnings = append(slices.Clip(status.Warnings), Warning{Code: StoreTrouble, Message: trouble})
	}
	return status
}

func channelStatus(c *live.Channel, now time.Duration, offset float64) ChannelStatus {
	state := c.State(now)
	status := ChannelStatus{OK: state.OK, Unit: c.SIUnit(state.Unit), Fault: state.Fault, Quality: state.Quality,
		Title: role.Title(c.Name), Bus: c.Bus, RateHz: state.RateHz, Samples: state.Good, Faults: state.Faults}
	if state.Quality == "" {
		status.Quality, status.Fault = "starting", "no reading has come yet"
	}
	if state.OK {
		status.Value = new(state.Value - offset)
	}
	if state.Read {
		raw, unit := c.Signal(state.Raw, state.Unit)
		status.Raw, status.RawUnit = &raw, unit
	}
	return status
}

// Traces gives each instrument's last minute, as the mean of every quarter second.
func (e *Engine) Traces() []Trace {
	v, now := e.view.Load(), e.clock.Now()
	traces := []Trace{}
	for _, c := range v.sampler.board.Channels {
		trace := Trace{Channel: c.Name, Title: role.Title(c.Name), Unit: c.SIUnit(c.State(now).Unit), AgoS: []float64{}, Values: []*float64{}}
		for _, s := range c.Between(now-time.Minute, now).Thinned(beat) {
			var value *float64
			if s.OK {
				value = new(s.Value - v.offsets[c.Name])
			}
			trace.AgoS, trace.Values = append(trace.AgoS, (s.At-now).Seconds()), append(trace.Values, value)
		}
		traces = append(traces, trace)
	}
	return traces
}
