package modbus

import (
	"flag"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"pumpdaq/config"
	"pumpdaq/deploy/needs"
	"pumpdaq/drivers"
)

var soakSeed = flag.Uint64("soak.seed", 1, "the seed of the soak test")

// A plant fills registers with numbers that change at every read, and remembers
// which each has held, so that a sample can be traced to its own register.
type plant struct {
	random *rand.Rand
	held   [10][2][0x210]history // by unit, table and register
}

// A history is the last few contents of a register.
type history struct {
	values [8]uint16
	reads  int
}

func (p *plant) history(unit, function byte, register int) *history {
	return &p.held[unit][function-3][register]
}

func (p *plant) holds(unit, function byte, register int) uint16 {
	h := p.history(unit, function, register)
	value := uint16(p.random.Uint32())
	h.values[h.reads%len(h.values)] = value
	h.reads++
	return value
}

// hasHeld tells whether each word of a sample was lately in its register.
func (p *plant) hasHeld(c config.Channel, raw float64) bool {
	function := byte(3)
	if c.Modbus.Table == config.InputTable {
		function = 4
	}
	whole, _ := math.Modf(raw)
	bits, words := uint64(whole), c.Modbus.Type.Registers()
	for i := range words {
		h := p.history(c.UnitID, function, int(c.Modbus.Register)+words-1-i)
		if !slices.Contains(h.values[:], uint16(bits>>(16*i))) {
			return false
		}
	}
	return whole == raw && bits>>(16*words) == 0
}

// mischief does to about one request in six what happens in the field, and at times two things at once.
type mischief struct {
	random   *rand.Rand
	timeout  time.Duration
	offUntil [256]time.Duration
}

func (m *mischief) respond(q *query) []burst {
	chance := func(perThousand int) bool { return m.random.IntN(1000) < perThousand }
	upTo := func(d time.Duration) time.Duration { return time.Duration(m.random.Int64N(int64(d))) }
	switch {
	case chance(1) && chance(300):
		m.offUntil[q.unit] = q.at + upTo(20*time.Second)
	case chance(1) && chance(100):
		q.cut = true // unplugged, with the reply on its way
	}
	if q.at < m.offUntil[q.unit] || chance(8) {
		return nil
	}
	reply, pause := q.reply(), turnaround
	if chance(8) {
		reply = q.exception([]byte{2, 4, 6}[m.random.IntN(3)])
	}
	switch at := m.random.IntN(len(reply)); {
	case q.protocol == config.ModbusTCP: // which has its own checksum
	case chance(15):
		reply = flipBit(reply, m.random.IntN(8*len(reply)))
	case chance(15):
		reply = slices.Insert(reply, at, byte(m.random.Uint32()))
	case chance(4):
		reply = reply[:at]
	}
	if chance(10) {
		pause = m.timeout/2 + upTo(m.timeout<<m.random.IntN(6))
	}
	var bursts []burst
	add := func(pause time.Duration, data []byte) {
		cut := len(data)
		if chance(20) {
			cut = m.random.IntN(len(data) + 1)
		}
		if bursts = append(bursts, burst{pause, data[:cut]}); cut < len(data) {
			bursts = append(bursts, burst{20 * ms, data[cut:]})
		}
	}
	if chance(20) {
		add(0, q.adu)
	}
	if chance(15) {
		add(turnaround, q.replyOf(9))
	}
	if chance(15) {
		reply = append([]byte{0}, reply...)
	}
	if chance(15) {
		reply = append(reply, 0)
	}
	add(pause, reply)
	return bursts
}

// soakChannels have replies that look alike within a unit, and between units and tables.
func soakChannels() map[string]config.Channel {
	channels := map[string]config.Channel{}
	for name, c := range map[string]struct {
		unit     byte
		table    config.Table
		register uint16
		kind     config.Type
	}{
		"a": {1, config.HoldingTable, 0, config.Uint16}, "b": {1, config.HoldingTable, 100, config.Uint16},
		"c": {1, config.HoldingTable, 200, config.Uint32}, "d": {1, config.InputTable, 0, config.Uint16},
		"e": {2, config.HoldingTable, 0, config.Uint16}, "f": {2, config.HoldingTable, 1, config.Uint16},
		"g": {2, config.HoldingTable, 50, config.Uint32}, "h": {3, config.InputTable, 0x200, config.Uint16},
	} {
		channel := holding(name, c.unit, c.register)
		channel.Rate, channel.Modbus.Table, channel.Modbus.Type = config.MaxRate, c.table, c.kind
		channels[name] = channel
	}
	return channels
}

func TestSoakOfAMillionRequests(t *testing.T) {
	t.Parallel()
	shares := map[config.Protocol]int{
		config.ModbusRTU: 500_000, config.ModbusRTUOverTCP: 250_000, config.ModbusASCII: 150_000, config.ModbusTCP: 100_000,
	}
	forEach(t, allProtocols, func(t *testing.T, bus config.Bus) {
		requests := shares[bus.Protocol]
		if !needs.InCI() || testing.Short() {
			requests /= 25
		}
		soak(t, bus, *soakSeed, requests)
	})
}

func soak(t *testing.T, bus config.Bus, seed uint64, requests int) {
	t.Helper()
	p := &plant{random: rand.New(rand.NewPCG(seed, 1))}
	m := &mischief{random: rand.New(rand.NewPCG(seed, 2)), timeout: bus.Timeout}
	channels, good, sent := soakChannels(), map[string]int{}, 0
	tr := trial{bus: bus, length: 1000 * time.Hour, holds: p.holds}
	for _, name := range slices.Sorted(maps.Keys(channels)) {
		tr.channels = append(tr.channels, channels[name])
	}
	tr.respond = func(q *query) []burst {
		sent = q.number
		return m.respond(q)
	}
	tr.watch = func(s drivers.Sample) bool {
		if s.Fault == nil {
			if good[s.Channel]++; !p.hasHeld(channels[s.Channel], s.Raw) {
				t.Errorf("seed %d, request %d: %s is %g, which its register did not hold", seed, sent, s.Channel, s.Raw)
			}
		}
		return sent < requests
	}
	o := tr.run(t)
	for _, kind := range []drivers.FaultKind{
		drivers.Timeout, drivers.Refused, drivers.Echo, drivers.StrayBytes, drivers.LateReply, drivers.ForeignFrame,
	} {
		o.wantCounted(kind)
	}
	for name := range channels {
		if good[name] < requests/20 {
			t.Errorf("%s has only %d readings from %d requests", name, good[name], sent)
		}
	}
	t.Logf("%d requests gave the readings %v and the faults %v", sent, good, o.stats.Faults)
}
