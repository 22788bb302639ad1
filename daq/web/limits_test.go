package web

import (
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"
)

func TestLargeBodiesAndHeadersAreRefused(t *testing.T) {
	d := startByHand(t)
	d.expect(413, "POST /api/v1/runs", `{"label":"`+strings.Repeat("x", 70_000)+`"}`)
	d.expect(431, "GET /healthz", "", "X-Padding: "+strings.Repeat("x", 30_000))
	d.expect(200, "GET /healthz", "")
}

// A fakeConn knows only its address, and whether it was closed.
type fakeConn struct {
	net.Conn
	host   byte
	closed atomic.Bool
}

func (c *fakeConn) RemoteAddr() net.Addr { return &net.TCPAddr{IP: net.IPv4(192, 0, 2, c.host)} }
func (c *fakeConn) Close() error         { c.closed.Store(true); return nil }

func TestAGreedyMachineLosesItsOwnConnections(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		limit := newConnectionLimit(5)
		connect := func(host byte, state http.ConnState) *fakeConn {
			conn := &fakeConn{host: host}
			limit.track(conn, http.StateNew)
			limit.track(conn, state)
			synctest.Wait()
			return conn
		}
		student, first := connect(1, http.StateIdle), connect(2, http.StateActive)
		for range 20 {
			connect(2, http.StateActive)
		}
		latecomer := connect(3, http.StateActive)
		if student.closed.Load() || latecomer.closed.Load() || !first.closed.Load() || len(limit.open) != 5 {
			t.Errorf("closed: student %v, latecomer %v, the greedy one's first %v; %d open",
				student.closed.Load(), latecomer.closed.Load(), first.closed.Load(), len(limit.open))
		}
	})
}

// A pipeListener connects in memory, where a fake clock can run the server's timeouts.
type pipeListener struct {
	conns  chan net.Conn
	closed chan struct{}
}

func (l pipeListener) Addr() net.Addr { return &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)} }
func (l pipeListener) Close() error   { close(l.closed); return nil }

func (l pipeListener) Accept() (net.Conn, error) {
	select {
	case conn := <-l.conns:
		return conn, nil
	case <-l.closed:
		return nil, net.ErrClosed
	}
}

func TestSlowClientsAreDroppedAndLiveOnesKept(t *testing.T) {
	const events = "GET /events HTTP/1.1\r\nHost: localhost\r\n\r\n"
	for name, client := range map[string]struct {
		sends       string
		reads, kept bool
	}{
		"silent":         {"", true, false},
		"half a header":  {"GET / HTTP/1.1\r\nHo", true, false},
		"half a body":    {"POST /body HTTP/1.1\r\nHost: localhost\r\nContent-Length: 99\r\n\r\n{", true, false},
		"idle":           {"POST /body HTTP/1.1\r\nHost: localhost\r\n\r\n", true, false},
		"stalled stream": {events, false, false},
		"live stream":    {events, true, true},
	} {
		synctest.Test(t, func(t *testing.T) {
			routes := newRouter()
			routes.add("GET /events", newBroadcast(func() ([]byte, error) { return []byte("{}"), nil }).serve)
			routes.add("POST /body", func(_ http.ResponseWriter, r *http.Request) error {
				_, err := readAll(r)
				return err
			})
			listener, httpServer := pipeListener{make(chan net.Conn), make(chan struct{})}, newBoundedServer(routes)
			defer httpServer.Close()
			go func() { _ = httpServer.Serve(listener) }()
			near, far := net.Pipe()
			defer near.Close()
			listener.conns <- far
			if client.sends != "" {
				_, _ = io.WriteString(near, client.sends)
			}
			if client.reads {
				go func() { _, _ = io.Copy(io.Discard, near) }()
			}
			time.Sleep(2 * time.Minute)
			// A pipe refuses a deadline once its other end is closed.
			if open := near.SetDeadline(time.Time{}) == nil; open != client.kept {
				t.Errorf("%s: open after two minutes is %v", name, open)
			}
		})
	}
}

func TestDownloadsBeyondTheLimitAreAskedToWait(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		release := make(chan struct{})
		slow := atMost(1, "downloads")(func(http.ResponseWriter, *http.Request) error { <-release; return nil })
		call := func() int {
			w := httptest.NewRecorder()
			slow.ServeHTTP(w, httptest.NewRequest("GET", "/", nil))
			return w.Code
		}
		go call()
		synctest.Wait()
		during := call()
		close(release)
		synctest.Wait()
		if after := call(); during != 503 || after != 200 {
			t.Errorf("status %d during another download, and %d after it", during, after)
		}
	})
}
