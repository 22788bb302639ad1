package port

import (
	"fmt"
	"os"
	"unsafe"

	"golang.org/x/sys/unix"
)

// serialInfo is struct serial_struct of <linux/serial.h>, with room for the
// fields after flags on any architecture.
type serialInfo struct {
	kind, line int32
	port       uint32
	irq, flags int32
	_          [16]uint64
}

const asyncLowLatency = 0x2000

// lowerLatency asks an FTDI adapter to pass bytes on after 1 ms instead of 16. The
// flag needs no privilege but is not always heeded; the file needs root or a udev
// rule. Other ports refuse both, and either way the port works.
func (t *tty) lowerLatency() {
	var info serialInfo
	if t.serialIoctl(unix.TIOCGSERIAL, &info) && info.flags&asyncLowLatency == 0 {
		info.flags |= asyncLowLatency
		t.serialIoctl(unix.TIOCSSERIAL, &info)
	}
	major, minor := t.device()
	timer, err := os.OpenFile(fmt.Sprintf("/sys/dev/char/%d:%d/device/latency_timer", major, minor), os.O_WRONLY, 0)
	if err == nil {
		_, _ = timer.WriteString("1")
		_ = timer.Close()
	}
}

func (t *tty) serialIoctl(request uintptr, info *serialInfo) bool {
	_, _, errno := unix.Syscall(unix.SYS_IOCTL, uintptr(t.fd), request, uintptr(unsafe.Pointer(info)))
	return errno == 0
}
