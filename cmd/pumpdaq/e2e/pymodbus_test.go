//go:build linux

package e2e

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"net/http"
	"os"
	"os/exec"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/creack/pty"
	"golang.org/x/term"

	"pumpdaq/deploy/needs"
)

// The registers are those of testdata/pymodbus_server.py.
const pymodbusRig = `
gravity = "9.81 m/s2"
[fluid]
density = "998 kg/m3"
[pipes]
suction = "2 in"
discharge = "1.5 in"
[fill]
mass = "30 lb"
[limits]
steady_time = "1 s"

[bus.plc]
%s
timeout = "2 s"
[bus.scale]
protocol = "st-gs"
port = %q
baud = 9600

[channel.mass]
bus = "scale"
[channel.dp1]
bus = "plc"
unit_id = 1
table = "input"
register = 1
type = "uint16"
scale = "0.001 V"
sensitivity = "5 psi/V"
[channel.torque]
bus = "plc"
unit_id = 7
table = "holding"
register = 100
type = "float32"
order = "CDAB"
scale = "1 N*m"
[channel.speed]
bus = "plc"
unit_id = 7
table = "holding"
register = 102
type = "int32"
order = "CDAB"
scale = "0.01 rpm"
`

func TestAPointFromPymodbus(t *testing.T) {
	t.Parallel()
	for name, connect := range map[string]func(*testing.T) string{
		"RTU": func(t *testing.T) string {
			ours, oursPath := newTerminal(t)
			theirs, theirsPath := newTerminal(t)
			go func() { _, _ = io.Copy(ours, theirs) }()
			go func() { _, _ = io.Copy(theirs, ours) }()
			startPymodbus(t, theirsPath)
			return fmt.Sprintf("protocol = 'modbus-rtu'\nport = %q\nbaud = 19200", oursPath)
		},
		"TCP": func(t *testing.T) string {
			return fmt.Sprintf("protocol = 'modbus-tcp'\naddress = '127.0.0.1:%s'", startPymodbus(t))
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			const massFlow = 3.0 // kg/s
			bus := connect(t)
			scalePath, openValve := streamScale(t, massFlow)
			d := newSite(t, fmt.Sprintf(pymodbusRig, bus, scalePath)).start()
			d.startRun()
			d.post(pointsRoute, `{"arrangement":"single","valve":"open","trials":1}`, http.StatusAccepted)
			d.awaitPhase("waiting")
			d.await("a second of the empty tank", func(s status) bool { return s.Channels["mass"].Samples > 20 })
			openValve()
			d.awaitPoints(1)
			d.stop()

			// The textbook's sums. The flow rests on when lines arrive, so a busy machine
			// shows in it; what follows from it is checked against the flow that was found.
			const density, gravity, pressure, torque, rpm = 998, 9.81, 0.75 * 5 * 6894.757293, 1.25, 1800
			const buoyancy = (1 - 1.2/8000) / (1 - 1.2/density)
			point := parseTable(t, d.export("latest", "points"))[0]
			t.Logf("the flow is off by %.3f %%", 100*point.wantNear(t, "flow_m3_s", buoyancy*massFlow/density, 0.02))
			flow := point.number(t, "flow_m3_s")
			velocityHead := func(bore float64) float64 {
				velocity := flow / (math.Pi * bore * bore / 4)
				return velocity * velocity / (2 * gravity)
			}
			head := pressure/(density*gravity) + velocityHead(0.0381) - velocityHead(0.0508)
			for column, want := range map[string]float64{
				"trials": 1, "speed_rpm": rpm, "torque_n_m": torque, "head_m": head,
				"fill_time_s":    buoyancy * 30 * 0.45359237 / (density * flow),
				"efficiency_pct": 100 * density * gravity * flow * head / (torque * rpm * math.Pi / 30),
			} {
				point.wantNear(t, column, want, 1e-6)
			}
			if strings.Contains(point["flags"], "simulated") || point["simulated"] == "true" {
				t.Errorf("the point is marked as simulated: %v", point)
			}
		})
	}
}

// newTerminal returns the far end of a serial line, and the name of its port.
func newTerminal(t *testing.T) (*os.File, string) {
	far, near, err := pty.Open()
	must(t, err)
	t.Cleanup(func() {
		near.Close()
		far.Close()
	})
	_, err = term.MakeRaw(int(near.Fd()))
	must(t, err)
	return far, near.Name()
}

// streamScale sends twenty weights a second, of a tank that starts to fill when told.
func streamScale(t *testing.T, massFlow float64) (port string, openValve func()) {
	line, port := newTerminal(t)
	var opened atomic.Pointer[time.Time]
	go func() {
		for range time.Tick(50 * time.Millisecond) {
			state, kilograms := "ST", 12.5
			if at := opened.Load(); at != nil {
				state, kilograms = "US", kilograms+massFlow*time.Since(*at).Seconds()
			}
			if _, err := fmt.Fprintf(line, "%s,GS,+%7.2fkg\r\n", state, kilograms); err != nil {
				return
			}
		}
	}()
	return port, func() { opened.Store(new(time.Now())) }
}

// startPymodbus returns the port that it serves.
func startPymodbus(t *testing.T, args ...string) string {
	python := needs.Program(t, "/usr/bin/python3", "python3")
	if exec.Command(python, "-c", "import pymodbus.payload, pymodbus.server.async_io, serial_asyncio").Run() != nil {
		needs.Missing(t, "pymodbus 3.0 and serial_asyncio are not installed")
	}
	server := exec.Command(python, append([]string{"testdata/pymodbus_server.py"}, args...)...)
	var complaints strings.Builder
	server.Stderr, server.SysProcAttr = &complaints, &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	stdout, err := server.StdoutPipe()
	must(t, err)
	must(t, server.Start())
	t.Cleanup(func() {
		_ = server.Process.Kill()
		if _ = server.Wait(); t.Failed() {
			t.Logf("pymodbus said:\n%s", &complaints)
		}
	})
	port, err := bufio.NewReader(stdout).ReadString('\n')
	must(t, err)
	return strings.TrimSpace(port)
}
