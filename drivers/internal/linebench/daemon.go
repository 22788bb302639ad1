//go:build linux

package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"
)

// recordingDaemon runs `pumpdaq serve` with a channel for each register and a run open.
func recordingDaemon(binary, dir, rate string) starter {
	return func(port string, baud int) (session, error) {
		home, err := os.MkdirTemp(dir, "turn-")
		if err != nil {
			return session{}, err
		}
		rig := filepath.Join(home, "rig.toml")
		if err := os.WriteFile(rig, []byte(rigFile(port, baud, rate)), 0o600); err != nil {
			return session{}, err
		}
		free, err := net.Listen("tcp", "127.0.0.1:0")
		if err != nil {
			return session{}, err
		}
		address := free.Addr().String()
		runs := "http://" + address + "/api/v1/runs"
		return session{
			Cmd:    exec.Command(binary, "serve", "--config", rig, "--data", filepath.Join(home, "data"), "--listen", address),
			begin:  func(ctx context.Context) error { return startRun(ctx, runs) },
			verify: func(ctx context.Context, reads int) error { return verifyRun(ctx, runs+"/1", reads) },
		}, free.Close()
	}
}

func rigFile(port string, baud int, rate string) string {
	var text strings.Builder
	fmt.Fprintf(&text, "[bus.rs485]\nprotocol = \"modbus-rtu\"\nport = %q\nbaud = %d\ntimeout = \"1 s\"\n", port, baud)
	for i := range registers {
		fmt.Fprintf(&text, `[channel.input%d]
bus = "rs485"
table = "input"
register = %[1]d
type = "uint16"
scale = "1 V"
rate = %[2]q
`, i, rate)
	}
	return text.String()
}

func startRun(ctx context.Context, runs string) error {
	for {
		_, err := call(ctx, http.MethodPost, runs, `{"label":"linebench"}`)
		if _, notYetListening := errors.AsType[*net.OpError](err); !notYetListening {
			return err
		}
		time.Sleep(20 * time.Millisecond)
	}
}

// verifyRun checks that the reads were recorded.
func verifyRun(ctx context.Context, run string, reads int) error {
	if _, err := call(ctx, http.MethodPost, run+"/finish", "{}"); err != nil {
		return err
	}
	samples, err := call(ctx, http.MethodGet, run+"/samples.csv", "")
	if n := strings.Count(samples, fmt.Sprintf(",input%d,%d", registers-1, lastValue)); err == nil && n < reads {
		return fmt.Errorf("only %d of %d reads were recorded", n, reads)
	}
	return err
}

func call(ctx context.Context, method, url, body string) (string, error) {
	r, err := http.NewRequestWithContext(ctx, method, url, strings.NewReader(body))
	if err != nil {
		return "", err
	}
	r.Header.Set("Content-Type", "application/json")
	response, err := http.DefaultClient.Do(r)
	if err != nil {
		return "", err
	}
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	if err == nil && response.StatusCode >= http.StatusMultipleChoices {
		err = fmt.Errorf("%s %s: %s: %s", method, url, response.Status, text)
	}
	return string(text), err
}
