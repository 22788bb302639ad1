package sim

import (
	"bytes"
	"errors"
	"testing"
	"time"

	"github.com/simonvetter/modbus"
	"pgregory.net/rapid"
)

func start(t testing.TB, o Options) *Rig {
	t.Helper()
	r, err := Start(o)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := r.Close(); err != nil {
			t.Error(err)
		}
	})
	return r
}

func update(t testing.TB, r *Rig, edit func(*Controls)) {
	t.Helper()
	if err := r.Update(edit); err != nil {
		t.Fatal(err)
	}
}

// onBothCables runs a test on pseudo-terminals, where there are any, and on TCP.
func onBothCables(t *testing.T, test func(t *testing.T, tcp bool)) {
	t.Parallel()
	if havePTYs {
		t.Run("pty", func(t *testing.T) { t.Parallel(); test(t, false) })
	}
	t.Run("tcp", func(t *testing.T) { t.Parallel(); test(t, true) })
}

func TestAnIndependentClientReadsTheModule(t *testing.T) {
	onBothCables(t, func(t *testing.T, tcp bool) {
		r := start(t, Options{TCP: tcp})
		scheme := map[bool]string{false: "rtu://", true: "rtuovertcp://"}[tcp]
		client, err := modbus.NewClient(&modbus.ClientConfiguration{
			URL: scheme + r.module.place(), Speed: 115200, Timeout: 30 * time.Second,
		})
		if err != nil {
			t.Fatal(err)
		}
		if err := client.Open(); err != nil {
			t.Fatal(err)
		}
		defer client.Close()

		got, err := client.ReadRegisters(0, 7, modbus.INPUT_REGISTER)
		if err != nil {
			t.Fatal(err)
		}
		// The lab read 0.75 V and 1.29 N·m at this point.
		near(t, "dp1 in mV", float64(got[0]), 750, 50)
		near(t, "dp2 in mV", float64(int16(got[1])), 0, 5)
		near(t, "suction in kPa", float64(int16(got[2]))/100, -8, 1)
		near(t, "torque in N·m", float64(got[3])/1000, 1.29, 0.1)
		near(t, "speed in rpm", float64(got[4])/10, 1800, 4)
		near(t, "temperature in °C", float64(got[5])/100, 20, 0.1)
		near(t, "barometer in kPa", float64(got[6])/100, 93.5, 0.1)

		if _, err := client.ReadRegisters(6, 2, modbus.HOLDING_REGISTER); !errors.Is(err, modbus.ErrIllegalDataAddress) {
			t.Errorf("reading past the last register: %v", err)
		}
		if err := client.WriteRegister(0, 1); !errors.Is(err, modbus.ErrIllegalFunction) {
			t.Errorf("writing: %v", err)
		}
	})
}

func TestCRC(t *testing.T) {
	// The check value of CRC-16/MODBUS in the catalogue of CRC algorithms.
	if got := crc([]byte("123456789")); got != 0x4B37 {
		t.Errorf("got %#x", got)
	}
}

var readSeven = []byte{1, 4, 0, 0, 0, 7, 0xB1, 0xC8}

func TestRequestIsFoundAfterRubbish(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rubbish := bytes.Repeat([]byte{rapid.Byte().Draw(t, "byte")}, rapid.IntRange(0, 3).Draw(t, "count"))
		stream := append(rubbish, readSeven...)
		cut := rapid.IntRange(0, len(stream)-1).Draw(t, "cut")
		early, rest := nextRequest(stream[:cut:cut])
		request, rest := nextRequest(append(rest, stream[cut:]...))
		if early != nil || !bytes.Equal(request, readSeven) || len(rest) > 0 {
			t.Fatalf("got % x, then % x, leaving % x", early, request, rest)
		}
	})
}

func FuzzModule(f *testing.F) {
	f.Add(readSeven)
	f.Add([]byte{1, 3, 0xFF, 0xFF, 0, 2, 0, 0, 0})
	f.Fuzz(func(t *testing.T, stream []byte) {
		if request, rest := nextRequest(stream); request == nil && len(rest) >= requestLength {
			t.Fatalf("kept %d bytes that hold no request", len(rest))
		}
		if len(stream) >= requestLength {
			reply := answer(stream, [registerCount]uint16{})
			if reply[1]&0x80 == 0 && len(reply) != 3+2*int(stream[5]) {
				t.Fatalf("% x got % x", stream, reply)
			}
		}
	})
}
