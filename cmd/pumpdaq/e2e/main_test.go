//go:build linux

// Package e2e tests the built program as its users meet it: by its command line, its
// ports, HTTP and signals. It builds the program once, or takes $PUMPDAQ_TEST_BINARY.
package e2e

import (
	"bytes"
	"encoding/csv"
	"flag"
	"fmt"
	"io/fs"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"
)

var buildDir string

func TestMain(m *testing.M) {
	// These tests mostly wait for water, so more can run at once than there are cores.
	_ = flag.Lookup("test.parallel").Value.Set("16")
	m.Run()
	os.RemoveAll(buildDir)
}

var binaryPath = sync.OnceValues(func() (path string, err error) {
	if path := os.Getenv("PUMPDAQ_TEST_BINARY"); path != "" {
		_, err := os.Stat(path)
		return path, err
	}
	// go test reuses a pass until something that the test has read changes.
	_ = filepath.WalkDir("../../..", func(path string, entry fs.DirEntry, _ error) error {
		if name := filepath.Base(path); name != ".." && name[0] == '.' && entry.IsDir() {
			return fs.SkipDir
		}
		return nil
	})
	if buildDir, err = os.MkdirTemp("", "pumpdaq-e2e"); err != nil {
		return "", err
	}
	path = filepath.Join(buildDir, "pumpdaq")
	build := exec.Command("go", "build", "-buildvcs=false", "-o", path, "..")
	build.Env = append(os.Environ(), "GOARCH=") // this machine's, where the tests are emulated
	if output, err := build.CombinedOutput(); err != nil {
		return "", fmt.Errorf("building pumpdaq: %w\n%s", err, output)
	}
	return path, nil
})

// program prepares a call of pumpdaq that cannot outlive the tests, and knows nothing of
// the service manager or the settings that they run under.
func program(t testing.TB, args ...string) *exec.Cmd {
	t.Helper()
	path, err := binaryPath()
	must(t, err)
	cmd := exec.Command(path, args...)
	cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	cmd.Env = slices.DeleteFunc(os.Environ(), func(setting string) bool {
		return strings.HasPrefix(setting, "PUMPDAQ_") || strings.HasPrefix(setting, "NOTIFY_") || strings.HasPrefix(setting, "WATCHDOG_")
	})
	return cmd
}

// pumpdaq runs a command that must succeed, and returns its standard output.
func pumpdaq(t testing.TB, args ...string) string {
	t.Helper()
	var stderr bytes.Buffer
	cmd := program(t, args...)
	cmd.Stderr = &stderr
	stdout, err := cmd.Output()
	if err != nil {
		t.Fatalf("pumpdaq %s: %v\n%s", strings.Join(args, " "), err, &stderr)
	}
	return string(stdout)
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// patience only ends a test that has failed.
const patience = 2 * time.Minute

func waitFor(t testing.TB, what string, done func() bool) {
	t.Helper()
	for start := time.Now(); !done(); time.Sleep(min(time.Millisecond+time.Since(start)/20, 100*time.Millisecond)) {
		if time.Since(start) > patience {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}

// A row of a CSV table holds its cells by column.
type row map[string]string

func parseTable(t testing.TB, text string) []row {
	t.Helper()
	lines, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	if err != nil || len(lines) == 0 {
		t.Fatalf("not a table (%v): %q", err, text)
	}
	rows := make([]row, len(lines)-1)
	for i, line := range lines[1:] {
		rows[i] = row{}
		for j, name := range lines[0] {
			rows[i][name] = line[j]
		}
	}
	return rows
}

func (r row) number(t testing.TB, column string) float64 {
	t.Helper()
	x, err := strconv.ParseFloat(r[column], 64)
	if err != nil {
		t.Fatalf("%s is %q in %v", column, r[column], r)
	}
	return x
}

// wantNear returns the cell's error, as a share of want.
func (r row) wantNear(t testing.TB, column string, want, share float64) float64 {
	t.Helper()
	got := r.number(t, column)
	if math.Abs(got-want) > share*math.Abs(want) {
		t.Errorf("point %s: %s is %v, want %v within %v %%", r["point"], column, got, want, 100*share)
	}
	if got == want {
		return 0
	}
	return math.Abs(got/want - 1)
}
