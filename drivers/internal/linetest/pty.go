//go:build linux

// Package linetest gives tests a serial line: a pseudo-terminal whose far end
// the test holds, optionally paced like a wire.
package linetest

import (
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/creack/pty"
	"golang.org/x/sys/unix"
	"golang.org/x/term"
)

// A Line is the instrument's end of a pseudo-terminal. Read gives what the driver
// sent, and fails once the line is unplugged.
type Line struct {
	// Path is a link to the driver's end, as in /dev/serial/by-id.
	Path string
	// CharTime paces Write, if it is not zero.
	CharTime time.Duration

	far *os.File
	// near stays open, so that the line outlives the driver's closing it.
	near *os.File
}

// New returns a line that is unplugged when the test ends.
func New(t testing.TB) *Line {
	t.Helper()
	return At(t, filepath.Join(t.TempDir(), "port"))
}

// At returns a new line under the given name, like an adapter that is plugged in
// late, or again.
func At(t testing.TB, path string) *Line {
	t.Helper()
	far, near, err := pty.Open()
	must(t, err)
	defer far.Close()
	_, err = term.MakeRaw(int(near.Fd()))
	must(t, err)
	// The library's file is in blocking mode, where Close does not end a Read.
	fd, err := unix.FcntlInt(far.Fd(), unix.F_DUPFD_CLOEXEC, 0)
	must(t, err)
	must(t, unix.SetNonblock(fd, true))
	line := &Line{Path: path, far: os.NewFile(uintptr(fd), "line"), near: near}
	must(t, os.Symlink(near.Name(), path))
	t.Cleanup(line.Unplug)
	return line
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatalf("making a pseudo-terminal: %v", err)
	}
}

func (l *Line) Read(p []byte) (int, error) { return l.far.Read(p) }

// Write sends p to the driver: at once, or each byte when a wire would deliver it.
func (l *Line) Write(p []byte) (int, error) {
	if l.CharTime == 0 {
		return l.far.Write(p)
	}
	start := time.Now()
	for sent := 0; sent < len(p); {
		time.Sleep(time.Until(start.Add(time.Duration(sent+1) * l.CharTime)))
		due := int(min(time.Since(start)/l.CharTime, time.Duration(len(p))))
		n, err := l.far.Write(p[sent:due])
		if sent += n; err != nil {
			return sent, err
		}
	}
	return len(p), nil
}

// Unplug removes the link and hangs up on the driver. Later calls do nothing.
func (l *Line) Unplug() {
	if l.near.Close() == nil {
		_ = os.Remove(l.Path)
		_ = l.far.Close()
	}
}
