package chunk

import (
	"bytes"
	"flag"
	"math"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"pumpdaq/daq/record"
)

func init() { _ = flag.Lookup("rapid.seed").Value.Set("403") }

func identical(a, b record.Sample) bool {
	bitsAgree := math.Float64bits(a.Raw) == math.Float64bits(b.Raw)
	a.Raw, b.Raw = 0, 0
	return bitsAgree && a == b
}

// The bytes were worked out by hand from the package's comment.
func TestTheLayout(t *testing.T) {
	samples := []record.Sample{
		{Elapsed: 5 * time.Microsecond, Channel: "a", Raw: 3},
		{Elapsed: 4 * time.Microsecond, Channel: "m", Unit: "lb", Motion: true, Raw: -0.5},
		{Elapsed: 104 * time.Microsecond, Channel: "a", Raw: 3},
		{Elapsed: 104 * time.Microsecond, Channel: "a", Raw: 0x1p-30},
		{Elapsed: 104 * time.Microsecond, Channel: "a", Raw: 0x1p1000},
		{Elapsed: 104 * time.Microsecond, Channel: "a", Fault: "crc"},
	}
	want := slices.Concat(
		[]byte{0<<2 | 1, 1, 'a', 0, 0, 0, 10, 6},
		[]byte{1<<2 | 3, 1, 'm', 2, 'l', 'b', 0, 1, 1, 1, 9},
		[]byte{0 << 2, 0xC8, 1},
		[]byte{0<<2 | 2, 0, 0, 0, 0x80, 0x30},
		[]byte{0<<2 | 3, 0, 0xFF, 0, 0, 0, 0, 0, 0, 0x70, 0x7E},
		[]byte{2 << 2, 1, 'a', 0, 3, 'c', 'r', 'c', 0, 0},
	)
	if got, n := Encode(samples, 100); n != len(samples) || !bytes.Equal(got, want) {
		t.Errorf("got  % x\nwant % x", got, want)
	}
	if got, err := Decode(nil, want); err != nil || !slices.Equal(got, samples) {
		t.Errorf("got %v, %v", got, err)
	}
}

var anySample = rapid.Custom(func(t *rapid.T) record.Sample {
	raw := rapid.OneOf(
		rapid.Map(rapid.Int64Range(-1<<33, 1<<33), func(n int64) float64 { return float64(n) }),
		rapid.Map(rapid.IntRange(-5000, 5000), func(n int) float64 { return float64(n) / 100 }),
		rapid.Map(rapid.Float32(), func(f float32) float64 { return float64(f) }),
		rapid.Map(rapid.Uint64(), math.Float64frombits),
		rapid.SampledFrom([]float64{0, math.Copysign(0, -1), math.Inf(1), math.NaN(), 0.1, 1e-7}),
	)
	word := rapid.OneOf(rapid.SampledFrom([]string{"", "dp1"}), rapid.Just(""), rapid.String())
	return record.Sample{
		Elapsed: time.Duration(rapid.Int64().Draw(t, "elapsed")).Truncate(time.Microsecond), Raw: raw.Draw(t, "raw"),
		Channel: word.Draw(t, "channel"), Unit: word.Draw(t, "unit"), Fault: word.Draw(t, "fault"), Motion: rapid.Bool().Draw(t, "motion"),
	}
})

func TestAnySamplesComeBackBitForBit(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		samples, limit := rapid.SliceOfN(anySample, 20, 200).Draw(t, "samples"), rapid.IntRange(1, 2000).Draw(t, "limit")
		var got []record.Sample
		for rest := samples; len(rest) > 0; {
			data, n := Encode(rest, limit)
			if n < 1 || n > 1 && len(data) > limit {
				t.Fatalf("%d samples in %d bytes", n, len(data))
			}
			var err error
			if got, err = Decode(got, data); err != nil {
				t.Fatal(err)
			}
			rest = rest[n:]
		}
		if !slices.EqualFunc(got, samples, identical) {
			t.Fatalf("got %v", got)
		}
	})
}

func TestAChunkCutShortGivesNoWrongSample(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		samples := rapid.SliceOfN(anySample, 1, 20).Draw(t, "samples")
		data, _ := Encode(samples, 2000)
		got, _ := Decode(nil, data[:rapid.IntRange(0, len(data)-1).Draw(t, "cut")])
		if len(got) >= len(samples) || !slices.EqualFunc(got, samples[:len(got)], identical) {
			t.Fatalf("got %v", got)
		}
	})
}

func FuzzDecode(f *testing.F) {
	for seed := range 4 {
		data, _ := Encode(rapid.SliceOfN(anySample, 3, 9).Example(seed), 200)
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		samples, _ := Decode(nil, data)
		for i := range samples {
			samples[i].Elapsed = samples[i].Elapsed.Truncate(time.Microsecond) // it may have overflowed
		}
		packed, n := Encode(samples, 1<<16)
		if again, err := Decode(nil, packed); err != nil || !slices.EqualFunc(again, samples[:n], identical) {
			t.Fatalf("%v came back as %v, %v", samples, again, err)
		}
	})
}
