package port

import (
	"context"
	"os"
	"time"

	"golang.org/x/sys/unix"
)

// A bell lets a goroutine wait for a serial port's input in Go's poller. The library
// waits in a system call instead, during which Go's monitor thread wakes some sixty times.
//
// It is an epoll of its own, armed for one wait at a time. With the port itself in Go's
// poller, each byte would wake a second thread.
type bell struct {
	epoll *os.File
	port  int
}

// newBell gives nil if the system has none to give; the library then does all the waiting.
func newBell(port int) *bell {
	epoll, err := unix.EpollCreate1(unix.EPOLL_CLOEXEC)
	if err != nil {
		return nil
	}
	if unix.SetNonblock(epoll, true) != nil ||
		unix.EpollCtl(epoll, unix.EPOLL_CTL_ADD, port, &unix.EpollEvent{Events: unix.EPOLLONESHOT}) != nil {
		_ = unix.Close(epoll)
		return nil
	}
	return &bell{epoll: os.NewFile(uintptr(epoll), "epoll"), port: port}
}

// await returns when the port has input or is gone, when ctx ends, about until, or on any error.
func (b *bell) await(ctx context.Context, until time.Time) {
	raw, err := b.epoll.SyscallConn()
	if err != nil || b.epoll.SetReadDeadline(until) != nil {
		return
	}
	defer context.AfterFunc(ctx, func() { _ = b.epoll.SetReadDeadline(time.Now()) })()
	armed := false
	_ = raw.Read(func(epoll uintptr) (done bool) {
		if !armed {
			armed = true
			if unix.EpollCtl(int(epoll), unix.EPOLL_CTL_MOD, b.port, &unix.EpollEvent{Events: unix.EPOLLIN | unix.EPOLLONESHOT}) != nil {
				return true
			}
		}
		var events [1]unix.EpollEvent
		n, _ := unix.EpollWait(int(epoll), events[:], 0)
		return n != 0
	})
}
