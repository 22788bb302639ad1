package modbus_test

import (
	"context"
	"math"
	"regexp"
	"testing"
	"time"

	"pumpdaq/config"
	"pumpdaq/drivers"
	"pumpdaq/drivers/modbus"
	"pumpdaq/drivers/sim"
)

// The simulator has its own Modbus server, and a clock that waits for each poll.
func TestSpedUpSimulatorIsReadAtEveryPeriod(t *testing.T) {
	for name, tcp := range map[string]bool{"pseudo-terminal": false, "TCP": true} {
		t.Run(name, func(t *testing.T) {
			rig, err := sim.Start(sim.Options{SpeedUp: sim.Fastest, TCP: tcp})
			if err != nil {
				t.Fatal(err)
			}
			defer rig.Close()
			place := regexp.MustCompile(`(?m)^(port|address) = "(.*)"`).FindStringSubmatch(rig.File())
			bus := config.Bus{Protocol: config.ModbusRTUOverTCP, Address: place[2], Timeout: 5 * time.Second}
			if place[1] == "port" {
				bus = config.Bus{Protocol: config.ModbusRTU, Port: place[2], Baud: 115200, Timeout: 5 * time.Second}
			}
			speed := config.Channel{Name: "speed", UnitID: 1, Rate: 2,
				Modbus: config.Modbus{Table: config.InputTable, Register: 4, Type: config.Uint16}}

			ctx, stop := context.WithCancel(t.Context())
			defer stop()
			var samples []drivers.Sample
			rig.Attach(modbus.New(bus, []config.Channel{speed}, rig.Clock())).Run(ctx, func(s drivers.Sample) {
				if samples = append(samples, s); len(samples) == 100 {
					stop()
				}
			})
			for i := 2; i < len(samples); i++ {
				s := samples[i]
				if s.Fault != nil || math.Abs(s.Raw/10/rig.State().SpeedRPM-1) > 0.003 {
					t.Fatalf("sample %d is %+v, at %g rpm", i, s, rig.State().SpeedRPM)
				}
				if step := s.At - samples[i-1].At; step != 500*time.Millisecond {
					t.Fatalf("sample %d comes %v of the rig's time after the last", i, step)
				}
			}
		})
	}
}
