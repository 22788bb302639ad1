package config_test

import (
	"context"
	"fmt"
	"math"
	"net"
	"testing"

	"github.com/simonvetter/modbus"

	"pumpdaq/config"
	"pumpdaq/drivers"
	"pumpdaq/drivers/bus"
)

// A device answers with its registers, in one of the two tables.
type device struct {
	modbus.RequestHandler
	input     bool
	registers map[uint16]uint16
}

func (d device) read(input bool, first, count uint16) ([]uint16, error) {
	if input != d.input {
		return nil, modbus.ErrIllegalFunction
	}
	words := make([]uint16, count)
	for i := range count {
		words[i] = d.registers[first+i]
	}
	return words, nil
}

func (d device) HandleInputRegisters(r *modbus.InputRegistersRequest) ([]uint16, error) {
	return d.read(true, r.Addr, r.Quantity)
}

func (d device) HandleHoldingRegisters(r *modbus.HoldingRegistersRequest) ([]uint16, error) {
	return d.read(false, r.Addr, r.Quantity)
}

func (d device) serve(t *testing.T) (address string) {
	free, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	address = free.Addr().String()
	free.Close()
	server, err := modbus.NewServer(&modbus.ServerConfiguration{URL: "tcp://" + address}, d)
	if err == nil {
		err = server.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = server.Stop() })
	return address
}

// The words are laid out by hand from each maker's register map: 0x3FC00000 is the float 1.5.
func TestProfilesReadTheirDevicesThroughTheDriver(t *testing.T) {
	type words = map[uint16]uint16
	for _, c := range []struct {
		device, name, keys string
		registers          words
		want               float64
	}{
		{"waveshare-ai8", "dp1", "input = 8\nsensitivity = '10 kPa/V'", words{7: 2500}, 25e3},
		{"keller-33x", "discharge", "", words{2: 0x3FC0, 3: 0x0001}, 1.5e5},
		{"keller-33x", "temperature", "", words{8: 0x41A4}, 293.65},
		{"laumas", "mass", "scale = '1 g'", words{6: 0x0880, 7: 0x0001, 8: 0x86A0}, -100},
		{"dyn-200", "torque", "", words{0: 0xFFFF, 1: 0xFF06, 9: 2}, -2.5},
		{"pta8d08", "temperature", "input = 2", words{1: 0xFFCE}, 268.15},
		{"tuf-2000", "flow", "", words{0: 0x0001, 1: 0x4190}, 0.005},
		{"delta-ms300", "set_frequency", "", words{0x2102: 4550}, 45.5},
	} {
		t.Run(c.device+"/"+c.name, func(t *testing.T) {
			address := device{input: c.device == "waveshare-ai8", registers: c.registers}.serve(t)
			const file = "[bus.b]\nprotocol = 'modbus-tcp'\naddress = %q\ntimeout = '1 min'\n[channel.%s]\nbus = 'b'\ndevice = %q\n%s"
			rig, err := config.Parse(config.Source{Text: fmt.Sprintf(file, address, c.name, c.device, c.keys)})
			if err != nil {
				t.Fatal(err)
			}
			sample := firstSample(t, rig)
			got, err := rig.Channels[0].Convert(sample.Raw, sample.Unit)
			if sample.Fault != nil || err != nil || math.Abs(got/c.want-1) > 1e-6 {
				t.Errorf("got %g (%v, %v), want %g", got, sample.Fault, err, c.want)
			}
		})
	}
}

func firstSample(t *testing.T, rig *config.Rig) (first drivers.Sample) {
	instrument, err := bus.New(rig, "b", drivers.NewClock())
	if err != nil {
		t.Fatal(err)
	}
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	instrument.Run(ctx, func(s drivers.Sample) {
		if ctx.Err() == nil {
			first = s
		}
		stop()
	})
	return first
}
