package port

import (
	"context"
	"errors"
	"net"
	"os"
	"time"
)

const (
	// A longer attempt would sit in TCP's own back-off while the device is back.
	dialTimeout  = 1200 * time.Millisecond
	writeTimeout = time.Second
	// A socket whose deadline has passed fails without looking for input.
	shortestRead = 100 * time.Microsecond
)

// A device that loses power sends no FIN, and a listener would wait for ever.
var keepAlive = net.KeepAliveConfig{Enable: true, Idle: time.Second, Interval: time.Second, Count: 3}

type tcpConn struct {
	ctx     context.Context
	address string
	conn    net.Conn
	unwatch func() bool
}

func dial(ctx context.Context, address string) (Conn, error) {
	dialer := net.Dialer{Timeout: dialTimeout, KeepAliveConfig: keepAlive}
	conn, err := dialer.DialContext(ctx, "tcp", address)
	if err != nil {
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		return nil, dialFault(address, err)
	}
	unwatch := context.AfterFunc(ctx, func() { conn.Close() })
	return &tcpConn{ctx: ctx, address: address, conn: conn, unwatch: unwatch}, nil
}

func (c *tcpConn) Read(p []byte, deadline time.Time) (int, error) {
	if soonest := time.Now().Add(shortestRead); deadline.Before(soonest) {
		deadline = soonest
	}
	if err := c.conn.SetReadDeadline(deadline); err != nil {
		return 0, c.failure()
	}
	n, err := c.conn.Read(p)
	if n > 0 || err == nil || errors.Is(err, os.ErrDeadlineExceeded) {
		return n, nil
	}
	return 0, c.failure()
}

func (c *tcpConn) Write(p []byte) error {
	if err := c.conn.SetWriteDeadline(time.Now().Add(writeTimeout)); err != nil {
		return c.failure()
	}
	if _, err := c.conn.Write(p); err != nil {
		return c.failure()
	}
	return nil
}

func (c *tcpConn) Close() error {
	c.unwatch()
	return c.conn.Close()
}

func (c *tcpConn) failure() error {
	if err := c.ctx.Err(); err != nil {
		return err
	}
	return lost(c.address)
}
