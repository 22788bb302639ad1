package port

import (
	"context"
	"errors"
	"io"
	"net"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"pumpdaq/drivers"
)

func open(ctx context.Context, t *testing.T, s Settings) Conn {
	t.Helper()
	conn, err := Open(ctx, s)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = conn.Close() })
	return conn
}

func wantFault(t *testing.T, err error, words string) {
	t.Helper()
	if fault, ok := errors.AsType[*drivers.Fault](err); !ok || fault.Kind != drivers.Disconnected || !strings.Contains(fault.Error(), words) {
		t.Errorf("got %v, want a disconnection that says %q", err, words)
	}
}

// testConn checks what every Conn promises. device makes one that can be opened, and
// gives its far end once that is done, and a way to unplug it.
func testConn(t *testing.T, device func(*testing.T) (s Settings, far func() io.ReadWriter, unplug func())) {
	t.Run("Read", func(t *testing.T) { testReads(t, Conn.Read, device) })
	t.Run("ReadAfterPause", func(t *testing.T) { testReads(t, ReadAfterPause, device) })
}

func testReads(t *testing.T, read func(Conn, []byte, time.Time) (int, error), device func(*testing.T) (Settings, func() io.ReadWriter, func())) {
	never, buf := time.Now().Add(time.Hour), make([]byte, 1)
	t.Run("carries every byte both ways", func(t *testing.T) {
		s, accept, _ := device(t)
		conn := open(t.Context(), t, s)
		far := accept()
		go func() { _, _ = io.CopyN(far, far, 256) }()
		for b := range 256 {
			err := conn.Write([]byte{byte(b)})
			if n, readErr := read(conn, buf, never); err != nil || readErr != nil || n != 1 || buf[0] != byte(b) {
				t.Fatalf("%02X came back as % X: %v, %v", b, buf[:n], err, readErr)
			}
		}
	})
	t.Run("a read ends at its deadline, and not before", func(t *testing.T) {
		s, _, _ := device(t)
		conn := open(t.Context(), t, s)
		for _, wait := range []time.Duration{-time.Second, 0, 300 * time.Microsecond, 130 * time.Millisecond} {
			deadline := time.Now().Add(wait)
			if n, err := read(conn, buf, deadline); n != 0 || err != nil || time.Now().Before(deadline) {
				t.Errorf("with %v to wait: %d, %v, and %v left", wait, n, err, time.Until(deadline))
			}
		}
	})
	t.Run("a past deadline gives what is waiting", func(t *testing.T) {
		s, accept, _ := device(t)
		conn := open(t.Context(), t, s)
		_, err := accept().Write([]byte{7})
		for n := 0; n == 0 && err == nil; {
			n, err = read(conn, buf, time.Time{})
		}
		if err != nil || buf[0] != 7 {
			t.Errorf("got % X, %v", buf, err)
		}
	})
	t.Run("a blocked read ends with its context", func(t *testing.T) {
		s, _, _ := device(t)
		ctx, stop := context.WithCancel(t.Context())
		conn := open(ctx, t, s)
		time.AfterFunc(10*time.Millisecond, stop)
		if _, err := read(conn, buf, never); !errors.Is(err, context.Canceled) {
			t.Errorf("got %v", err)
		}
	})
	t.Run("a blocked read ends when unplugged", func(t *testing.T) {
		s, accept, unplug := device(t)
		conn := open(t.Context(), t, s)
		accept()
		time.AfterFunc(10*time.Millisecond, unplug)
		_, err := read(conn, buf, never)
		wantFault(t, err, "was lost")
	})
}

func listen(t *testing.T) net.Listener {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = listener.Close() })
	return listener
}

func TestSocket(t *testing.T) {
	testConn(t, func(t *testing.T) (Settings, func() io.ReadWriter, func()) {
		listener := listen(t)
		var far net.Conn
		accept := func() io.ReadWriter {
			var err error
			if far, err = listener.Accept(); err != nil {
				t.Fatal(err)
			}
			t.Cleanup(func() { _ = far.Close() })
			return far
		}
		return Settings{Address: listener.Addr().String()}, accept, func() { _ = far.Close() }
	})
}

func TestAddressThatCannotBeReachedNamesTheCure(t *testing.T) {
	closed := listen(t)
	_ = closed.Close()
	_, err := Open(t.Context(), Settings{Address: closed.Addr().String()})
	wantFault(t, err, "check the port number")
	_, err = Open(t.Context(), Settings{Address: "no port"})
	wantFault(t, err, `"host:port"`)
	wantFault(t, dialFault("pump:502", &net.DNSError{IsNotFound: true}), "give the IP address")
}

func TestAbsentPortIsTriedAgainSoonButWithoutSpinning(t *testing.T) {
	s := Settings{Path: filepath.Join(t.TempDir(), "absent")}
	synctest.Test(t, func(t *testing.T) {
		ctx, stop := context.WithTimeout(t.Context(), time.Minute)
		defer stop()
		var count Counter
		var tries uint64
		Keep(ctx, s, &count, func(Conn) error { return errors.New("it cannot have been opened") }, func(fault *drivers.Fault) {
			wantFault(t, fault, "does not exist")
			tries++
		})
		if stats := count.Stats(); tries < 120 || tries > 180 || stats.Faults[drivers.Disconnected] != tries || stats.Opens != 0 {
			t.Errorf("%d tries in a minute, and %+v", tries, stats)
		}
	})
}

func TestCharTime(t *testing.T) {
	for s, want := range map[Settings]time.Duration{
		{}:                             1041666, // 10 bits at 9600 baud
		{Baud: 2400, Framing: "7E1"}:   4166666,
		{Baud: 9600, Framing: "8e1"}:   1145833, // 11 bits
		{Baud: 115200, Framing: "8N2"}: 95486,
	} {
		if got := s.CharTime(); got != want {
			t.Errorf("%+v: got %v, want %v", s, got, want)
		}
	}
}
