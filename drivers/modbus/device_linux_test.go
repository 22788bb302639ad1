package modbus

import (
	"context"
	"io"
	"path/filepath"
	"testing"
	"time"

	"pumpdaq/config"
	"pumpdaq/drivers"
	"pumpdaq/drivers/internal/linetest"
)

// serveLabels answers RTU requests on a real line, until that is unplugged.
func serveLabels(line *linetest.Line) {
	w, adu := &wire{protocol: config.ModbusRTU, holds: label}, make([]byte, 8)
	for {
		if _, err := io.ReadFull(line, adu); err != nil {
			return
		}
		q := query{wire: w, unit: adu[0], function: adu[1], first: int(adu[2])<<8 | int(adu[3]), count: int(adu[5])}
		switch {
		case q.unit != 1:
		case q.first >= 1000:
			_, _ = line.Write(q.exception(2))
		default:
			_, _ = line.Write(q.reply())
		}
	}
}

func serialBus(path string) config.Bus {
	return config.Bus{Protocol: config.ModbusRTU, Port: path, Baud: 115200, Timeout: time.Minute}
}

func TestAdapterAbsentThenUnpluggedAndBack(t *testing.T) {
	t.Parallel()
	path := filepath.Join(t.TempDir(), "by-id")
	r := start(t, serialBus(path), twins())
	r.awaitFault("a", drivers.Disconnected, "does not exist")
	for range 2 {
		line := linetest.At(t, path)
		go serveLabels(line)
		r.awaitValue("a", 10000)
		r.awaitValue("b", 10100)
		line.Unplug()
		r.awaitFault("b", drivers.Disconnected, "does not exist")
	}
	if stats := r.Stats(); stats.Opens != 2 || stats.Connected || stats.Frames < 4 || stats.Faults[drivers.Disconnected] < 3 {
		t.Errorf("got %+v", stats)
	}
}

func TestReplyWaitingInARealPortIsDiscarded(t *testing.T) {
	t.Parallel()
	line := linetest.New(t)
	if _, err := line.Write(wrap(config.ModbusRTU, nil, []byte{1, 3, 2, 0xBA, 0xD0})); err != nil {
		t.Fatal(err)
	}
	go serveLabels(line)
	start(t, serialBus(line.Path), twins()).awaitValue("a", 10000)
}

// The timeout is longer than the test may take.
func TestRunEndsDuringABlockedRead(t *testing.T) {
	t.Parallel()
	line := linetest.New(t)
	bus := serialBus(line.Path)
	bus.Timeout = time.Hour
	r := start(t, bus, twins())
	if _, err := io.ReadFull(line, make([]byte, 8)); err != nil {
		t.Fatal(err)
	}
	r.stop()
	if r.Stats().Connected {
		t.Error("the port is still open")
	}
}

func TestClientTellsPresentUnitsFromAbsentOnes(t *testing.T) {
	t.Parallel()
	line := linetest.New(t)
	go serveLabels(line)
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	c, err := Dial(ctx, serialBus(line.Path))
	if err != nil {
		t.Fatal(err)
	}
	defer c.Close()
	if data, err := c.Read(1, config.InputTable, 7, 2); err != nil || Decode(data[2:], config.Uint16, config.ABCD) != 15008 {
		t.Errorf("got % X, %v", data, err)
	}
	if _, err := c.Read(1, config.HoldingTable, 1000, 1); kindOf(err) != drivers.Refused {
		t.Errorf("a register that is not there: %v", err)
	}
	c.link.bus.Timeout = 10 * ms
	if _, err := c.Read(2, config.HoldingTable, 0, 1); kindOf(err) != drivers.Timeout {
		t.Errorf("a unit that is not there: %v", err)
	}
	for _, count := range []int{0, 126, 2} {
		if _, err := c.Read(1, config.HoldingTable, 65535, count); err == nil || c.Stats().Requests != 3 {
			t.Errorf("%d registers from 65535: %v", count, err)
		}
	}
}
