package modbus

import (
	"context"
	"errors"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"pumpdaq/config"
	"pumpdaq/drivers"
)

const ms = time.Millisecond

var (
	// serialFramings are those whose replies carry no transaction id.
	serialFramings = []config.Protocol{config.ModbusRTU, config.ModbusRTUOverTCP, config.ModbusASCII}
	allProtocols   = append([]config.Protocol{config.ModbusTCP}, serialFramings...)
)

func busOf(protocol config.Protocol) config.Bus {
	if protocol == config.ModbusTCP || protocol == config.ModbusRTUOverTCP {
		return config.Bus{Protocol: protocol, Address: "gateway:502", Timeout: 200 * ms}
	}
	return config.Bus{Protocol: protocol, Port: "/dev/line", Baud: 9600, Timeout: 200 * ms}
}

func forEach(t *testing.T, protocols []config.Protocol, test func(*testing.T, config.Bus)) {
	t.Helper()
	for _, protocol := range protocols {
		t.Run(string(protocol), func(t *testing.T) {
			t.Parallel()
			test(t, busOf(protocol))
		})
	}
}

// holding is an unsigned holding register, read at 10 Hz.
func holding(name string, unit byte, register uint16) config.Channel {
	return config.Channel{Name: name, UnitID: unit, Rate: 10,
		Modbus: config.Modbus{Table: config.HoldingTable, Register: register, Type: config.Uint16, Order: config.ABCD}}
}

// twins need two requests, whose replies look alike.
func twins() []config.Channel { return []config.Channel{holding("a", 1, 0), holding("b", 1, 100)} }

// A trial runs the driver on a wire, in synctest's time.
type trial struct {
	bus      config.Bus
	channels []config.Channel
	length   time.Duration
	holds    func(unit, function byte, register int) uint16 // label, if nil
	respond  func(*query) []burst                           // healthy, if nil
	waiting  []byte                                         // in the port at the start
	// watch gets the samples, in place of the outcome. The trial ends when it gives false.
	watch func(drivers.Sample) bool
}

type outcome struct {
	trial
	t       *testing.T
	wire    *wire
	samples []drivers.Sample
	stats   drivers.Stats
}

func (tr trial) run(t *testing.T) *outcome {
	t.Helper()
	o := &outcome{trial: tr, t: t}
	synctest.Test(t, func(t *testing.T) {
		ctx, stop := context.WithTimeout(t.Context(), tr.length)
		defer stop()
		o.wire = tr.connect(ctx, t)
		emit := func(s drivers.Sample) {
			if tr.watch == nil {
				o.samples = append(o.samples, s)
			} else if !tr.watch(s) {
				stop()
			}
		}
		in := newInstrument(tr.bus, tr.channels, drivers.NewClock())
		for ctx.Err() == nil { // as port.Keep does
			if fault, ok := errors.AsType[*drivers.Fault](in.poll(ctx, o.wire, emit)); ok {
				in.lost(fault, emit)
			}
			time.Sleep(50 * ms)
			if o.wire.cut = false; tr.bus.Protocol == config.ModbusTCP {
				o.wire.incoming = nil
			}
		}
		o.stats = in.Stats()
	})
	return o
}

func (tr trial) connect(ctx context.Context, t testing.TB) *wire {
	w := &wire{t: t, ctx: ctx, protocol: tr.bus.Protocol, start: time.Now(), shortestGap: time.Hour, holds: label, respond: healthy}
	if tr.bus.Port != "" {
		w.char = 10 * time.Second / time.Duration(tr.bus.Baud)
	}
	if tr.holds != nil {
		w.holds = tr.holds
	}
	if tr.respond != nil {
		w.respond = tr.respond
	}
	if tr.waiting != nil {
		w.deliver(0, tr.waiting)
	}
	return w
}

// good counts a channel's readings in a span of time.
func (o *outcome) good(channel string, from, to time.Duration) (n int) {
	for _, s := range o.samples {
		if s.Channel == channel && s.Fault == nil && s.At >= from && s.At < to {
			n++
		}
	}
	return n
}

func (o *outcome) faults(channel string) (faults []drivers.Sample) {
	for _, s := range o.samples {
		if s.Channel == channel && s.Fault != nil {
			faults = append(faults, s)
		}
	}
	return faults
}

// wantRight checks that every reading is the label of its own register, and that
// each channel has at least so many.
func (o *outcome) wantRight(least int) *outcome {
	o.t.Helper()
	for _, c := range o.channels {
		want := float64(label(c.UnitID, 3, int(c.Modbus.Register)))
		for _, s := range o.samples {
			if s.Channel == c.Name && s.Fault == nil && s.Raw != want {
				o.t.Fatalf("%s is %g at %v; its register holds %g", c.Name, s.Raw, s.At, want)
			}
		}
		if n := o.good(c.Name, 0, 2*o.length); n < least {
			o.t.Errorf("%s has %d readings, want %d or more; counted %v", c.Name, n, least, o.stats.Faults)
		}
	}
	return o
}

func (o *outcome) wantNoFaults() *outcome {
	o.t.Helper()
	for _, s := range o.samples {
		if s.Fault != nil {
			o.t.Fatalf("%s at %v: %v", s.Channel, s.At, s.Fault)
		}
	}
	return o
}

func (o *outcome) wantCounted(kind drivers.FaultKind) *outcome {
	o.t.Helper()
	if o.stats.Faults[kind] == 0 {
		o.t.Errorf("no %s is counted in %v", kind, o.stats.Faults)
	}
	return o
}

// wantFault checks a channel's last fault.
func (o *outcome) wantFault(channel string, kind drivers.FaultKind, words string) *outcome {
	o.t.Helper()
	faults := o.faults(channel)
	if len(faults) == 0 {
		o.t.Fatalf("%s has no fault, want %s", channel, kind)
	}
	if last := faults[len(faults)-1].Fault; last.Kind != kind || !strings.Contains(last.Error(), words) {
		o.t.Errorf("%s has %s: %v\nwant %s, with %q", channel, last.Kind, last, kind, words)
	}
	return o
}

// wantOneCause checks that a lasting fault keeps its wording, so that it is logged once.
func (o *outcome) wantOneCause(channel string, after time.Duration) *outcome {
	o.t.Helper()
	causes := map[string]bool{}
	for _, s := range o.faults(channel) {
		if s.At >= after {
			causes[s.Fault.Cause] = true
		}
	}
	if len(causes) != 1 {
		o.t.Errorf("%s has the causes %v, want one", channel, causes)
	}
	return o
}
