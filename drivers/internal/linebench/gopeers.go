//go:build linux

package main

import (
	"encoding/binary"
	"errors"
	"fmt"
	"strconv"
	"time"

	goburrow "github.com/goburrow/modbus"
	vetter "github.com/simonvetter/modbus"
)

// peerCommand, followed by a library, a port and a baud rate, makes this program a client.
const peerCommand = "peer"

func runPeer(args []string) error {
	if len(args) != 3 {
		return errors.New("a peer needs a library, a port and a baud rate")
	}
	baud, err := strconv.Atoi(args[2])
	if err != nil {
		return err
	}
	open := openGoburrow
	if args[0] == "simonvetter" {
		open = openSimonvetter
	}
	readLast, err := open(args[1], baud)
	for err == nil {
		var last uint16
		if last, err = readLast(); err == nil && last != lastValue {
			err = fmt.Errorf("read %d", last)
		}
	}
	return err
}

func openSimonvetter(port string, baud int) (readLast func() (uint16, error), err error) {
	c, err := vetter.NewClient(&vetter.ClientConfiguration{
		URL: "rtu://" + port, Speed: uint(baud), DataBits: 8, Parity: vetter.PARITY_NONE, StopBits: 1, Timeout: time.Second,
	})
	if err != nil {
		return nil, err
	}
	return func() (uint16, error) {
		values, err := c.ReadRegisters(0, registers, vetter.INPUT_REGISTER)
		if err != nil {
			return 0, err
		}
		return values[registers-1], nil
	}, c.Open()
}

func openGoburrow(port string, baud int) (readLast func() (uint16, error), err error) {
	h := goburrow.NewRTUClientHandler(port)
	h.BaudRate, h.DataBits, h.Parity, h.StopBits, h.SlaveId, h.Timeout = baud, 8, "N", 1, 1, time.Second
	c := goburrow.NewClient(h)
	return func() (uint16, error) {
		data, err := c.ReadInputRegisters(0, registers)
		if err != nil {
			return 0, err
		}
		return binary.BigEndian.Uint16(data[2*(registers-1):]), nil
	}, h.Connect()
}
