package drivers

import (
	"context"
	"time"
)

// A Clock stamps samples and paces polls. It is monotonic, so a step of the wall
// clock changes nothing. The simulator supplies one that runs fast; timeouts and
// silent gaps belong to the wire, and always take real time.
type Clock interface {
	// Now is the time since the clock was made.
	Now() time.Duration
	// WaitUntil returns nil once Now is at least t, or the error of ctx.
	WaitUntil(ctx context.Context, t time.Duration) error
}

// NewClock returns a Clock that keeps real time, starting from zero.
func NewClock() Clock { return realClock{start: time.Now()} }

type realClock struct{ start time.Time }

func (c realClock) Now() time.Duration { return time.Since(c.start) }

func (c realClock) WaitUntil(ctx context.Context, t time.Duration) error {
	wait := t - c.Now()
	if wait <= 0 {
		return ctx.Err()
	}
	timer := time.NewTimer(wait)
	defer timer.Stop()
	select {
	case <-timer.C:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}
