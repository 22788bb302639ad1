package derive_test

import (
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"runtime"
	"testing"
	"time"

	"pumpdaq/analysis/export"
	"pumpdaq/daq/derive"
	"pumpdaq/daq/record"
	"pumpdaq/daq/store"
)

// storeOfSamples records a run of eight noisy transducers at 10 Hz.
func storeOfSamples(b *testing.B, samples int) store.Reader {
	rig := "[bus.rs485]\nprotocol = 'modbus-tcp'\naddress = '127.0.0.1:502'\n"
	var names [8]string
	for i := range names {
		names[i] = fmt.Sprint("tap", i)
		rig += fmt.Sprintf("[channel.%s]\nbus = 'rs485'\nunit_id = 1\ntable = 'input'\nregister = %d\ntype = 'uint16'\n"+
			"scale = '0.001 V'\nsensitivity = '5 psi/V'\n", names[i], i)
	}
	s, err := store.Open(b.TempDir())
	if err != nil {
		b.Fatal(err)
	}
	id, err := s.CreateRun(record.Header{Started: time.Now(), RigFile: record.RigFile{Name: "rig.toml", Text: rig}})
	random := rand.New(rand.NewPCG(4, 3))
	for i := 0; i < samples && err == nil; i++ {
		elapsed := time.Duration(i*12500+random.IntN(2000)) * time.Microsecond
		if s.Record(id, record.Sample{Elapsed: elapsed, Channel: names[i%8], Raw: float64(700 + random.IntN(100))}); i%20000 == 0 {
			err = s.Append(id, record.Event{Note: &record.Note{Text: "Waits for the store."}})
		}
	}
	if err := errors.Join(err, s.Close()); err != nil {
		b.Fatal(err)
	}
	return s.Reader
}

// A heapWatcher discards what is written, and notes the largest heap that it sees.
type heapWatcher struct {
	writes int
	peak   uint64
}

func (h *heapWatcher) Write(p []byte) (int, error) {
	if h.writes++; h.writes%50 == 0 {
		var stats runtime.MemStats
		runtime.ReadMemStats(&stats)
		h.peak = max(h.peak, stats.HeapAlloc)
	}
	return io.Discard.Write(p)
}

func BenchmarkExportSamples(b *testing.B) {
	for _, rows := range []int{300_000, 3_000_000} {
		b.Run(fmt.Sprint(rows), func(b *testing.B) {
			reader := storeOfSamples(b, rows)
			runtime.GC()
			var heap heapWatcher
			for b.Loop() {
				run, err := derive.Load(reader, 1, nil)
				if err == nil {
					err = derive.Export(&heap, reader, run, "samples", export.Options{})
				}
				if err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(float64(rows*b.N)/b.Elapsed().Seconds(), "rows/s")
			b.ReportMetric(float64(heap.peak)/1e6, "MB-heap")
		})
	}
}
