package modbus

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"pumpdaq/config"
	"pumpdaq/drivers"
)

func registersOf(unit byte, registers ...uint16) (channels []config.Channel) {
	for _, register := range registers {
		channels = append(channels, holding(fmt.Sprint(unit, "/", register), unit, register))
	}
	return channels
}

// asked runs a trial, and lists the requests from a time on as unit:first+count.
func asked(t *testing.T, tr trial, from time.Duration) (*outcome, []string) {
	t.Helper()
	seen, respond := map[string]bool{}, tr.respond
	tr.respond = func(q *query) []burst {
		if q.at >= from {
			seen[fmt.Sprintf("%d:%d+%d", q.unit, q.first, q.count)] = true
		}
		return respond(q)
	}
	return tr.run(t), slices.Sorted(maps.Keys(seen))
}

func TestNeighboursShareARequest(t *testing.T) {
	for name, c := range map[string]struct {
		channels []config.Channel
		limit    int
		want     []string
	}{
		"in any order":    {registersOf(1, 3, 0, 2, 1), 0, []string{"1:0+4"}},
		"across a hole":   {registersOf(1, 0, 9, 19), 0, []string{"1:0+10", "1:19+1"}},
		"by unit":         {append(registersOf(1, 0), registersOf(2, 1)...), 0, []string{"1:0+1", "2:1+1"}},
		"up to the limit": {registersOf(1, 0, 1, 2), 2, []string{"1:0+2", "1:2+1"}},
		"one at a time":   {registersOf(1, 0, 1), 1, []string{"1:0+1", "1:1+1"}},
		"at the very end": {registersOf(1, 65534, 65535), 0, []string{"1:65534+2"}},
	} {
		t.Run(name, func(t *testing.T) {
			bus := busOf(config.ModbusRTU)
			bus.MaxRegisters = c.limit
			o, got := asked(t, trial{bus: bus, channels: c.channels, length: time.Second, respond: healthy}, 0)
			if o.wantRight(9).wantNoFaults(); !slices.Equal(got, c.want) {
				t.Errorf("asked for %v, want %v", got, c.want)
			}
		})
	}
}

func TestRefusedReadsAreSplit(t *testing.T) {
	for name, c := range map[string]struct {
		refusal func(*query) byte
		want    []string
	}{
		"more than one register": {func(q *query) byte { return 3 * byte(min(q.count-1, 1)) }, []string{"1:0+1", "1:1+1", "1:5+1", "1:6+1"}},
		"as an illegal function": {func(q *query) byte { return byte(min(q.count-1, 1)) }, []string{"1:0+1", "1:1+1", "1:5+1", "1:6+1"}},
		"a hole": {func(q *query) byte {
			if q.first <= 3 && q.first+q.count > 3 {
				return 2
			}
			return 0
		}, []string{"1:0+2", "1:5+2"}},
	} {
		t.Run(name, func(t *testing.T) {
			forEach(t, allProtocols, func(t *testing.T, bus config.Bus) {
				o, got := asked(t, trial{bus: bus, channels: registersOf(1, 0, 1, 5, 6), length: 3 * time.Second, respond: func(q *query) []burst {
					if code := c.refusal(q); code != 0 {
						return prompt(q.exception(code))
					}
					return healthy(q)
				}}, time.Second)
				if o.wantRight(12).wantNoFaults().wantCounted(drivers.Refused); !slices.Equal(got, c.want) {
					t.Errorf("asked for %v, want %v", got, c.want)
				}
			})
		})
	}
}

// Some units say nothing where they should refuse.
func TestIgnoredReadsAreSplit(t *testing.T) {
	forEach(t, allProtocols, func(t *testing.T, bus config.Bus) {
		o := trial{bus: bus, channels: registersOf(1, 0, 1, 5), length: 200 * time.Second, respond: func(q *query) []burst {
			if q.count > 1 {
				return nil
			}
			return healthy(q)
		}}.run(t).wantRight(1000)
		if n := o.good("1/5", 0, 10*time.Second); n == 0 {
			t.Error("no reading in the first 10 s")
		}
	})
}

func TestSplitReadsAreJoinedAgain(t *testing.T) {
	_, got := asked(t, trial{bus: busOf(config.ModbusRTU), channels: registersOf(1, 0, 1), length: 70 * time.Second, respond: func(q *query) []burst {
		if q.number == 3 {
			return prompt(q.exception(4))
		}
		return healthy(q)
	}}, 65*time.Second)
	if !slices.Equal(got, []string{"1:0+2"}) {
		t.Errorf("a minute after one refusal it asks for %v", got)
	}
}

func TestAnyPlanCoversEachChannelOnceWithinItsLimits(t *testing.T) {
	types := []config.Type{config.Int16, config.Uint32, config.Float64}
	rapid.Check(t, func(t *rapid.T) {
		bus := config.Bus{MaxRegisters: rapid.IntRange(4, 125).Draw(t, "limit")}
		channels := rapid.SliceOfN(rapid.Custom(func(t *rapid.T) config.Channel {
			c := holding("", rapid.ByteRange(1, 2).Draw(t, "unit"), rapid.Uint16Max(200).Draw(t, "register"))
			c.Modbus.Type = rapid.SampledFrom(types).Draw(t, "type")
			c.Modbus.MaxRegisters = rapid.SampledFrom([]int{0, 4, 32}).Draw(t, "limit")
			if rapid.Bool().Draw(t, "has status") {
				c.Modbus.Status = &config.StatusWord{Register: rapid.Uint16Max(200).Draw(t, "status")}
			}
			return c
		}), 1, 40).Draw(t, "channels")
		jobs, planned := plan(bus, pointersTo(channels)), 0
		for len(jobs) > 0 { // and so for every way in which it may be split
			j := jobs[0]
			parts := j.split()
			if jobs = append(jobs[1:], parts...); parts == nil {
				planned += len(j.channels)
			}
			for _, c := range j.channels {
				r := j.reads[j.values]
				if r.unit != c.UnitID || r.first > int(c.Modbus.Register) || r.first+r.count < int(c.Modbus.Register)+c.Modbus.Type.Registers() {
					t.Fatalf("%v does not hold %+v", r, c)
				}
				if r.count > bus.MaxRegisters || c.Modbus.MaxRegisters > 0 && r.count > c.Modbus.MaxRegisters {
					t.Fatalf("%v is too long for %+v", r, c)
				}
				if c.Modbus.Status != nil && !slices.ContainsFunc(j.reads, func(r read) bool { return r.covers(statusField(c)) }) {
					t.Fatalf("the status word of %+v is not read", c)
				}
			}
		}
		if planned != len(channels) {
			t.Fatalf("%d of %d channels are planned", planned, len(channels))
		}
	})
}

// Worked by hand: 13 + 2n characters of 10 bits, and two gaps of 3.5 characters of 11.
func TestLineBudget(t *testing.T) {
	const eight, one = (290 + 77) / 9600.0, (150 + 77) / 9600.0
	block := func(rate float64) []config.Channel { return withRate(rate, registersOf(1, 0, 7)...) }
	for name, c := range map[string]struct {
		channels   []config.Channel
		load, rate float64
	}{
		"fits":           {block(10), 10 * eight, 10},
		"does not fit":   {block(50), 50 * eight, 1 / eight},
		"takes the rest": {append(block(config.MaxRate), registersOf(2, 0)...), 10 * one, (1 - 10*one) / eight},
		"takes turns":    {append(block(40), withRate(30, registersOf(2, 0)...)...), 40*eight + 30*one, 1 / (eight + one)},
	} {
		got := LineBudget(busOf(config.ModbusRTU), c.channels)
		if math.Abs(got.Load/c.load-1) > 1e-4 || math.Abs(got.Rates["1/7"]/c.rate-1) > 1e-4 {
			t.Errorf("%s: got %+v, want a load of %g and %g Hz", name, got, c.load, c.rate)
		}
	}
	if got := LineBudget(busOf(config.ModbusTCP), block(config.MaxRate)); got.Load != 0 || len(got.Rates) != 0 {
		t.Errorf("a network sets the limit %+v", got)
	}
}
