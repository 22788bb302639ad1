package daq

import (
	"errors"
	"time"

	"pumpdaq/daq/derive"
	"pumpdaq/daq/record"
	"pumpdaq/daq/store"
)

// An openRun is the run that is being recorded.
type openRun struct {
	record.Run
	derived *derive.Run
	// origin is the clock's time at which the run's elapsed time was, or would have been, zero.
	origin time.Duration
	// owed holds the events of a restart that a full disk has not yet taken. Nothing may precede them.
	owed []record.Event
	// scaleBefore is the first half of a scale check.
	scaleBefore *record.Average
}

// StartRun opens a run. Samples are recorded until it is finished.
func (e *Engine) StartRun(label string) (*derive.Run, error) {
	label, err := cleanText("the label", label, longestLabel)
	if err != nil {
		return nil, err
	}
	defer e.change()()
	if e.run != nil {
		return nil, refuse(ErrConflict, "run %d (%q) is still open; finish it before starting another", e.run.ID, e.run.Header.Label)
	}
	rig, now := e.sampler.rig, e.clock.Now()
	run := &openRun{origin: now, Run: record.Run{Header: record.Header{
		Label: label, RigName: rig.Name, Started: wallTime(), Simulated: e.options.Simulated,
		Version: e.options.Version, RigFile: record.RigFile(rig.Source),
	}}}
	if run.ID, err = e.store.CreateRun(run.Header); err != nil {
		return nil, unavailable(err)
	}
	if run.derived, err = derive.From(run.Run, nil); err != nil {
		return nil, err
	}
	e.run = run
	e.recorder.follow(run.ID, now, now)
	e.revision++
	e.log.Info("run started", "run", run.ID, "label", label)
	return run.derived, nil
}

// FinishRun closes a run, and cancels a capture that is under way. Finishing it again does nothing.
func (e *Engine) FinishRun(id uint64) (*derive.Run, error) {
	defer e.change()()
	if e.run == nil || e.run.ID != id {
		return e.load(id)
	}
	if e.capture != nil {
		if err := e.cancelCapture(); err != nil {
			return nil, err
		}
	}
	if err := e.payOwed(); err != nil {
		return nil, err
	}
	// No sample may follow the end, or two exports of a finished run could differ.
	run := e.run
	e.recorder.follow(0, 0, 0)
	if err := e.write(record.Event{Finished: &record.Finished{}}); err != nil {
		e.recorder.follow(id, run.origin, e.clock.Now())
		return nil, err
	}
	e.run = nil
	e.log.Info("run finished", "run", id, "points", len(run.derived.Results))
	_ = e.takeUpNextRig() // its failure is a warning of its own, and the run is finished all the same
	return run.derived, nil
}

// OpenRun returns the run that is being recorded, or nil.
func (e *Engine) OpenRun() *derive.Run { return e.view.Load().run }

// GetRun returns any run, with its results.
func (e *Engine) GetRun(id uint64) (*derive.Run, error) {
	if run := e.OpenRun(); run != nil && run.ID == id {
		return run, nil
	}
	return e.load(id)
}

func (e *Engine) load(id uint64) (*derive.Run, error) {
	run, err := derive.Load(e.store, id, nil)
	if errors.Is(err, store.ErrNoRun) {
		return nil, refuse(ErrNotFound, "%v", err)
	}
	return run, err
}

// mustBeOpen refuses what only the open run can take.
func (e *Engine) mustBeOpen(id uint64) error {
	if e.run != nil && e.run.ID == id {
		return nil
	}
	if _, err := e.load(id); err != nil {
		return err
	}
	return refuse(ErrConflict, "run %d is finished; start a new run", id)
}

// append puts an event of the open run on disk, and only then into its results.
func (e *Engine) append(event record.Event) error {
	if err := e.payOwed(); err != nil {
		return err
	}
	return e.write(event)
}

func (e *Engine) write(event record.Event) error {
	run := e.run
	event.Time, event.Elapsed = wallTime(), e.clock.Now()-run.origin
	if err := e.store.Append(run.ID, event); err != nil {
		return unavailable(err)
	}
	run.Events = append(run.Events, event)
	if event.Capture != nil || event.Trial != nil {
		return nil // these show in the results only through the event that ends the capture
	}
	derived, err := derive.From(run.Run, nil)
	if err != nil {
		return err
	}
	run.derived = derived
	e.revision++
	return nil
}

// amend adds an event to a run, open or finished, if decide accepts the run as it is.
func (e *Engine) amend(id uint64, decide func(*derive.Run) (record.Event, error)) error {
	defer e.change()()
	open := e.run != nil && e.run.ID == id
	var run *derive.Run
	var err error
	if open {
		run = e.run.derived
	} else if run, err = e.load(id); err != nil {
		return err
	}
	event, err := decide(run)
	if err != nil {
		return err
	}
	if open {
		return e.append(event)
	}
	summary, err := e.store.Summary(id)
	if err != nil {
		return err
	}
	event.Time, event.Elapsed = wallTime(), summary.Elapsed
	if err := e.store.Append(id, event); err != nil {
		return unavailable(err)
	}
	e.revision++
	return nil
}

// wallTime is in the form that the store gives back, so that a run is the same before and after a restart.
// Tests replace it, to step the wall clock.
var wallTime = func() time.Time { return time.Now().UTC().Truncate(time.Microsecond) }

func unavailable(err error) error { return refuse(ErrUnavailable, "%v", err) }
