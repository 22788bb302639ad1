// Package chunk packs samples into a few bytes each, without loss.
//
// A chunk stands alone. Each sample in it is:
//
//	uvarint  series<<2 | form of the value
//	         for a series not seen before: channel, unit and fault, each a uvarint
//	         length and its bytes, and then 1 for motion or 0
//	varint   microseconds since the sample before, or since 0
//	         the value, in its form
package chunk

import (
	"encoding/binary"
	"errors"
	"math"
	"slices"
	"time"

	"pumpdaq/daq/record"
)

// The forms of a value.
const (
	formRepeat  = iota // nothing: the series' last value
	formStep           // varint: the change in the series' digits, with its decimals as before
	formFloat32        // 4 bytes, little-endian
	formFull           // a byte for the decimals and a varint for the digits; or fullFloat64 and 8 bytes

	fullFloat64 = 0xFF
)

var powersOfTen = [...]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6}

var errMalformed = errors.New("its samples are malformed")

// A kind is all of a sample that seldom changes.
type kind struct {
	channel, unit, fault string
	motion               bool
}

// A series is the samples of one kind, and what the next is written against.
type series struct {
	kind
	last     float64
	digits   int64
	decimals byte
}

// Encode packs as many of the samples as fit in limit bytes, and at least one. It
// returns how many that was.
func Encode(samples []record.Sample, limit int) (data []byte, n int) {
	var (
		known  []series
		micros int64
	)
	data = make([]byte, 0, limit+64)
	for i, s := range samples {
		k := kind{s.Channel, s.Unit, s.Fault, s.Motion}
		index := slices.IndexFunc(known, func(s series) bool { return s.kind == k })
		isNew := index < 0
		if isNew {
			index, known = len(known), append(known, series{kind: k})
		}
		var scratch [1 + binary.MaxVarintLen64]byte
		form, value := known[index].encode(scratch[:0], s.Raw)

		before := len(data)
		data = binary.AppendUvarint(data, uint64(index)<<2|form)
		if isNew {
			data = k.appendTo(data)
		}
		data = binary.AppendVarint(data, s.Elapsed.Microseconds()-micros)
		data = append(data, value...)
		micros = s.Elapsed.Microseconds()
		if len(data) > limit && i > 0 {
			return data[:before], i
		}
	}
	return data, len(samples)
}

func (k kind) appendTo(data []byte) []byte {
	for _, text := range []string{k.channel, k.unit, k.fault} {
		data = append(binary.AppendUvarint(data, uint64(len(text))), text...)
	}
	if k.motion {
		return append(data, 1)
	}
	return append(data, 0)
}

func (s *series) encode(data []byte, raw float64) (form uint64, value []byte) {
	if same(raw, s.last) {
		return formRepeat, data
	}
	s.last = raw
	if digits, ok := asDecimal(raw, s.decimals); ok {
		step := digits - s.digits
		s.digits = digits
		return formStep, binary.AppendVarint(data, step)
	}
	for decimals := range byte(len(powersOfTen)) {
		if digits, ok := asDecimal(raw, decimals); ok {
			s.digits, s.decimals = digits, decimals
			return formFull, binary.AppendVarint(append(data, decimals), digits)
		}
	}
	if same(float64(float32(raw)), raw) {
		return formFloat32, binary.LittleEndian.AppendUint32(data, math.Float32bits(float32(raw)))
	}
	return formFull, binary.LittleEndian.AppendUint64(append(data, fullFloat64), math.Float64bits(raw))
}

// asDecimal finds the digits that give raw back bit for bit, if there are any.
func asDecimal(raw float64, decimals byte) (digits int64, ok bool) {
	scaled := math.Round(raw * powersOfTen[decimals])
	if math.IsNaN(scaled) || math.Abs(scaled) > 1<<32 {
		return 0, false
	}
	digits = int64(scaled)
	return digits, same(float64(digits)/powersOfTen[decimals], raw)
}

func same(a, b float64) bool { return math.Float64bits(a) == math.Float64bits(b) }

// Decode appends the samples of a chunk to dst.
func Decode(dst []record.Sample, data []byte) ([]record.Sample, error) {
	var (
		known  = make([]series, 0, 16)
		micros int64
		in     = input{data: data}
	)
	for len(in.data) > 0 {
		head := in.uvarint()
		index := head >> 2
		if index == uint64(len(known)) {
			known = append(known, series{kind: kind{in.text(), in.text(), in.text(), in.fixed(1) != 0}})
		}
		if index >= uint64(len(known)) {
			return dst, errMalformed
		}
		s := &known[index]
		micros += in.varint()
		s.decode(&in, head&3)
		if in.bad {
			return dst, errMalformed
		}
		dst = append(dst, record.Sample{
			Elapsed: time.Duration(micros) * time.Microsecond,
			Channel: s.channel, Raw: s.last, Unit: s.unit, Motion: s.motion, Fault: s.fault,
		})
	}
	return dst, nil
}

func (s *series) decode(in *input, form uint64) {
	switch form {
	case formStep:
		s.digits += in.varint()
		s.last = float64(s.digits) / powersOfTen[s.decimals]
	case formFloat32:
		s.last = float64(math.Float32frombits(uint32(in.fixed(4))))
	case formFull:
		switch decimals := byte(in.fixed(1)); {
		case decimals == fullFloat64:
			s.last = math.Float64frombits(in.fixed(8))
		case int(decimals) < len(powersOfTen):
			s.digits, s.decimals = in.varint(), decimals
			s.last = float64(s.digits) / powersOfTen[decimals]
		default:
			in.fail()
		}
	}
}

// An input gives zeros once it has run out, and remembers that it did.
type input struct {
	data []byte
	bad  bool
}

func (in *input) fail() { in.data, in.bad = nil, true }

func (in *input) take(n uint64) []byte {
	if n > uint64(len(in.data)) {
		in.fail()
		return nil
	}
	taken := in.data[:n]
	in.data = in.data[n:]
	return taken
}

func (in *input) text() string { return string(in.take(in.uvarint())) }

func (in *input) fixed(size uint64) uint64 {
	var word [8]byte
	copy(word[:], in.take(size))
	return binary.LittleEndian.Uint64(word[:])
}

func (in *input) uvarint() uint64 {
	v, n := binary.Uvarint(in.data)
	if n <= 0 {
		in.fail()
		return 0
	}
	in.data = in.data[n:]
	return v
}

func (in *input) varint() int64 {
	v := in.uvarint()
	return int64(v>>1) ^ -int64(v&1)
}
