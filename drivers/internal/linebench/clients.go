//go:build linux

package main

import (
	"cmp"
	"context"
	_ "embed"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
)

var (
	//go:embed peers/libmodbus.c
	libmodbusSource string
	//go:embed peers/pymodbus_client.py
	pymodbusSource string
)

// A client polls a port for as long as its process lives.
type client struct {
	name  string
	start starter
}

type starter func(port string, baud int) (session, error)

// A session is a client's process, with what is done before and after it is measured.
type session struct {
	*exec.Cmd
	begin  func(context.Context) error
	verify func(ctx context.Context, reads int) error
}

func command(program string, args ...string) starter {
	return func(port string, baud int) (session, error) {
		return session{Cmd: exec.Command(program, append(args, port, strconv.Itoa(baud))...)}, nil
	}
}

// prepareClients builds the clients in dir. A peer that is not installed is left out, with a message.
func prepareClients(ctx context.Context, dir string, o options) (clients []client, err error) {
	self, err := os.Executable()
	if err != nil {
		return nil, err
	}
	run := func(input, program string, args ...string) error {
		cmd := exec.CommandContext(ctx, program, args...)
		cmd.Stdin = strings.NewReader(input)
		if output, err := cmd.CombinedOutput(); err != nil {
			return fmt.Errorf("%w\n%s", err, output)
		}
		return nil
	}
	const python = "/usr/bin/python3"
	daemon, libmodbus := cmp.Or(o.daemon, filepath.Join(dir, "pumpdaq")), filepath.Join(dir, "libmodbus")
	for _, c := range []struct {
		client
		needs   string
		prepare func() error
	}{
		{client{"pumpdaq serve, recording", recordingDaemon(daemon, dir, o.rate)}, "", func() error {
			if o.daemon != "" {
				return nil
			}
			return run("", "go", "build", "-o", daemon, "pumpdaq/cmd/pumpdaq")
		}},
		{client{"libmodbus", command(libmodbus)}, "gcc libmodbus-dev", func() error {
			return run(libmodbusSource, "cc", "-O2", "-x", "c", "-", "-o", libmodbus, "-lmodbus")
		}},
		{client{"pymodbus", command(python, "-c", pymodbusSource)}, "python3-pymodbus python3-serial-asyncio", func() error {
			return run("", python, "-c", "import serial; from pymodbus.client import ModbusSerialClient")
		}},
		{client: client{"simonvetter/modbus", command(self, peerCommand, "simonvetter")}},
		{client: client{"goburrow/modbus, stock transport", command(self, peerCommand, "goburrow")}},
	} {
		if !strings.Contains(c.name, o.only) {
			continue
		}
		if c.prepare != nil {
			if err := c.prepare(); err != nil && c.needs == "" {
				return nil, fmt.Errorf("building pumpdaq, which must be done in its checkout: %w", err)
			} else if err != nil {
				fmt.Fprintf(os.Stderr, "%s is left out; on Debian, apt install %s\n", c.name, c.needs)
				continue
			}
		}
		clients = append(clients, c.client)
	}
	if len(clients) == 0 {
		return nil, errors.New("there is no client to measure")
	}
	return clients, nil
}
