package main

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/creack/pty"
	goburrow "github.com/goburrow/modbus"
	"golang.org/x/term"

	"pumpdaq/deploy/needs"
)

// A badWire is a Modbus line whose replies come echoed, late, spoilt or among stray bytes.
// A register holds 1000 times its unit's id plus its address, but for two odd ones.
type badWire struct {
	secondOff, allOff atomic.Bool
	unanswered        atomic.Int32
}

const badWireRig = `[bus.line]
protocol = "modbus-rtu"
port = %q
baud = 115200
timeout = "100 ms"
[channel.a]
bus = "line"
register = 1
type = "uint16"
scale = "1 V"
[channel.b]
bus = "line"
register = 100
type = "uint16"
scale = "1 V"
[channel.nan]
bus = "line"
register = 200
type = "float32"
scale = "1 V"
[channel.unsigned]
bus = "line"
register = 202
type = "uint16"
scale = "1 V"
range = ["0 V", "10 V"]
[channel.second]
bus = "line"
unit_id = 2
register = 1
type = "uint16"
scale = "1 V"
`

func (w *badWire) serve(line io.ReadWriter) {
	packager, request := goburrow.NewRTUClientHandler(""), make([]byte, 8)
	var held []byte
	for n := 1; ; n++ {
		if _, err := io.ReadFull(line, request); err != nil {
			return
		}
		packager.SlaveId = request[0]
		if w.allOff.Load() || request[0] == 2 && w.secondOff.Load() {
			w.unanswered.Add(1)
			continue
		}
		data, first := []byte{2 * request[5]}, binary.BigEndian.Uint16(request[2:])
		for register := first; register < first+uint16(request[5]); register++ {
			value, odd := map[uint16]uint16{200: 0x7FC0, 202: 0xFFFE}[register] // NaN, and -2
			if !odd {
				value = 1000*uint16(request[0]) + register
			}
			data = binary.BigEndian.AppendUint16(data, value)
		}
		reply, _ := packager.Encode(&goburrow.ProtocolDataUnit{FunctionCode: request[1], Data: data})
		before := held
		switch held = nil; n % 19 {
		case 3:
			reply = slices.Concat(request, reply)
		case 7:
			reply[3] ^= 0x10
		case 11:
			reply = slices.Concat([]byte{0}, reply, []byte{0})
		case 15:
			held, reply = reply, nil // until the next request
		}
		_, _ = line.Write(slices.Concat(before, reply))
	}
}

func TestServeOnABadWire(t *testing.T) {
	needs.Native(t)
	t.Parallel()
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	far, near, err := pty.Open()
	check(err)
	defer far.Close()
	defer near.Close()
	_, err = term.MakeRaw(int(near.Fd()))
	check(err)
	var wire badWire
	go wire.serve(far)

	dir := t.TempDir()
	rig, data := filepath.Join(dir, "rig.toml"), filepath.Join(dir, "data")
	check(os.WriteFile(rig, fmt.Appendf(nil, badWireRig, near.Name()), 0o600))
	free, err := net.Listen("tcp", "127.0.0.1:0")
	check(err)
	check(free.Close())
	var log bytes.Buffer
	serve := exec.CommandContext(t.Context(), os.Args[0], "serve", "--config", rig, "--data", data, "--listen", free.Addr().String())
	serve.Env, serve.Stderr = append(os.Environ(), asProgram+"=1"), &log
	check(serve.Start())

	site := "http://" + free.Addr().String()
	var page string
	await := func(path, what string, done func() bool) {
		t.Helper()
		for giveUp := time.Now().Add(time.Minute); ; time.Sleep(20 * time.Millisecond) {
			if response, err := http.Get(site + path); err == nil {
				body, _ := io.ReadAll(response.Body)
				_ = response.Body.Close()
				if page = string(body); done() {
					return
				}
			}
			if time.Now().After(giveUp) {
				t.Fatalf("gave up on %s in\n%s", what, page)
			}
		}
	}
	metric := func(name, label string) string {
		for line := range strings.Lines(page) {
			if strings.HasPrefix(line, name+"{") && strings.Contains(line, label) {
				return strings.TrimSpace(line[strings.LastIndex(line, " "):])
			}
		}
		return "0"
	}
	awaitSecond := func(up string) {
		t.Helper()
		await("/metrics", "unit 2 being "+up+", with a value only if 1", func() bool {
			return metric("pumpdaq_channel_up", `channel="second"`) == up && strings.Contains(page, "} 2001\n") == (up == "1")
		})
	}
	awaitSecond("1")
	response, err := http.Post(site+"/api/v1/runs", "application/json", strings.NewReader(`{"label":"bad wire"}`))
	check(err)
	check(response.Body.Close())
	wire.secondOff.Store(true)
	await("/metrics", "each fault being counted", func() bool {
		return wire.unanswered.Load() >= 4 && !slices.ContainsFunc([]string{"echo", "garbled", "stray-bytes", "late-reply", "timeout", "no-value"},
			func(kind string) bool { return metric("pumpdaq_bus_faults_total", `"`+kind+`"`) == "0" })
	})
	awaitSecond("0")
	wire.secondOff.Store(false)
	awaitSecond("1")
	await("/api/v1/status", "valid JSON", func() bool { return json.Valid([]byte(page)) && strings.Contains(page, "NaN or infinity") })

	wire.allOff.Store(true)
	asked := wire.unanswered.Load()
	await("/healthz", "a blocked read", func() bool { return wire.unanswered.Load() > asked })
	check(serve.Process.Signal(syscall.SIGTERM))
	if err := serve.Wait(); err != nil {
		t.Fatalf("%v\n%s", err, &log)
	}
	if n := strings.Count(log.String(), "NaN or infinity"); n != 1 {
		t.Errorf("a lasting fault is logged %d times:\n%s", n, &log)
	}
	checkBadWireSamples(t, succeed(t, "export", "latest", "--data", data, "--table", "samples"))
}

func checkBadWireSamples(t *testing.T, table string) {
	t.Helper()
	want, seen := map[string]string{"a": "1001", "b": "1100", "second": "2001"}, map[string]bool{}
	for _, row := range rowsByHeading(t, table) {
		seen[row["channel"]+" "+row["quality"]] = true
		if ok := row["quality"] == "ok"; ok != (row["value"] != "") || ok && row["value"] != want[row["channel"]] {
			t.Errorf("a wrong sample is stored: %v", row)
		}
	}
	for _, kind := range []string{"a ok", "b ok", "second ok", "second timeout", "nan no-value", "unsigned out-of-range"} {
		if !seen[kind] {
			t.Errorf("no sample is %q, among %v", kind, seen)
		}
	}
}
