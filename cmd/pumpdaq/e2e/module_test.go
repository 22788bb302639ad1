//go:build linux

package e2e

import (
	"encoding/binary"
	"fmt"
	"io"
	"net"
	"sync"
	"sync/atomic"
	"testing"
)

// A module is a Modbus TCP server whose register 0 counts its replies, so that a missing
// sample can be told. The others hold about 750.
type module struct {
	address string
	replies atomic.Int64
	clients atomic.Int64
}

func newModule(t testing.TB) *module {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	m := &module{address: listener.Addr().String()}
	var serving sync.WaitGroup
	serving.Go(func() {
		for {
			conn, err := listener.Accept()
			if err != nil {
				return
			}
			m.clients.Add(1)
			serving.Go(func() {
				defer m.clients.Add(-1)
				defer conn.Close()
				m.serve(conn)
			})
		}
	})
	t.Cleanup(func() {
		listener.Close()
		serving.Wait()
	})
	return m
}

func (m *module) serve(conn net.Conn) {
	for request := make([]byte, 12); ; {
		if _, err := io.ReadFull(conn, request); err != nil {
			return
		}
		count, nth := request[11], uint16(m.replies.Add(1))
		reply := []byte{request[0], request[1], 0, 0, 0, 3 + 2*count, request[6], request[7], 2 * count}
		reply = binary.BigEndian.AppendUint16(reply, nth)
		for i := range uint16(count) - 1 {
			reply = binary.BigEndian.AppendUint16(reply, 749+(nth+i)%3)
		}
		if _, err := conn.Write(reply); err != nil {
			return
		}
	}
}

// rigFile polls at the default 10 Hz. Speed is typed, and fills are timed by stopwatch.
func (m *module) rigFile() string {
	return fmt.Sprintf(`name = "Bench"
[limits]
steady_time = "0.5 s"
average_time = "0.5 s"
[bus.module]
protocol = "modbus-tcp"
address = %q
timeout = "5 s"
[channel.count]
bus = "module"
unit_id = 1
table = "input"
register = 0
type = "uint16"
scale = "1 V"
[channel.dp1]
bus = "module"
unit_id = 1
table = "input"
register = 1
type = "uint16"
scale = "0.001 V"
sensitivity = "5 psi/V"
`, m.address)
}

// typedPoint is stored at once, and is known by its speed.
func typedPoint(rpm int) string {
	return fmt.Sprintf(`{"valve":"open","times":["28.55 s","28.7 s"],"readings":{"dp1":"0.75 V","speed":"%d rpm"}}`, rpm)
}
