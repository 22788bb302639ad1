//go:build !linux

package port

import (
	"context"
	"time"

	"go.bug.st/serial"
)

// Away from Linux, the library's own locking and checks have to do.
type tty struct{}

func claim(string) (*tty, error) { return &tty{}, nil }

func (*tty) release()                    {}
func (*tty) isPseudo() bool              { return false }
func (*tty) hasFraming(serial.Mode) bool { return true }
func (*tty) lowerLatency()               {}

func (*tty) awaitInput(context.Context, time.Time) {}

func (*tty) write(port serial.Port, p []byte) (int, error) { return port.Write(p) }
