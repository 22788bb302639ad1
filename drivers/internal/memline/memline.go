// Package memline gives tests a line in memory, which keeps the time of a
// testing/synctest bubble: minutes of silence and timeouts take no real time.
package memline

import (
	"context"
	"slices"
	"sync"
	"time"
)

// A Line is a port.Conn whose far end the test holds.
type Line struct {
	ctx     context.Context
	answer  func(line *Line, request []byte)
	arrived chan struct{}

	mu      sync.Mutex
	waiting []byte
	written []byte
}

// New returns a line that fails once ctx ends. answer, which may be nil, is called
// with each write of the driver.
func New(ctx context.Context, answer func(line *Line, request []byte)) *Line {
	return &Line{ctx: ctx, answer: answer, arrived: make(chan struct{}, 1)}
}

// Send gives bytes to the driver.
func (l *Line) Send(data string) {
	l.mu.Lock()
	l.waiting = append(l.waiting, data...)
	l.mu.Unlock()
	select {
	case l.arrived <- struct{}{}:
	default:
	}
}

// SendAfter is Send after a delay. It returns at once.
func (l *Line) SendAfter(delay time.Duration, data string) {
	time.AfterFunc(delay, func() { l.Send(data) })
}

// Written returns all that the driver has sent.
func (l *Line) Written() string {
	l.mu.Lock()
	defer l.mu.Unlock()
	return string(l.written)
}

func (l *Line) Read(p []byte, deadline time.Time) (int, error) {
	timer := time.NewTimer(time.Until(deadline))
	defer timer.Stop()
	for l.ctx.Err() == nil {
		l.mu.Lock()
		n := copy(p, l.waiting)
		l.waiting = l.waiting[n:]
		l.mu.Unlock()
		if n > 0 || !time.Now().Before(deadline) {
			return n, nil
		}
		select {
		case <-l.arrived:
		case <-timer.C:
		case <-l.ctx.Done():
		}
	}
	return 0, l.ctx.Err()
}

func (l *Line) Write(p []byte) error {
	l.mu.Lock()
	l.written = append(l.written, p...)
	l.mu.Unlock()
	if l.answer != nil {
		l.answer(l, slices.Clone(p))
	}
	return l.ctx.Err()
}

// Close does nothing.
func (l *Line) Close() error { return nil }
