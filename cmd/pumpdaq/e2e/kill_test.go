//go:build linux

package e2e

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"net/http"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"go.etcd.io/bbolt"

	"pumpdaq/deploy/needs"
)

func TestKillNineAtRandomMoments(t *testing.T) {
	t.Parallel()
	sites, killsEach := 2, 5
	if needs.InCI() {
		sites, killsEach = 5, 40
	}
	for seed := range sites {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			t.Parallel()
			m := newModule(t)
			o := &ordeal{site: newSite(t, m.rigFile()), module: m, random: rand.New(rand.NewPCG(403, uint64(seed)))}
			o.killAfter(o.launch(), 40*time.Millisecond) // perhaps while the store is first made
			lives := []func(){o.killWhileStoringPoints, o.killDuringACapture, o.killWhileStarting, o.killWhileSampling, o.killAsACaptureEnds}
			for i := range killsEach {
				lives[i%len(lives)]()
				o.checkFolder()
			}
			o.restart().stop()
			for id, run := range o.runs {
				o.wantPoints(parseTable(t, o.export(strconv.Itoa(id+1), "points")), run)
			}
			t.Logf("%d kills, %d points acknowledged, at most %d polls of 10 a second lost", killsEach, o.acknowledged, o.mostLost)
		})
	}
}

// An ordeal kills one site's daemon again and again, and keeps account of what it was told.
type ordeal struct {
	*site
	module *module
	random *rand.Rand

	runs []*promises
	// capturing is set if the last daemon died in a capture that it had accepted.
	capturing bool
	// repliesBefore counts the module's replies that are accounted for, or that no run was open for.
	repliesBefore                int
	sent, acknowledged, mostLost int
}

// promises is what the daemon has said of a run.
type promises struct {
	speeds      []int // of its points
	interrupted int
}

func (o *ordeal) open() *promises { return o.runs[len(o.runs)-1] }

func (o *ordeal) killAfter(d *daemon, atMost time.Duration) {
	time.Sleep(time.Duration(o.random.Int64N(int64(atMost))))
	d.kill()
}

// killDuring repeats a piece of work until the daemon is gone.
func (o *ordeal) killDuring(d *daemon, atMost time.Duration, work func() error) {
	ended := make(chan error, 1)
	go func() {
		var err error
		for err == nil {
			err = work()
		}
		ended <- err
	}()
	o.killAfter(d, atMost)
	if err := <-ended; errors.As(err, new(answerError)) {
		o.t.Fatal(err)
	}
}

func (o *ordeal) nextSpeed() int {
	o.sent++
	return 1000 + o.sent
}

func (o *ordeal) acknowledge(rpm int) {
	o.open().speeds = append(o.open().speeds, rpm)
	o.acknowledged++
}

func (o *ordeal) killWhileStarting() { o.killAfter(o.launch(), 60*time.Millisecond) }

func (o *ordeal) killWhileSampling() { o.killAfter(o.restart(), 2500*time.Millisecond) }

func (o *ordeal) killWhileStoringPoints() {
	d := o.restart()
	storePoint := func() error {
		rpm := o.nextSpeed()
		_, err := d.request(http.MethodPost, pointsRoute, typedPoint(rpm), http.StatusCreated)
		if err == nil {
			o.acknowledge(rpm)
		}
		return err
	}
	must(o.t, storePoint())
	o.killDuring(d, 300*time.Millisecond, storePoint)
}

// This capture waits for a stopwatch time that never comes.
func (o *ordeal) killDuringACapture() {
	d := o.restart()
	d.post(pointsRoute, `{"valve":"half","readings":{"speed":"900 rpm"}}`, http.StatusAccepted)
	o.capturing = true
	o.open().interrupted++
	o.killAfter(d, 1500*time.Millisecond)
}

// A shut-off point ends by itself, and counts as acknowledged once the status shows it.
func (o *ordeal) killAsACaptureEnds() {
	d, rpm := o.restart(), o.nextSpeed()
	d.post(pointsRoute, fmt.Sprintf(`{"valve":"closed","readings":{"speed":"%d rpm"}}`, rpm), http.StatusAccepted)
	shown := false
	o.killDuring(d, 2*time.Second, func() error {
		time.Sleep(5 * time.Millisecond)
		text, err := d.request(http.MethodGet, "/api/v1/status", "", http.StatusOK)
		shown = shown || err == nil && strings.Contains(text, `"capture":null`)
		return err
	})
	if stored := slices.Contains(speedsOf(o.t, parseTable(o.t, o.export("latest", "points"))), rpm); shown || stored {
		o.acknowledge(rpm)
	} else {
		o.capturing = true
		o.open().interrupted++
	}
}

// restart starts a daemon, and checks that it goes on where the last one ended.
func (o *ordeal) restart() *daemon {
	d := o.start()
	if len(o.runs) > 0 {
		now := d.status()
		if now.Run == nil || now.Run.ID != len(o.runs) || now.Capture != nil || now.warning("store") != "" {
			o.t.Fatalf("run %d does not go on: %s", len(o.runs), d.get("/api/v1/status"))
		}
		if o.capturing && now.Run.Interrupted == nil {
			o.t.Fatal("the status does not show the capture as interrupted")
		}
		o.capturing = false
		unfinished := getJSON[struct{ Unfinished []struct{ State string } }](d, latestRoute).Unfinished
		if want := slices.Repeat([]struct{ State string }{{"interrupted"}}, o.open().interrupted); !slices.Equal(unfinished, want) {
			o.t.Fatalf("unfinished captures: %v, want %v", unfinished, want)
		}
		o.wantPoints(parseTable(o.t, d.get(pointsRoute+".csv")), o.open())
		if len(o.open().speeds) < 60 {
			return d
		}
		d.finishRun()
	}
	d.startRun()
	o.runs, o.repliesBefore = append(o.runs, &promises{}), int(o.module.replies.Load())
	return d
}

func speedsOf(t testing.TB, points []row) (speeds []int) {
	for _, point := range points {
		speeds = append(speeds, int(point.number(t, "speed_rpm")+0.5))
	}
	return speeds
}

// wantPoints allows for points that were stored but whose acknowledgement was cut off.
func (o *ordeal) wantPoints(points []row, run *promises) {
	stored := speedsOf(o.t, points)
	for _, rpm := range run.speeds {
		if !slices.Contains(stored, rpm) {
			o.t.Fatalf("the point at %d rpm was acknowledged, and is not among %v", rpm, stored)
		}
	}
	for i, point := range points {
		if point["point"] != strconv.Itoa(i+1) || i > 0 && stored[i] <= stored[i-1] {
			o.t.Fatalf("points are repeated or out of order: %v", stored)
		}
	}
}

// checkFolder looks at what a killed daemon left.
func (o *ordeal) checkFolder() {
	pumpdaq(o.t, "verify", "--data", o.data)
	db, err := bbolt.Open(filepath.Join(o.data, "pumpdaq.db"), 0, &bbolt.Options{ReadOnly: true, PreLoadFreelist: true, Timeout: patience})
	must(o.t, err)
	must(o.t, errors.Join(db.View(func(tx *bbolt.Tx) (all error) {
		for err := range tx.Check() {
			all = errors.Join(all, err)
		}
		return all
	}), db.Close()))

	// A second is ten polls. Counting them, and not the time, allows for a busy machine.
	waitFor(o.t, "the module to lose its client", func() bool { return o.module.clients.Load() == 0 })
	replies, stored := int(o.module.replies.Load()), 0
	var lastCount, lastElapsed float64
	for _, sample := range parseTable(o.t, o.export("latest", "samples")) {
		if sample["channel"] != "count" || sample["quality"] != "ok" {
			continue
		}
		count, elapsed := sample.number(o.t, "raw"), sample.number(o.t, "elapsed_s")
		if count <= lastCount || elapsed < lastElapsed {
			o.t.Fatalf("%v follows reply %v at %v s", sample, lastCount, lastElapsed)
		}
		if lastCount, lastElapsed = count, elapsed; int(count) > o.repliesBefore {
			stored++
		}
	}
	lost := replies - o.repliesBefore - stored
	if lost > 10 {
		o.t.Errorf("%d of the last daemon's %d polls were lost", lost, lost+stored)
	}
	o.repliesBefore, o.mostLost = replies, max(o.mostLost, lost)
}
