package main

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"time"

	"pumpdaq/config"
	"pumpdaq/daq"
	"pumpdaq/drivers/check"
)

// borrowFromDaemon puts the daemon's readings in place of those of busy ports, and says what it did.
func borrowFromDaemon(ctx context.Context, address string, rig *config.Rig, report *check.Report) (note string) {
	status, err := daemonStatus(ctx, address, rig.Server.TLSCert)
	switch {
	case err != nil:
		return fmt.Sprintf("A port is busy, and no daemon answers at %s. If it listens elsewhere, add --daemon ADDR.", address)
	case status.Rig != rig.Name:
		return fmt.Sprintf("A port is busy, and the daemon at %s serves another rig, %q.", address, status.Rig)
	}
	for i, c := range report.Channels {
		live, ok := status.Channels[c.Name]
		if !c.Busy || !ok || live.Bus != c.Bus {
			continue
		}
		c = check.Channel{Channel: c.Channel, Value: live.Value, AchievedRate: live.RateHz}
		if c.Fault = live.Fault; live.Raw != nil {
			c.Raw = &check.Raw{Value: *live.Raw, Unit: live.RawUnit}
		}
		report.Channels[i] = c
	}
	return "The daemon holds the ports, so these are its readings, by the rig file as it loaded it and with any zero of the open run.\n" +
		"To try a changed file, first: sudo systemctl reload pumpdaq"
}

func daemonStatus(ctx context.Context, address, certFile string) (*daq.Status, error) {
	host, port, err := net.SplitHostPort(address)
	if err != nil {
		return nil, err
	}
	if host == "" || net.ParseIP(host).IsUnspecified() {
		address = net.JoinHostPort("127.0.0.1", port)
	}
	scheme, transport := "http", &http.Transport{DisableKeepAlives: true}
	if certFile != "" {
		scheme = "https"
		if transport.TLSClientConfig, err = trustOnly(certFile); err != nil {
			return nil, err
		}
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, scheme+"://"+address+"/api/v1/status", nil)
	if err != nil {
		return nil, err
	}
	response, err := (&http.Client{Transport: transport, Timeout: 3 * time.Second}).Do(request)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		return nil, errors.New(response.Status)
	}
	status := &daq.Status{}
	return status, json.NewDecoder(io.LimitReader(response.Body, 4<<20)).Decode(status)
}

// trustOnly accepts the daemon's own certificate, whose names seldom include loopback.
func trustOnly(certFile string) (*tls.Config, error) {
	text, err := os.ReadFile(certFile)
	if err != nil {
		return nil, err
	}
	own := x509.NewCertPool()
	own.AppendCertsFromPEM(text)
	return &tls.Config{InsecureSkipVerify: true, VerifyConnection: func(state tls.ConnectionState) error {
		_, err := state.PeerCertificates[0].Verify(x509.VerifyOptions{Roots: own})
		return err
	}}, nil
}
