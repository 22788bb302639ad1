//go:build linux

package e2e

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

// A site is a rig file and a data folder, on which daemons come and go.
type site struct {
	t         testing.TB
	rig, data string
	env       []string
	// command starts a daemon, given also --data and --listen.
	command []string
}

func newSite(t testing.TB, rigFile string) *site {
	dir := t.TempDir()
	s := &site{t: t, rig: filepath.Join(dir, "rig.toml"), data: filepath.Join(dir, "data")}
	s.command = []string{"serve", "--config", s.rig}
	s.writeRig(rigFile)
	return s
}

func (s *site) writeRig(text string) { must(s.t, os.WriteFile(s.rig, []byte(text), 0o600)) }

func (s *site) export(run, table string) string {
	s.t.Helper()
	return pumpdaq(s.t, "export", run, "--data", s.data, "--table", table)
}

// A daemon is one process of pumpdaq serve or demo.
type daemon struct {
	*site
	cmd     *exec.Cmd
	logPath string
	exited  chan struct{}
	url     string
}

func (s *site) addressFile() string { return filepath.Join(s.data, "page-address") }

// launch does not wait for the daemon to be ready.
func (s *site) launch() *daemon {
	s.t.Helper()
	_ = os.Remove(s.addressFile())
	log, err := os.CreateTemp(filepath.Dir(s.rig), "log")
	must(s.t, err)
	defer log.Close()
	d := &daemon{site: s, logPath: log.Name(), exited: make(chan struct{}),
		cmd: program(s.t, append(s.command, "--data", s.data, "--listen", "127.0.0.1:0")...)}
	d.cmd.Env, d.cmd.Stdout, d.cmd.Stderr = append(d.cmd.Env, s.env...), log, log
	must(s.t, d.cmd.Start())
	go func() {
		defer close(d.exited)
		_ = d.cmd.Wait() // the outcome is in ProcessState
	}()
	s.t.Cleanup(func() {
		if running := d.running(); running && s.t.Failed() {
			s.t.Logf("the daemon's log:\n%s", d.log())
		}
		_ = d.cmd.Process.Kill()
		<-d.exited
	})
	return d
}

func (s *site) start() *daemon {
	s.t.Helper()
	d := s.launch()
	d.awaitAddress()
	return d
}

func (d *daemon) awaitAddress() {
	d.t.Helper()
	waitFor(d.t, "the daemon to listen", func() (whole bool) {
		if !d.running() {
			d.t.Fatalf("the daemon ended: %v\n%s", d.cmd.ProcessState, d.log())
		}
		text, _ := os.ReadFile(d.addressFile())
		d.url, _, whole = strings.Cut(string(text), "\n")
		return whole
	})
}

func (d *daemon) running() bool {
	select {
	case <-d.exited:
		return false
	default:
		return true
	}
}

func (d *daemon) log() string {
	text, _ := os.ReadFile(d.logPath)
	return string(text)
}

func (d *daemon) signal(signal syscall.Signal) {
	d.t.Helper()
	if err := d.cmd.Process.Signal(signal); err != nil {
		d.t.Fatalf("%v\n%s", err, d.log())
	}
}

func (d *daemon) stop() {
	d.t.Helper()
	d.signal(syscall.SIGTERM)
	waitFor(d.t, "the daemon to stop", func() bool { return !d.running() })
	if !d.cmd.ProcessState.Success() {
		d.t.Fatalf("the daemon ended with %v\n%s", d.cmd.ProcessState, d.log())
	}
}

func (d *daemon) kill() {
	d.t.Helper()
	d.signal(syscall.SIGKILL)
	<-d.exited
}

var client = &http.Client{Timeout: patience, Transport: &http.Transport{}}

// An answerError is a reply with the wrong status, as against no reply.
type answerError struct{ error }

func (d *daemon) request(method, path, body string, wantStatus int) (string, error) {
	request, err := http.NewRequest(method, d.url+path, strings.NewReader(body))
	if err != nil {
		return "", err
	}
	if body != "" {
		request.Header.Set("Content-Type", "application/json")
	}
	response, err := client.Do(request)
	if err != nil {
		return "", err
	}
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	if err == nil && response.StatusCode != wantStatus {
		err = answerError{fmt.Errorf("%s %s gave %s, want %d: %s", method, path, response.Status, wantStatus, text)}
	}
	return string(text), err
}

func (d *daemon) get(path string) string {
	d.t.Helper()
	text, err := d.request(http.MethodGet, path, "", http.StatusOK)
	must(d.t, err)
	return text
}

func (d *daemon) post(path, body string, wantStatus int) {
	d.t.Helper()
	_, err := d.request(http.MethodPost, path, body, wantStatus)
	must(d.t, err)
}

const (
	runsRoute   = "/api/v1/runs"
	latestRoute = runsRoute + "/latest"
	pointsRoute = latestRoute + "/points"
)

func (d *daemon) startRun() {
	d.t.Helper()
	d.post(runsRoute, `{"label":"Group 13"}`, http.StatusCreated)
}

func (d *daemon) finishRun() {
	d.t.Helper()
	d.post(latestRoute+"/finish", "", http.StatusOK)
}

func getJSON[T any](d *daemon, path string) (v T) {
	d.t.Helper()
	must(d.t, json.Unmarshal([]byte(d.get(path)), &v))
	return v
}

// A status is declared here, and not borrowed from the daemon, so that a renamed key fails.
type status struct {
	Rig      string
	Channels map[string]struct {
		OK      bool
		Value   float64
		Samples int
	}
	Run *struct {
		ID, Points  int
		ElapsedS    float64 `json:"elapsed_s"`
		Interrupted *struct{ Valve string }
	}
	Capture  *struct{ Phase string }
	Warnings []struct{ Code, Message string }
}

func (s status) warning(code string) string {
	for _, w := range s.Warnings {
		if w.Code == code {
			return w.Message
		}
	}
	return ""
}

func (d *daemon) status() status {
	d.t.Helper()
	return getJSON[status](d, "/api/v1/status")
}

// await returns the first status that meets a condition.
func (d *daemon) await(what string, met func(status) bool) (s status) {
	d.t.Helper()
	failed := true
	defer func() {
		if failed {
			d.t.Logf("the last status: %s", d.get("/api/v1/status"))
		}
	}()
	waitFor(d.t, what, func() bool {
		s = d.status()
		return met(s)
	})
	failed = false
	return s
}

func (d *daemon) awaitPhase(phase string) {
	d.t.Helper()
	d.await("the phase "+phase, func(s status) bool { return s.Capture != nil && s.Capture.Phase == phase })
}

func (d *daemon) awaitPoints(n int) {
	d.t.Helper()
	d.await(fmt.Sprint("point ", n), func(s status) bool { return s.Run.Points == n })
}
