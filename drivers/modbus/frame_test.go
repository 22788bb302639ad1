package modbus

import (
	"bytes"
	"flag"
	"os"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"pumpdaq/config"
)

// The property tests are seeded, unless -rapid.seed says otherwise.
func TestMain(m *testing.M) {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		panic(err)
	}
	os.Exit(m.Run())
}

// The check value is that of CRC-16/MODBUS in the catalogue of CRC algorithms.
func TestCRC(t *testing.T) {
	if got := crc([]byte("123456789")); got != 0x4B37 {
		t.Errorf("got %04X", got)
	}
}

func anyReply(t *rapid.T, protocol config.Protocol) (adu []byte, want shape) {
	want = shape{rapid.Byte().Draw(t, "unit"), rapid.ByteRange(3, 4).Draw(t, "function"), rapid.IntRange(0, 125).Draw(t, "count")}
	body := []byte{want.unit, want.function | 0x80, 2}
	if want.count > 0 {
		data := rapid.SliceOfN(rapid.Byte(), 2*want.count, 2*want.count).Draw(t, "data")
		body = append([]byte{want.unit, want.function, byte(len(data))}, data...)
	}
	return wrap(protocol, []byte{0x12, 0x34}, body), want
}

func TestAnyReplyIsFoundAmongNoiseAndNoSooner(t *testing.T) {
	forEach(t, allProtocols, func(t *testing.T, bus config.Bus) {
		find := framingOf(bus.Protocol).find
		rapid.Check(t, func(t *rapid.T) {
			adu, want := anyReply(t, bus.Protocol)
			before := rapid.SliceOfN(rapid.Byte(), 0, 20).Draw(t, "before")
			input := slices.Concat(before, adu, rapid.SliceOfN(rapid.Byte(), 0, 20).Draw(t, "after"))
			if got := find(input, nil); got != (frame{replyFrame, len(before), len(before) + len(adu), want}) {
				t.Fatalf("found %+v in % X", got, input)
			}
			if got := find(adu[:rapid.IntRange(0, len(adu)-1).Draw(t, "cut")], nil); got.kind != noFrame {
				t.Fatalf("found %+v in a part of % X", got, adu)
			}
		})
	})
}

func TestNoFlippedBitChangesAReply(t *testing.T) {
	forEach(t, []config.Protocol{config.ModbusRTU, config.ModbusASCII}, func(t *testing.T, bus config.Bus) {
		rapid.Check(t, func(t *rapid.T) {
			adu, want := anyReply(t, bus.Protocol)
			spoilt := flipBit(slices.Clone(adu), rapid.IntRange(0, 8*len(adu)-1).Draw(t, "bit"))
			sameDigits := bus.Protocol == config.ModbusASCII && bytes.EqualFold(adu, spoilt)
			if got := framingOf(bus.Protocol).find(spoilt, nil); got.kind != noFrame && got.shape == want && !sameDigits {
				t.Fatalf("% X passes for % X", spoilt, adu)
			}
		})
	})
}

// Registers may hold anything, even the bytes of a whole frame.
func TestFrameInsideAReplyIsData(t *testing.T) {
	inner := append(wrap(config.ModbusRTU, nil, []byte{1, 0x83, 2}), 0)
	o := trial{bus: busOf(config.ModbusRTU), channels: registersOf(1, 0, 1, 2), length: time.Second, respond: func(q *query) []burst {
		reply := wrap(q.protocol, nil, append([]byte{1, 3, 6}, inner...))
		return []burst{{turnaround, reply[:9]}, {0, reply[9:]}}
	}}.run(t).wantNoFaults()
	if len(o.samples) < 27 || o.samples[0].Raw != 0x0183 {
		t.Errorf("got %v", o.samples)
	}
}

// fuzzReplies has a unit answer with any bytes, in two pieces. A reading must be one
// that those bytes hold in a well-formed frame, by the tests' own framing.
func fuzzReplies(f *testing.F, protocol config.Protocol) {
	id := []byte{0, 1}
	good, request := wrap(protocol, id, []byte{1, 3, 2, 0xAB, 0xCD}), wrap(protocol, id, []byte{1, 3, 0, 0, 0, 1})
	for _, seed := range [][]byte{
		nil, good, good[1:], slices.Concat(request, good), slices.Concat([]byte{0}, good, good),
		wrap(protocol, id, []byte{1, 0x83, 2}), bytes.Repeat(good[:5], 300),
	} {
		f.Add(seed, uint8(4))
	}
	f.Fuzz(func(t *testing.T, data []byte, cut uint8) {
		o := trial{bus: busOf(protocol), channels: twins()[:1], length: time.Second, respond: func(q *query) []burst {
			if q.number > 1 {
				return nil
			}
			at := min(int(cut), len(data))
			return []burst{{turnaround, data[:at]}, {ms, data[at:]}}
		}}.run(t)
		for _, s := range o.samples {
			if s.Fault != nil {
				continue
			}
			want := wrap(protocol, id, []byte{1, 3, 2, byte(int(s.Raw) >> 8), byte(int(s.Raw))})
			if protocol == config.ModbusTCP {
				want = want[len(id):] // it may be the reply to a later request
			}
			if !bytes.Contains(data, want) && !bytes.Contains(bytes.ToUpper(data), want) {
				t.Fatalf("%g was read from % X", s.Raw, data)
			}
		}
	})
}

func FuzzRTU(f *testing.F)   { fuzzReplies(f, config.ModbusRTU) }
func FuzzASCII(f *testing.F) { fuzzReplies(f, config.ModbusASCII) }
func FuzzTCP(f *testing.F)   { fuzzReplies(f, config.ModbusTCP) }
