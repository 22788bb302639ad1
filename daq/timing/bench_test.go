package timing

import (
	"math"
	"slices"
	"testing"
	"time"
)

// BenchmarkResult reports the time that the reading which completes a fill takes.
func BenchmarkResult(b *testing.B) {
	for name, period := range map[string]float64{"10Hz": 0.1, "full-history": 0.02} {
		b.Run(name, func(b *testing.B) {
			tank := newBench("bump", 1)
			tank.flow, tank.period = 3, period
			trace := tank.trace()
			var waits []time.Duration
			for b.Loop() {
				timer := New(target)
				for _, r := range trace {
					began := time.Now()
					if _, ok := timer.Add(duration(r.t), r.m); ok {
						waits = append(waits, time.Since(began))
					}
				}
			}
			slices.Sort(waits)
			b.ReportMetric(waits[len(waits)/2].Seconds()*1000, "ms/result")
		})
	}
}

// BenchmarkReading is the cost of a reading at 10 Hz with the tank at rest, when
// every window is searched.
func BenchmarkReading(b *testing.B) {
	timer, at := New(target), 0.0
	b.ReportAllocs()
	for b.Loop() {
		at += 0.1
		timer.Add(duration(at), 20+0.3*math.Sin(6*at))
	}
}
