// Package timing replaces the stopwatch: it finds each steady rise in a scale's
// readings, and takes the mass flow from a fit over it.
package timing

import "time"

// A Timer turns a scale's readings into fills. It reads no clock, and is not
// safe for concurrent use.
type Timer struct{ target float64 }

// New returns a Timer for fills of target kg, which must be positive.
func New(target float64) *Timer { return &Timer{target: target} }

// Add takes the next reading, and returns a fill when this reading completes one.
func (tm *Timer) Add(at time.Duration, kg float64) (Fill, bool) { return Fill{}, false }

// Flush ends the rise in progress.
func (tm *Timer) Flush() (Fill, bool) { return Fill{}, false }

// Status reports the progress after the last reading.
func (tm *Timer) Status() Status { return Status{State: Waiting} }
