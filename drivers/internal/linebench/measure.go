//go:build linux

package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"syscall"
	"time"

	"github.com/creack/pty"
	"golang.org/x/sys/unix"
	"golang.org/x/term"
)

const warmUp = 300 * time.Millisecond

// measure gives a client one turn, in a process of its own, on a new line.
func measure(ctx context.Context, c client, baud int, length time.Duration) (tally, error) {
	far, near, err := pty.Open()
	if err != nil {
		return tally{}, err
	}
	defer far.Close()
	defer near.Close()
	if _, err := term.MakeRaw(int(near.Fd())); err != nil {
		return tally{}, err
	}
	l := &line{pace: paceAt(baud), fd: int(far.Fd())}

	s, err := c.start(near.Name(), baud)
	if err != nil {
		return tally{}, err
	}
	var output bytes.Buffer
	s.Stdout, s.Stderr = &output, &output
	if err := s.Start(); err != nil {
		return tally{}, err
	}
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	ended := make(chan struct{})
	go func() {
		cancel(errors.Join(errors.New("the client ended"), s.Wait()))
		close(ended)
	}()
	t, err := l.turn(ctx, s, length)
	_ = s.Process.Signal(syscall.SIGKILL)
	if <-ended; err != nil {
		return t, fmt.Errorf("%w\n%s", err, output.Bytes())
	}
	return t, nil
}

func (l *line) turn(ctx context.Context, s session, length time.Duration) (tally, error) {
	if s.begin != nil {
		if err := l.serveDuring(ctx, s.begin); err != nil {
			return tally{}, err
		}
	}
	if _, err := l.serve(ctx, warmUp); err != nil {
		return tally{}, err
	}
	before := cpuTime(s.Process.Pid)
	t, err := l.serve(ctx, length)
	t.cpu = cpuTime(s.Process.Pid) - before
	if err == nil && s.verify != nil {
		err = l.serveDuring(ctx, func(ctx context.Context) error { return s.verify(ctx, len(t.lags)) })
	}
	return t, err
}

// serveDuring keeps answering while something else is done.
func (l *line) serveDuring(ctx context.Context, do func(context.Context) error) error {
	done := make(chan error, 1)
	go func() { done <- do(ctx) }()
	for len(done) == 0 {
		if _, err := l.answer(ctx); err != nil {
			return err
		}
	}
	return <-done
}

// cpuTime reads the clock that clock_getcpuclockid(3) gives for a process.
func cpuTime(pid int) time.Duration {
	var t unix.Timespec
	_ = unix.ClockGettime(int32(^pid<<3|2), &t) // zero for a client that has ended, which is reported anyway
	return time.Duration(t.Nano())
}
