package web

import (
	"context"
	"fmt"
	"io"
	"math"
	"net"
	"net/http"
	"slices"
	"sync"
	"testing"
	"time"
)

// A countingScale reads 1 kg, 2 kg and so on, so that each reading can be told from the others.
type countingScale struct {
	mu   sync.Mutex
	sent []time.Time
}

func startCounting(b *testing.B, interval time.Duration) (*daemon, *countingScale) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(b, err)
	b.Cleanup(func() { _ = listener.Close() })
	scale := &countingScale{}
	go func() {
		conn, err := listener.Accept()
		for ticks := time.Tick(interval); err == nil; <-ticks {
			scale.mu.Lock()
			scale.sent = append(scale.sent, time.Now())
			_, err = fmt.Fprintf(conn, "ST,GS,+%07.1fkg\r\n", float64(len(scale.sent)))
			scale.mu.Unlock()
		}
	}()
	rigFile := fmt.Sprintf("%s[bus.scale]\nprotocol = \"st-gs\"\naddress = %q\n[channel.mass]\nbus = \"scale\"\n", handRig, listener.Addr())
	d := newDaemon(b, rigFile).start()
	d.expect(201, "POST /api/v1/runs", "")
	d.expect(201, "POST /api/v1/runs/1/points", firstPoint)
	return d, scale
}

func (s *countingScale) times() []time.Time {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.sent)
}

// BenchmarkReadingToScreen times each reading from the scale's write to the end of the first
// frame that shows it or a later one.
func BenchmarkReadingToScreen(b *testing.B) {
	// The interval drifts against the stream's, so that every phase between them is met.
	const interval = 97 * time.Millisecond
	d, scale := startCounting(b, interval)
	p := d.open(laptop, "")
	p.until(`parseFloat(user.reads("[data-channel=mass] dd")) > 20`)
	evaluate[bool](p, `user.film("[data-channel=mass] dd")`)
	first := len(scale.times())
	for b.Loop() {
		time.Sleep(interval)
	}
	sent := scale.times()
	p.until(fmt.Sprintf("user.frames.some(({ value }) => value >= %d)", len(sent)))
	type frame struct{ Value, UnixMs float64 }
	frames := evaluate[[]frame](p, "user.frames")
	var delays []float64
	for i := first; i < len(sent); i++ {
		shown := frames[slices.IndexFunc(frames, func(f frame) bool { return f.Value > float64(i) })]
		delays = append(delays, shown.UnixMs-float64(sent[i].UnixMilli()))
	}
	slices.Sort(delays)
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(delays[len(delays)/2], "median-ms")
	b.ReportMetric(delays[len(delays)-1], "worst-ms")
}

func BenchmarkFirstLoad(b *testing.B) {
	for b.Loop() {
		_, bytes := openWholeLab(b)
		b.ReportMetric(bytes/1000, "kB")
	}
	b.ReportMetric(0, "ns/op")
}

// BenchmarkThirtyPages counts the readings of a scale at 80 Hz that are missing from the record,
// while 29 pages follow the stream and the strip chart, and one has stopped reading.
func BenchmarkThirtyPages(b *testing.B) {
	const interval = time.Second / 80
	d, scale := startCounting(b, interval)
	ctx, closePages := context.WithCancel(b.Context())
	var pages sync.WaitGroup
	for page := range 29 {
		pages.Go(func() { d.drain(ctx, "/api/v1/events") })
		pages.Go(func() {
			for ticks := time.Tick(2 * time.Second); ctx.Err() == nil; <-ticks {
				d.drain(ctx, fmt.Sprint("/api/v1/channels.svg?width=", 300+page%3*20))
			}
		})
	}
	d.stall("/api/v1/events")
	first := len(scale.times()) + 10
	for b.Loop() {
		time.Sleep(interval)
	}
	last := len(scale.times())
	eventually(b, "the last reading", func() bool {
		mass := d.status().Channels["mass"].Value
		return mass != nil && *mass > float64(last)
	})
	d.expect(200, "POST /api/v1/runs/1/finish", "")
	closePages()
	pages.Wait()

	samples, lost := d.expect(200, "GET /api/v1/runs/1/samples.csv", "").body, max(last-first+1, 0)
	for _, cell := range column(b, samples, "raw") {
		if cell == "" {
			continue
		}
		if reading := int(math.Round(numberIn(b, cell))); reading >= first && reading <= last {
			lost--
		}
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(float64(last-first+1), "samples")
	b.ReportMetric(float64(lost), "lost")
}

func (d *daemon) drain(ctx context.Context, path string) {
	request, _ := http.NewRequestWithContext(ctx, "GET", d.url(path), nil)
	response, err := d.client.Do(request)
	if err == nil {
		defer response.Body.Close()
		_, err = io.Copy(io.Discard, response.Body)
	}
	if ctx.Err() == nil && (err != nil || response.StatusCode != 200) {
		d.t.Errorf("%s failed: %v", path, err)
	}
}

// stall asks for a path, and reads none of the answer.
func (d *daemon) stall(path string) {
	conn, err := net.Dial("tcp", d.address)
	must(d.t, err)
	d.t.Cleanup(func() { _ = conn.Close() })
	must(d.t, conn.(*net.TCPConn).SetReadBuffer(1024))
	_, err = fmt.Fprintf(conn, "GET %s HTTP/1.1\r\nHost: localhost\r\n\r\n", path)
	must(d.t, err)
}
