//go:build linux

package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"runtime"
	"time"

	"golang.org/x/sys/unix"
)

// Every client reads input registers 0 to 7 of unit 1. Both frames are given whole,
// so that the line shares no code with any client.
const (
	registers = 8
	request   = "\x01\x04\x00\x00\x00\x08\xF1\xCC"
	reply     = "\x01\x04\x10\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x03\xB4\x55\xAB"
	lastValue = 948
)

// A pace is the timing of an 8N1 line.
type pace struct{ char, gap time.Duration }

// paceAt takes the gap from MODBUS over Serial Line V1.02: 3.5 characters of 11
// bits, or 1.75 ms above 19200 baud.
func paceAt(baud int) pace {
	p := pace{char: 10 * time.Second / time.Duration(baud), gap: 1750 * time.Microsecond}
	if baud <= 19200 {
		p.gap = 38500 * time.Millisecond / time.Duration(baud)
	}
	return p
}

// cycle is the least time from one read to the next.
func (p pace) cycle() time.Duration { return time.Duration(len(request)+len(reply))*p.char + 2*p.gap }

// A tally is what the line saw of one client's turn.
type tally struct {
	// lags has, for each read, how long after the gap its request came: below zero if before.
	lags         []time.Duration
	elapsed, cpu time.Duration
}

// A line is the unit's end of the pseudo-terminal.
type line struct {
	pace
	fd int
	// quietSince is when the last byte of a reply was handed over.
	quietSince time.Time
}

// serve answers requests for a time, counted from the end of one reply to the end of another.
func (l *line) serve(ctx context.Context, length time.Duration) (tally, error) {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	_ = unix.Prctl(unix.PR_SET_TIMERSLACK, 1, 0, 0, 0)
	defer func() { _ = unix.Prctl(unix.PR_SET_TIMERSLACK, 0, 0, 0, 0) }() // a child would inherit it
	var t tally
	if _, err := l.answer(ctx); err != nil {
		return t, err
	}
	for began := l.quietSince; t.elapsed < length; t.elapsed = l.quietSince.Sub(began) {
		lag, err := l.answer(ctx)
		if err != nil {
			return t, err
		}
		t.lags = append(t.lags, lag)
	}
	return t, nil
}

// answer delivers each byte of the reply when a wire would. A request that came
// before the gap had passed is held until it has, and so gains nothing.
func (l *line) answer(ctx context.Context) (lag time.Duration, err error) {
	began, err := l.awaitRequest(ctx)
	if err != nil {
		return 0, err
	}
	lag = began.Sub(l.quietSince) - l.gap
	due := began.Add(max(-lag, 0) + time.Duration(len(request))*l.char + l.gap)
	for i := range len(reply) {
		due = due.Add(l.char)
		sleepUntil(due, i == len(reply)-1)
		l.quietSince = time.Now()
		if _, err := unix.Write(l.fd, []byte{reply[i]}); err != nil {
			return 0, err
		}
	}
	return lag, nil
}

func (l *line) awaitRequest(ctx context.Context) (began time.Time, err error) {
	got, buf := []byte{}, make([]byte, len(request))
	for giveUp := time.Now().Add(30 * time.Second); len(got) < len(request); {
		if err := context.Cause(ctx); err != nil {
			return began, err
		}
		if time.Now().After(giveUp) {
			return began, errors.New("no request came")
		}
		if ready, _ := unix.Poll([]unix.PollFd{{Fd: int32(l.fd), Events: unix.POLLIN}}, 100); ready < 1 {
			continue
		}
		if len(got) == 0 {
			began = time.Now()
		}
		n, err := unix.Read(l.fd, buf[len(got):])
		if err != nil {
			return began, err
		}
		got = append(got, buf[len(got):][:n]...)
	}
	if !bytes.Equal(got, []byte(request)) {
		return began, fmt.Errorf("the request was % X", got)
	}
	return began, nil
}

// sleepUntil spins for the last moments if it must be exact: the line's own lateness
// would count against the client.
func sleepUntil(t time.Time, exact bool) {
	wait := time.Until(t)
	if exact {
		wait -= 200 * time.Microsecond
	}
	if wait > 0 {
		nap := unix.NsecToTimespec(wait.Nanoseconds())
		_ = unix.Nanosleep(&nap, nil)
	}
	for time.Now().Before(t) {
		continue
	}
}
