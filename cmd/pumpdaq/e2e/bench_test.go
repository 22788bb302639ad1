//go:build linux

package e2e

import (
	"bytes"
	"errors"
	"fmt"
	"net/http"
	"os"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"pumpdaq/daq/record"
	"pumpdaq/daq/store"
	"pumpdaq/drivers/sim"
)

// numberAfter finds a figure in text such as /proc/PID/status or /metrics. It is 0 if there is none.
func numberAfter(text, name string) float64 {
	_, rest, _ := strings.Cut(text, "\n"+name)
	rest, _, _ = strings.Cut(rest, "\n")
	x, _ := strconv.ParseFloat(strings.TrimSpace(strings.TrimSuffix(rest, "kB")), 64)
	return x
}

// megabytes reads VmRSS or VmHWM, the resident memory of a process or its peak.
func megabytes(pid int, name string) float64 {
	text, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	return numberAfter(string(text), name+":") * 1024 / 1e6
}

func (d *daemon) metric(name string) float64 {
	return numberAfter(d.get("/metrics"), "pumpdaq_"+name+" ")
}

func ownCPUSeconds(b *testing.B) float64 {
	var usage syscall.Rusage
	must(b, syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano()).Seconds()
}

// BenchmarkRecording runs the simulated rig in real time for two minutes: eight channels
// at 10 Hz on two serial ports, scraped each second. The simulator is in this process,
// whose work never varies, so its CPU time shows how dear the machine makes a wake-up.
func BenchmarkRecording(b *testing.B) {
	const seconds = 120
	for _, activity := range []string{"idle", "capturing"} {
		b.Run(activity, func(b *testing.B) {
			d := newSite(b, startSimulator(b).File()).start()
			d.startRun()
			cpu, syncs, start := d.metric("process_cpu_seconds_total"), d.metric("store_syncs_total"), time.Now()
			own, ticks := ownCPUSeconds(b), time.Tick(time.Second)
			for b.Loop() {
				for range seconds {
					<-ticks
					if d.get("/metrics"); activity == "capturing" && d.status().Capture == nil {
						d.post(pointsRoute, `{"valve":"open"}`, http.StatusAccepted)
					}
				}
			}
			elapsed := time.Since(start).Seconds()
			b.ReportMetric(100*(d.metric("process_cpu_seconds_total")-cpu)/elapsed, "%CPU")
			b.ReportMetric(100*(ownCPUSeconds(b)-own)/elapsed, "%CPU-simulator")
			b.ReportMetric((d.metric("store_syncs_total")-syncs)/elapsed, "syncs/s")
			b.ReportMetric(d.metric("store_samples_written_total")/elapsed, "samples/s")
			b.ReportMetric(megabytes(d.cmd.Process.Pid, "VmHWM"), "MB-peak")
			d.stop()
		})
	}
}

// BenchmarkTenLabs takes the lab's 20 points and 45 fills ten times over, a run each, from
// one sped-up demo, which is scraped for each second of the rig's time. The simulator is part
// of that process, and its module is polled at 2 Hz.
func BenchmarkTenLabs(b *testing.B) {
	for b.Loop() {
		s := newSite(b, "")
		s.command = []string{"demo", "--speed-up", "1000", "--seed", "403"}
		d := s.start()
		var resident [10]float64
		for lab := range resident {
			d.startRun()
			scrapes := 0
			for i, setting := range sim.Plan() {
				d.post("/api/v1/simulator", fmt.Sprintf(`{"arrangement":%q,"speed_rpm":%v,"valve":%v,"tank":"auto"}`,
					setting.Arrangement, setting.SpeedRPM, setting.Valve), http.StatusOK)
				d.post(pointsRoute, fmt.Sprintf(`{"step":%d}`, i+1), http.StatusAccepted)
				d.await("a point", func(now status) bool {
					for ; scrapes < int(now.Run.ElapsedS); scrapes++ {
						d.get("/metrics")
					}
					resident[lab] = max(resident[lab], megabytes(d.cmd.Process.Pid, "VmRSS"))
					return now.Capture == nil
				})
			}
			d.finishRun()
		}
		samples := d.metric("store_samples_written_total")
		b.ReportMetric(d.metric("store_size_bytes")/samples, "B/sample")
		d.stop()
		b.Logf("%.0f samples; the most resident memory in each lab, MB: %.1f", samples, resident)
		b.ReportMetric(resident[0], "MB-first-lab")
		b.ReportMetric(resident[9], "MB-tenth-lab")
	}
}

// BenchmarkExport writes the samples of a two-hour run, and of one ten times as long, to a pipe.
func BenchmarkExport(b *testing.B) {
	for _, hours := range []int{2, 20} {
		b.Run(fmt.Sprint(hours, "h"), func(b *testing.B) {
			s := storeOfRuns(b, 2, time.Duration(hours)*time.Hour)
			for b.Loop() {
				exportSamples(b, s)
			}
		})
	}
}

// exportSamples counts the rows that export writes to a pipe.
func exportSamples(b *testing.B, s *site) {
	var rows, peakMB float64
	export := program(b, "export", "latest", "--data", s.data, "--table", "samples")
	out, err := export.StdoutPipe()
	must(b, err)
	start := time.Now()
	must(b, export.Start())
	for piece, reads := make([]byte, 1<<16), 0; err == nil; reads++ {
		var n int
		n, err = out.Read(piece)
		if rows += float64(bytes.Count(piece[:n], []byte("\n"))); reads%100 == 0 {
			peakMB = max(peakMB, megabytes(export.Process.Pid, "VmHWM"))
		}
	}
	must(b, export.Wait())
	b.ReportMetric(rows/time.Since(start).Seconds(), "rows/s")
	b.ReportMetric(rows/(export.ProcessState.UserTime()+export.ProcessState.SystemTime()).Seconds(), "rows/CPU-s")
	b.ReportMetric(peakMB, "MB-peak")
}

// BenchmarkStartWith1000Runs times a start until the status shows a good reading. Each run
// has 20 points and four minutes of samples, and the last is open.
func BenchmarkStartWith1000Runs(b *testing.B) {
	s := storeOfRuns(b, 1000, 4*time.Minute)
	var times []float64
	for b.Loop() {
		start := time.Now()
		d := s.start()
		if now := d.await("a sample", func(s status) bool { return s.Channels["dp1"].OK }); now.Run.ID != 1000 {
			b.Fatalf("run %d is open", now.Run.ID)
		}
		times = append(times, time.Since(start).Seconds())
		d.kill() // as the switch at the wall would
	}
	b.ReportMetric(slices.Max(times), "s-to-first-sample")
}

// storeOfRuns has a daemon record 20 points and a few seconds of the simulated rig. Each
// further run is a copy, with those samples repeated to the given length. The last is open.
func storeOfRuns(b *testing.B, runs uint64, length time.Duration) *site {
	d := newSite(b, startSimulator(b).File()).start()
	d.startRun()
	for range 20 {
		d.post(pointsRoute, `{"valve":"open","times":["28.55 s"],"readings":{"dp1":"0.75 V","speed":"1800 rpm","torque":"1 N*m"}}`, http.StatusCreated)
	}
	d.await("samples", func(s status) bool { return s.Channels["dp1"].Samples > 30 })
	d.finishRun()
	d.stop()

	s, err := store.Open(d.data)
	must(b, err)
	first, err := s.Run(1)
	var samples []record.Sample
	must(b, errors.Join(err, s.Samples(1, func(sample record.Sample) error {
		samples = append(samples, sample)
		return nil
	})))
	const interval = 12503 * time.Microsecond
	for id := uint64(2); id <= runs; id++ {
		_, err = s.CreateRun(first.Header)
		must(b, err)
		for i := range int(length / interval) {
			sample := samples[i%len(samples)]
			sample.Elapsed = time.Duration(i) * interval
			if s.Record(id, sample); i%20000 == 19999 {
				must(b, s.Append(id, record.Event{Note: &record.Note{Text: "Waits for the store."}}))
			}
		}
		for _, event := range first.Events {
			if id < runs || event.Finished == nil {
				must(b, s.Append(id, event))
			}
		}
	}
	must(b, s.Close())
	return d.site
}
