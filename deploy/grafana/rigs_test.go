package main

import (
	"context"
	"fmt"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"pumpdaq/config"
	"pumpdaq/daq"
	"pumpdaq/daq/metrics"
	"pumpdaq/daq/store"
	"pumpdaq/drivers/sim"
)

func newEngine(t *testing.T, rigFile string, options daq.Options) *daq.Engine {
	var err error
	options.Rig, err = config.Parse(config.Source{Name: "rig.toml", Text: rigFile})
	must(t, err)
	options.Store, err = store.Open(t.TempDir())
	must(t, err)
	t.Cleanup(func() { must(t, options.Store.Close()) })
	options.Log = slog.New(slog.DiscardHandler)
	engine, err := daq.New(options)
	must(t, err)
	return engine
}

// await fails with the condition's last complaint. Only a test that fails waits that long.
func await(t *testing.T, condition func() error) {
	t.Helper()
	limit := time.Now().Add(2 * time.Minute)
	for err := condition(); err != nil; err = condition() {
		if time.Now().After(limit) {
			t.Fatal(err)
		}
		time.Sleep(20 * time.Millisecond)
	}
}

type simulatedRig struct {
	*daq.Engine
	simulator *sim.Rig
	address   string
}

func startRig(t *testing.T, seed uint64) simulatedRig {
	simulator, err := sim.Start(sim.Options{SpeedUp: 60, Seed: seed})
	must(t, err)
	t.Cleanup(func() { _ = simulator.Close() })
	engine := newEngine(t, simulator.File(), daq.Options{Clock: simulator.Clock(), Wrap: simulator.Attach, Simulated: true})
	simulator.HoldWhile(engine.Busy)
	ctx, stop := context.WithCancel(context.Background())
	ended := make(chan error)
	go func() { ended <- engine.Run(ctx) }()
	server := httptest.NewServer(metrics.Handler(engine, "test"))
	t.Cleanup(func() {
		server.Close()
		stop()
		must(t, <-ended)
	})
	_, err = engine.StartRun("")
	must(t, err)
	return simulatedRig{engine, simulator, server.Listener.Addr().String()}
}

// take captures steps of the plan, with a fill each.
func (r simulatedRig) take(t *testing.T, steps ...int) {
	for i, step := range steps {
		must(t, r.simulator.Update(sim.Plan()[step-1].Apply))
		await(t, func() error { return unless(r.simulator.State().Settled, "the rig does not settle") })
		r.simulator.StartOver()
		_, _, err := r.Capture(1, daq.PointRequest{Step: step, Trials: 1})
		must(t, err)
		await(t, func() error { return unless(len(r.OpenRun().Results) > i, "step %d is at %+v", step, r.Status().Next) })
	}
}

func unless(condition bool, format string, args ...any) error {
	if condition {
		return nil
	}
	return fmt.Errorf(format, args...)
}

func TestAYearOfRunsAddsNoSeries(t *testing.T) {
	engine := newEngine(t, "", daq.Options{})
	handler, series, afterFirst := metrics.Handler(engine, "test"), map[string]bool{}, 0
	scrape := func() {
		reply := httptest.NewRecorder()
		handler.ServeHTTP(reply, httptest.NewRequest(http.MethodGet, "/metrics", nil))
		for line := range strings.Lines(reply.Body.String()) {
			if !strings.HasPrefix(line, "#") {
				series[line[:strings.LastIndexByte(line, ' ')]] = true
			}
		}
	}
	// Five groups a week in two terms. Each sets the speed a little differently.
	for group := range 130 {
		run, err := engine.StartRun(fmt.Sprint("Group ", group))
		must(t, err)
		for _, speed := range []int{1800, 2700} {
			_, _, err := engine.Capture(run.ID, daq.PointRequest{Times: []string{fmt.Sprint(30+group, " s")}, Speed: fmt.Sprint(speed, " rpm"),
				Readings: map[string]string{"dp1": "30 kPa", "speed": fmt.Sprint(speed+group%20, " rpm"), "torque": "2 N*m"}})
			must(t, err)
		}
		scrape()
		_, err = engine.FinishRun(run.ID)
		must(t, err)
		if scrape(); group == 0 {
			afterFirst = len(series)
		}
	}
	if len(series) != afterFirst || !series[`pumpdaq_point_head_meters{curve="single 2700 rpm",point="2"}`] {
		t.Errorf("one run made %d series, and a year of them %d: %v", afterFirst, len(series), series)
	}
}
