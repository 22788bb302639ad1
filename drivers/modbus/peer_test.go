package modbus

import (
	"context"
	"errors"
	"io"
	"log"
	"math"
	"net"
	"strings"
	"sync"
	"testing"
	"time"

	vetter "github.com/simonvetter/modbus"

	"pumpdaq/config"
	"pumpdaq/drivers"
)

// A running instrument is on a real port or socket, in real time.
type running struct {
	drivers.Instrument
	t       *testing.T
	samples chan drivers.Sample
	stop    func()
}

func start(t *testing.T, bus config.Bus, channels []config.Channel) *running {
	t.Helper()
	ctx, cancel := context.WithCancel(t.Context())
	var done sync.WaitGroup
	r := &running{New(bus, channels, drivers.NewClock()), t, make(chan drivers.Sample, 1e4), func() { cancel(); done.Wait() }}
	done.Go(func() { r.Run(ctx, func(s drivers.Sample) { r.samples <- s }) })
	t.Cleanup(r.stop)
	return r
}

func (r *running) await(channel string, wanted func(drivers.Sample) bool) (s drivers.Sample) {
	r.t.Helper()
	for giveUp := time.After(30 * time.Second); s.Channel != channel || !wanted(s); {
		select {
		case s = <-r.samples:
		case <-giveUp:
			r.t.Fatalf("gave up on %s; the last sample was %+v", channel, s)
		}
	}
	return s
}

// awaitValue checks the channel's next reading.
func (r *running) awaitValue(channel string, want float64) {
	r.t.Helper()
	if got := r.await(channel, func(s drivers.Sample) bool { return s.Fault == nil }).Raw; got != want {
		r.t.Errorf("%s is %v, want %v", channel, got, want)
	}
}

func (r *running) awaitFault(channel string, kind drivers.FaultKind, words string) {
	r.t.Helper()
	r.await(channel, func(s drivers.Sample) bool {
		return s.Fault != nil && s.Fault.Kind == kind && strings.Contains(s.Fault.Cause, words)
	})
}

func kindOf(err error) drivers.FaultKind {
	if fault, ok := errors.AsType[*drivers.Fault](err); ok {
		return fault.Kind
	}
	return ""
}

// memory is the registers of a simonvetter/modbus server. Its inputs mirror its
// holding registers, 100 higher.
type memory struct {
	vetter.RequestHandler // nil: nothing may ask for coils or discrete inputs
	mu                    sync.Mutex
	registers             [100]uint16
}

func (m *memory) HandleHoldingRegisters(r *vetter.HoldingRegistersRequest) ([]uint16, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if int(r.Addr)+int(r.Quantity) > len(m.registers) {
		return nil, vetter.ErrIllegalDataAddress
	}
	copy(m.registers[r.Addr:], r.Args)
	return append([]uint16{}, m.registers[r.Addr:r.Addr+r.Quantity]...), nil
}

func (m *memory) HandleInputRegisters(r *vetter.InputRegistersRequest) ([]uint16, error) {
	return m.HandleHoldingRegisters(&vetter.HoldingRegistersRequest{Addr: r.Addr - 100, Quantity: r.Quantity})
}

func must(t *testing.T, errs ...error) {
	t.Helper()
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
}

var quiet = log.New(io.Discard, "", 0)

func startPeer(t *testing.T, m *memory) (server *vetter.ModbusServer, bus config.Bus) {
	t.Helper()
	free, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	must(t, free.Close())
	address := free.Addr().String()
	server, err = vetter.NewServer(&vetter.ServerConfiguration{URL: "tcp://" + address, Logger: quiet}, m)
	must(t, err)
	must(t, server.Start())
	t.Cleanup(func() { _ = server.Stop() })
	return server, config.Bus{Protocol: config.ModbusTCP, Address: address, Timeout: time.Minute}
}

// The peer's own client encodes the numbers, so its idea of each order is checked against ours.
func TestNumbersWrittenByAnIndependentLibrary(t *testing.T) {
	for order, encoding := range map[config.Order]struct {
		vetter.Endianness
		vetter.WordOrder
	}{
		config.ABCD: {vetter.BIG_ENDIAN, vetter.HIGH_WORD_FIRST}, config.CDAB: {vetter.BIG_ENDIAN, vetter.LOW_WORD_FIRST},
		config.BADC: {vetter.LITTLE_ENDIAN, vetter.HIGH_WORD_FIRST}, config.DCBA: {vetter.LITTLE_ENDIAN, vetter.LOW_WORD_FIRST},
	} {
		t.Run(string(order), func(t *testing.T) {
			_, bus := startPeer(t, &memory{})
			writer, err := vetter.NewClient(&vetter.ClientConfiguration{URL: "tcp://" + bus.Address, Logger: quiet, Timeout: time.Minute})
			must(t, err)
			must(t, writer.Open())
			defer writer.Close()
			must(t, writer.SetEncoding(encoding.Endianness, encoding.WordOrder), writer.WriteRegister(0, 54321),
				writer.WriteUint32(1, 4000000001), writer.WriteFloat32(3, -2.71875), writer.WriteUint64(5, 1<<52+12345), writer.WriteFloat64(9, math.E))
			for _, c := range []struct {
				register uint16
				kind     config.Type
				want     float64
			}{
				{0, config.Uint16, 54321}, {0, config.Int16, 54321 - 1<<16}, {1, config.Uint32, 4000000001}, {1, config.Int32, 4000000001 - 1<<32},
				{3, config.Float32, -2.71875}, {5, config.Uint64, 1<<52 + 12345}, {9, config.Float64, math.E},
			} {
				r := start(t, bus, []config.Channel{
					{Name: "3", UnitID: 1, Rate: 10, Modbus: config.Modbus{Table: config.HoldingTable, Register: c.register, Type: c.kind, Order: order}},
					{Name: "4", UnitID: 1, Rate: 10, Modbus: config.Modbus{Table: config.InputTable, Register: c.register + 100, Type: c.kind, Order: order}},
				})
				r.awaitValue("3", c.want)
				r.awaitValue("4", c.want)
				r.stop()
			}
		})
	}
}

func TestIndependentServerRefusesStopsAndReturns(t *testing.T) {
	server, bus := startPeer(t, &memory{registers: [100]uint16{99: 7}})
	r := start(t, bus, []config.Channel{holding("last", 1, 99), holding("beyond", 1, 100)})
	r.awaitValue("last", 7)
	r.awaitFault("beyond", drivers.Refused, "illegal data address")
	must(t, server.Stop())
	r.awaitFault("last", drivers.Disconnected, "refuses the connection")
	again, err := vetter.NewServer(&vetter.ServerConfiguration{URL: "tcp://" + bus.Address, Logger: quiet}, &memory{registers: [100]uint16{99: 8}})
	must(t, err)
	must(t, again.Start())
	t.Cleanup(func() { _ = again.Stop() })
	r.awaitValue("last", 8)
}

// A device that loses power closes nothing: its old connection just stays silent.
func TestSilentConnectionIsReplaced(t *testing.T) {
	t.Parallel()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	defer listener.Close()
	r := start(t, config.Bus{Protocol: config.ModbusTCP, Address: listener.Addr().String(), Timeout: 100 * ms}, twins()[:1])
	for range 2 {
		conn, err := listener.Accept()
		must(t, err)
		defer conn.Close()
	}
	r.awaitFault("a", drivers.Timeout, "does not answer")
}
