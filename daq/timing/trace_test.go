package timing

import (
	"math"
	"math/rand/v2"
	"time"
)

const (
	pound  = 0.45359237
	target = 200 * pound
)

// A bench is a tank on a scale. It makes traces whose true flow is known, and
// shares no code with the timer. Times are in seconds and masses in kg.
type bench struct {
	rng *rand.Rand

	flow, tare, gain     float64
	rest, hold, drain    float64 // before the fill, after it, and the time spent draining
	jetLag               float64
	noise, slosh         float64
	filter               float64 // the time constant that smooths the noise
	period, division     float64
	lines                int     // sent for each conversion
	latency, lateShare   float64 // of the stamps
	knocks, dropouts     int
	dropoutTime, drainBy float64

	// share is the part of the flow that stays in the tank, by the part of the fill's time gone.
	share func(progress float64) float64
	// indicate alters a reading.
	indicate func(progress, kg float64) float64
}

var kinds = []string{"calm", "slosh", "bump", "coarse", "dropout", "jitter"}

// newBench draws a 200 lb fill of one of the kinds.
func newBench(kind string, seed int) *bench {
	b := &bench{rng: rand.New(rand.NewPCG(uint64(seed), uint64(len(kind))<<8+uint64(kind[0])))}
	b.flow, b.tare, b.rest = b.between(1.6, 6.9), b.between(0, 25), b.between(1.5, 3.2)
	b.gain = 1.1*target + 2*b.flow
	b.hold, b.drain, b.drainBy, b.jetLag = 1.2, 3, 12, 0.3
	b.noise, b.slosh, b.period, b.division, b.lines, b.latency = 0.05, 0.3, 0.1, 0.1*pound, 1, 0.002
	switch kind {
	case "calm":
		b.slosh = 0.03
	case "bump":
		b.knocks = 1 + seed%2
	case "coarse":
		b.period, b.division = 0.2, 0.5*pound
	case "dropout":
		b.dropouts, b.dropoutTime = 3, 0.8
	case "jitter":
		b.latency, b.lateShare = 0.016, 0.04
	}
	return b
}

func (b *bench) between(low, high float64) float64 { return low + (high-low)*b.rng.Float64() }

// spells returns a function that is the size of the spell at a time, or zero outside them all.
func (b *bench) spells(count int, length float64) func(t float64) float64 {
	starts, sizes := make([]float64, count), make([]float64, count)
	for i := range starts {
		starts[i], sizes[i] = b.between(0, b.gain/b.flow), b.between(2, 8)
	}
	return func(t float64) float64 {
		for i, start := range starts {
			if t >= start && t < start+length {
				return sizes[i]
			}
		}
		return 0
	}
}

func (b *bench) trace() []reading {
	filling := b.gain / b.flow
	knock, dropout := b.spells(b.knocks, b.between(0.2, 0.6)), b.spells(b.dropouts, b.dropoutTime)
	slow, fast := 2*math.Pi*b.between(0.8, 1.3), 2*math.Pi*b.between(1.5, 2.2)
	slowPhase, fastPhase := b.between(0, 7), b.between(0, 7)
	memory := math.Exp(-b.period / b.filter)

	var trace []reading
	var water, noise, stamp float64
	for t := -b.rest; t < filling+b.hold+b.drain; t += b.period {
		if span := min(t, filling) - max(t-b.period, 0); span > 0 && b.share != nil {
			water += b.flow * span * b.share(t/filling)
		} else if span > 0 {
			water += b.flow * span
		}
		water = max(water-b.drainBy*min(max(t-filling-b.hold, 0), b.period), 0)
		kg := b.tare + water + knock(t)
		if t > 0 {
			noise = memory*noise + math.Sqrt(1-memory*memory)*b.noise*b.rng.NormFloat64()
			kg += noise + b.slosh*(math.Sin(slow*t+slowPhase)+0.4*math.Sin(fast*t+fastPhase))
		}
		if t > 0 && t < filling {
			kg += 0.3 * b.flow * (1 - math.Exp(-t/b.jetLag)) // the jet's force
		}
		if b.indicate != nil {
			kg = b.indicate(t/filling, kg)
		}
		if b.division > 0 {
			kg = b.division * math.Round(kg/b.division)
		}
		for line := range b.lines {
			sent := b.rest + t + b.period*float64(line)/float64(b.lines) + b.between(0, b.latency)
			if b.rng.Float64() < b.lateShare {
				sent += b.between(0.02, 0.09)
			}
			if stamp = max(stamp, sent); dropout(t) == 0 {
				trace = append(trace, reading{stamp, kg})
			}
		}
	}
	return trace
}

func duration(s float64) time.Duration { return time.Duration(s * 1e9) }

// fillsOf gives a trace to a new timer, to its end.
func fillsOf(trace []reading, target float64) []Fill {
	var fills []Fill
	timer := New(target)
	for _, r := range trace {
		if fill, ok := timer.Add(duration(r.t), r.m); ok {
			fills = append(fills, fill)
		}
	}
	if fill, ok := timer.Flush(); ok {
		fills = append(fills, fill)
	}
	return fills
}
