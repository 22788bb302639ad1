package sim

import (
	"io"
	"maps"
	"net"
	"slices"
	"sync"
	"time"
)

// A cable joins a simulated device to whoever opens its other end.
type cable interface {
	// plug makes the other end appear, always at the same place. It does nothing
	// when the cable is plugged in already.
	plug() error
	// unplug makes the other end vanish, and waits for the device to stop serving it.
	unplug()
	// send writes to whoever listens. What nobody reads is lost, as on a wire.
	send(data []byte)
	// place is the path or address of the other end.
	place() string
}

// A device serves one connection until reading from it fails.
type device func(io.ReadWriter)

// ignoreInput is the device of a scale that only streams.
func ignoreInput(line io.ReadWriter) { _, _ = io.Copy(io.Discard, line) }

// A tcpCable is like a serial device server, on loopback.
type tcpCable struct {
	serve    device
	address  string
	listener net.Listener // nil while unplugged
	serving  sync.WaitGroup

	mu    sync.Mutex
	conns map[net.Conn]bool // nil while unplugged
}

func newTCPCable(serve device) cable { return &tcpCable{serve: serve, address: "127.0.0.1:0"} }

func (c *tcpCable) place() string { return c.address }

func (c *tcpCable) plug() error {
	if c.listener != nil {
		return nil
	}
	listener, err := net.Listen("tcp", c.address)
	if err != nil {
		return err
	}
	c.listener, c.address = listener, listener.Addr().String()
	c.conns = map[net.Conn]bool{}
	c.serving.Go(func() {
		for {
			conn, err := listener.Accept()
			if err != nil {
				return
			}
			c.serving.Go(func() { c.handle(conn) })
		}
	})
	return nil
}

func (c *tcpCable) handle(conn net.Conn) {
	defer conn.Close()
	c.mu.Lock()
	plugged := c.conns != nil
	if plugged {
		c.conns[conn] = true
	}
	c.mu.Unlock()
	if !plugged {
		return
	}
	c.serve(conn)
	c.mu.Lock()
	delete(c.conns, conn)
	c.mu.Unlock()
}

func (c *tcpCable) unplug() {
	if c.listener == nil {
		return
	}
	c.listener.Close()
	c.listener = nil
	c.mu.Lock()
	for conn := range c.conns {
		conn.Close()
	}
	c.conns = nil
	c.mu.Unlock()
	c.serving.Wait()
}

func (c *tcpCable) send(data []byte) {
	c.mu.Lock()
	conns := slices.Collect(maps.Keys(c.conns))
	c.mu.Unlock()
	for _, conn := range conns {
		_ = conn.SetWriteDeadline(time.Now().Add(time.Second))
		if _, err := conn.Write(data); err != nil {
			conn.Close() // a client that has stopped reading must not slow the rig twice
		}
	}
}
