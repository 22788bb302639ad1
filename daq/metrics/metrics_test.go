package metrics

import (
	"context"
	"log/slog"
	"math"
	"net/http"
	"net/http/httptest"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/prometheus/client_golang/prometheus/testutil/promlint"

	"pumpdaq/config"
	"pumpdaq/daq"
	"pumpdaq/daq/store"
	"pumpdaq/drivers/sim"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

type scraped struct {
	t       *testing.T
	rig     *sim.Rig
	engine  *daq.Engine
	handler http.Handler
}

func startScraped(t *testing.T, name string) scraped {
	rig, err := sim.Start(sim.Options{Name: name, SpeedUp: 20, Seed: 1})
	must(t, err)
	t.Cleanup(func() { _ = rig.Close() })
	file, err := config.Parse(config.Source{Name: "rig.toml", Text: rig.File()})
	must(t, err)
	runs, err := store.Open(t.TempDir())
	must(t, err)
	engine, err := daq.New(daq.Options{Rig: file, Store: runs, Clock: rig.Clock(), Wrap: rig.Attach, Simulated: true, Log: slog.New(slog.DiscardHandler)})
	must(t, err)
	rig.HoldWhile(engine.Busy)
	ctx, stop := context.WithCancel(context.Background())
	ended := make(chan error)
	go func() { ended <- engine.Run(ctx) }()
	t.Cleanup(func() {
		stop()
		must(t, <-ended)
		must(t, runs.Close())
	})
	return scraped{t, rig, engine, Handler(engine, "1.2.3")}
}

func (s scraped) text() string {
	reply := httptest.NewRecorder()
	s.handler.ServeHTTP(reply, httptest.NewRequest(http.MethodGet, "/metrics", nil))
	return reply.Body.String()
}

// valueIn is NaN for a series that is absent.
func valueIn(text, series string) float64 {
	_, after, found := strings.Cut(text, "\npumpdaq_"+series+" ")
	line, _, _ := strings.Cut(after, "\n")
	if value, err := strconv.ParseFloat(line, 64); found && err == nil {
		return value
	}
	return math.NaN()
}

// await returns the first scrape in which a series passes a test.
func (s scraped) await(series string, good func(float64) bool) string {
	s.t.Helper()
	for limit := time.Now().Add(time.Minute); time.Now().Before(limit); time.Sleep(5 * time.Millisecond) {
		if text := s.text(); good(valueIn(text, series)) {
			return text
		}
	}
	s.t.Fatalf("%s never got there:\n%s", series, s.text())
	return ""
}

func near(want float64) func(float64) bool {
	return func(got float64) bool { return math.Abs(got-want) <= 0.01*math.Abs(want) }
}

func TestAScrapeShowsTheSimulatorsTruthInBaseUnits(t *testing.T) {
	s := startScraped(t, "Rig \"A\"\\")
	truth := s.rig.Controls().Truth()
	run, err := s.engine.StartRun("")
	must(t, err)
	s.await("efficiency_ratio", near(truth.EfficiencyPct/100))
	s.await("speed_radians_per_second", near(1800*2*math.Pi/60))
	_, _, err = s.engine.Capture(run.ID, daq.PointRequest{Curve: `new "pump"`, Trials: 1})
	must(t, err)
	text := s.await("run_points", near(1))

	const labels = `{curve="new \"pump\"",point="1"}`
	for series, want := range map[string]float64{
		"point_flow_cubic_meters_per_second" + labels: truth.Flow,
		"point_head_meters" + labels:                  truth.Head,
		"point_efficiency_ratio" + labels:             truth.EfficiencyPct / 100,
		"torque_newton_meters":                        truth.Torque,
		`info{rig="Rig \"A\"\\",version="1.2.3"}`:     1,
		"simulated": 1,
	} {
		s.await(series, near(want))
	}
	problems, err := promlint.New(strings.NewReader(text)).Lint()
	if err != nil || len(problems) > 0 {
		t.Errorf("Prometheus's linter says %v, %v", problems, err)
	}

	must(t, s.engine.Exclude(run.ID, 1, daq.Exclusion{Reason: "a test"}))
	if text := s.text(); strings.Contains(text, "pumpdaq_point_") {
		t.Errorf("the excluded point is still there:\n%s", text)
	}
}

func TestADeadSensorLeavesTheScrape(t *testing.T) {
	s := startScraped(t, "")
	s.await(`channel_up{channel="dp1"}`, near(1))
	must(t, s.rig.Update(func(c *sim.Controls) { c.Faults = []sim.Fault{sim.ModuleOff} }))
	text := s.await(`warning{code="instrument_dead"}`, near(1))
	if valueIn(text, `channel_up{channel="dp1"}`) != 0 || valueIn(text, `channel_up{channel="mass"}`) != 1 ||
		strings.Contains(text, `channel_value{channel="dp1"`) || strings.Contains(text, "pumpdaq_transducer_head_meters") {
		t.Errorf("with the module off, the scrape is:\n%s", text)
	}
}
