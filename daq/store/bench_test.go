package store

import (
	"testing"
	"time"

	"pumpdaq/daq/record"
)

// BenchmarkRecord stores an hour of eight channels at 10 Hz as the daemon would, with a
// commit every 30 s, and reports the whole file's size.
func BenchmarkRecord(b *testing.B) {
	const perCommit, commits = 80 * int(commitEvery/time.Second), int(time.Hour / commitEvery)
	for name, value := range map[string]func(raw float64) float64{
		"counts":  func(raw float64) float64 { return raw },
		"float32": func(raw float64) float64 { return float64(float32(raw / 7)) },
		"float64": func(raw float64) float64 { return raw / 7 },
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				l := newLab(b, b.TempDir())
				l.start("Group 13")
				for i := range commits {
					for _, s := range labSamples(i*perCommit, perCommit) {
						s.Raw = value(s.Raw)
						l.Record(1, s)
					}
					l.mu.Lock()
					must(b, l.write(nil))
					l.mu.Unlock()
				}
				must(b, l.Close())
				b.ReportMetric(float64(sizeOf(l.path))/float64(commits*perCommit), "B/sample")
			}
		})
	}
}

// BenchmarkSyncs records in real time: give it -benchtime=60s to take in two commits.
func BenchmarkSyncs(b *testing.B) {
	l := newLab(b, b.TempDir())
	l.start("Group 13")
	before := l.Health().Syncs
	for b.Loop() {
		l.sample(8)
		time.Sleep(100 * time.Millisecond)
	}
	b.ReportMetric(float64(l.Health().Syncs-before)/b.Elapsed().Seconds(), "syncs/s")
}

// BenchmarkOpen1000Runs has runs of 20 points and 4 minutes of samples.
func BenchmarkOpen1000Runs(b *testing.B) {
	l := newLab(b, b.TempDir())
	samples := labSamples(0, 1000)
	for range 1000 {
		l.start("Group 13")
		id := l.latest().ID
		l.mu.Lock()
		must(b, l.write(func(c *change) (err error) {
			for i := 0; i < 20 && err == nil; i++ {
				if err = c.addBacklog(id, &backlog{first: uint64(i * len(samples)), samples: samples}); err == nil {
					err = c.appendEvent(id, record.Event{Point: &record.Point{Number: i + 1}})
				}
			}
			return err
		}))
		l.mu.Unlock()
	}
	must(b, l.Close())
	for b.Loop() {
		s := openStore(b, l.dir)
		if run, _, err := s.OpenRun(); err != nil || run.ID != 1000 {
			b.Fatal(run, err)
		}
		must(b, s.Close())
	}
	b.ReportMetric(float64(sizeOf(l.path))/1e6, "MB")
}

func BenchmarkReadSamples(b *testing.B) {
	const samples = 1e6
	l := newLab(b, b.TempDir())
	l.finishedRun(samples/20000, 20000)
	for b.Loop() {
		must(b, l.Samples(1, func(record.Sample) error { return nil }))
	}
	b.ReportMetric(samples*float64(b.N)/b.Elapsed().Seconds(), "samples/s")
}
