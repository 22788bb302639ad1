//go:build unix

package sim

import (
	"errors"
	"io/fs"
	"os"
	"sync"

	"github.com/creack/pty"
	"golang.org/x/sys/unix"
	"golang.org/x/term"
)

const havePTYs = true

// A ptyCable is a pseudo-terminal under a stable name, as udev gives a USB adapter.
type ptyCable struct {
	serve   device
	link    string
	master  *os.File // nil while unplugged
	slave   *os.File // held open, or the master would fail between clients
	serving sync.WaitGroup
}

func newPTYCable(link string, serve device) cable { return &ptyCable{serve: serve, link: link} }

func (c *ptyCable) place() string { return c.link }

func (c *ptyCable) plug() error {
	if c.master != nil {
		return nil
	}
	master, slave, err := openPTY()
	if err != nil {
		return err
	}
	if info, err := os.Lstat(c.link); err == nil && info.Mode()&fs.ModeSymlink != 0 {
		os.Remove(c.link) // left by a rig that was killed
	}
	if err := os.Symlink(slave.Name(), c.link); err != nil {
		return errors.Join(err, master.Close(), slave.Close())
	}
	c.master, c.slave = master, slave
	c.serving.Go(func() { c.serve(master) })
	return nil
}

// openPTY gives a raw terminal whose master never blocks a thread, so that closing
// it ends a read.
func openPTY() (master, slave *os.File, err error) {
	blocking, slave, err := pty.Open()
	if err != nil {
		return nil, nil, err
	}
	defer blocking.Close()
	if _, err := term.MakeRaw(int(slave.Fd())); err != nil {
		return nil, nil, errors.Join(err, slave.Close())
	}
	fd, err := unix.FcntlInt(blocking.Fd(), unix.F_DUPFD_CLOEXEC, 0)
	if err != nil {
		return nil, nil, errors.Join(err, slave.Close())
	}
	if err := unix.SetNonblock(fd, true); err != nil {
		return nil, nil, errors.Join(err, unix.Close(fd), slave.Close())
	}
	return os.NewFile(uintptr(fd), blocking.Name()), slave, nil
}

func (c *ptyCable) unplug() {
	if c.master == nil {
		return
	}
	os.Remove(c.link)
	c.master.Close()
	c.slave.Close()
	c.master, c.slave = nil, nil
	c.serving.Wait()
}

func (c *ptyCable) send(data []byte) {
	if c.master == nil {
		return
	}
	if raw, err := c.master.SyscallConn(); err == nil {
		_ = raw.Write(func(fd uintptr) bool {
			_, _ = unix.Write(int(fd), data)
			return true // do not wait for room
		})
	}
}
