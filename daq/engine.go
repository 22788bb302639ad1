// Package daq is the engine of the daemon: it samples the instruments, records runs, and
// captures points. Start reading at engine.go, and then capture.go.
//
// Each bus has a goroutine that only files its samples. One more, the engine's loop, times
// the fills and moves the capture on. It shares a lock with the methods that change a run,
// and may wait for the disk; sampling and Status never take that lock.
package daq

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"pumpdaq/config"
	"pumpdaq/daq/store"
	"pumpdaq/drivers"
)

// beat is how often the loop runs when no sample wakes it, and how often the rig is looked over.
const beat = 250 * time.Millisecond

// Options says what an Engine works with. Rig and Store are required.
type Options struct {
	Rig   *config.Rig
	Store *store.Store
	// Clock defaults to real time.
	Clock drivers.Clock
	// Simulated marks every run, status and metric as simulated.
	Simulated bool
	// Version is stored with each run.
	Version string
	// Log defaults to slog.Default().
	Log *slog.Logger
	// Wrap, if set, gives the instrument to run in place of each bus's driver.
	Wrap func(drivers.Instrument) drivers.Instrument
}

// An Engine runs one rig. Its methods may be called from any goroutine.
type Engine struct {
	options Options
	clock   drivers.Clock
	store   *store.Store
	log     *slog.Logger
	boot    string

	recorder recorder
	alarm    alarm
	// view is what the loop and the last change left for Status.
	view    atomic.Pointer[view]
	stepped atomic.Pointer[time.Time]

	mu sync.Mutex
	// running is the context of Run, while that lasts.
	running  context.Context
	sampler  *sampler
	watch    *watch
	run      *openRun
	capture  *capture
	captures int
	revision uint64
	// nextRig waits for the open run to finish. rigTrouble says why a file was refused.
	nextRig    *config.Rig
	rigTrouble string
}

// New makes an engine, which takes up the store's open run. It touches no instrument before Run.
func New(options Options) (*Engine, error) {
	if options.Rig == nil || options.Store == nil {
		return nil, errors.New("an engine needs a rig and a store")
	}
	e := &Engine{options: options, clock: options.Clock, store: options.Store,
		log: cmp.Or(options.Log, slog.Default()), boot: rand.Text()[:8]}
	if e.clock == nil {
		e.clock = drivers.NewClock()
	}
	e.recorder.store = options.Store
	e.alarm.ring = make(chan struct{}, 1)
	if err := e.useRig(options.Rig); err != nil {
		return nil, err
	}
	e.resume()
	e.publish()
	return e, nil
}

// Run samples until ctx ends, and returns within two seconds of that. A capture that
// is under way then shows as interrupted at the next start.
func (e *Engine) Run(ctx context.Context) error {
	e.mu.Lock()
	if e.running != nil {
		e.mu.Unlock()
		return errors.New("the engine has been run already")
	}
	e.running = ctx
	e.sampler.start(ctx)
	e.mu.Unlock()

	ticker := time.NewTicker(beat)
	defer ticker.Stop()
	for ctx.Err() == nil {
		e.step()
		select {
		case <-e.alarm.ring:
		case <-ticker.C:
		case <-ctx.Done():
		}
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	e.sampler.stop()
	return nil
}

func (e *Engine) step() {
	rung := e.alarm.rung.Load()
	defer e.alarm.answered.Store(rung)
	defer e.change()()
	now := e.clock.Now()
	e.sampler.expire(now)
	_ = e.payOwed() // the store's own warning says why it cannot
	e.advanceCapture(now)
	e.watch.look(now, e.situation())
	e.watch.logStore(e.store.Health(), e.log)
	stepped := time.Now()
	e.stepped.Store(&stepped)
}

// change takes the engine's lock. The function returned shows the outcome, and lets go.
func (e *Engine) change() (done func()) {
	e.mu.Lock()
	return func() {
		defer e.mu.Unlock()
		e.publish()
	}
}

// Rig returns the rig file in force.
func (e *Engine) Rig() *config.Rig { return e.view.Load().sampler.rig }

// Store returns the store, for reading runs and its health.
func (e *Engine) Store() *store.Store { return e.store }

// Busy tells whether samples are waiting for the loop. A sped-up clock should stand still meanwhile.
func (e *Engine) Busy() bool { return e.alarm.rung.Load() != e.alarm.answered.Load() }

// Alive tells whether the loop and every bus's driver are still at work. An instrument
// that is dead does not count against it: a restart would not bring that back.
func (e *Engine) Alive() bool {
	const longestStall = 30 * time.Second
	stepped := e.stepped.Load()
	return stepped != nil && time.Since(*stepped) < longestStall && e.view.Load().sampler.alive(e.clock.Now(), longestStall)
}

// An alarm wakes the loop, and never makes a driver wait.
type alarm struct {
	ring           chan struct{}
	rung, answered atomic.Uint64
}

func (a *alarm) wake() {
	a.rung.Add(1)
	select {
	case a.ring <- struct{}{}:
	default:
	}
}
