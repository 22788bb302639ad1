package port

import (
	"context"
	"errors"
	"time"

	"pumpdaq/drivers"
)

// The longest wait leaves time to read again within two seconds of a device's return.
const (
	firstRetry   = 50 * time.Millisecond
	longestRetry = 400 * time.Millisecond
)

// Keep calls use with an open connection, and whenever use returns, closes it and
// opens it again by name, until ctx ends. Each failure to open, and each error of
// use, is counted and passed to down: about twice a second while a device is absent.
func Keep(ctx context.Context, s Settings, count *Counter, use func(Conn) error, down func(*drivers.Fault)) {
	retry := firstRetry
	for {
		began := time.Now()
		err := openAndUse(ctx, s, count, use)
		if ctx.Err() != nil {
			return
		}
		if err != nil {
			var fault *drivers.Fault
			if !errors.As(err, &fault) {
				fault = lost(s.Name())
			}
			count.Fault(fault.Kind)
			down(fault)
		}
		if time.Since(began) > longestRetry {
			retry = firstRetry
		}
		select {
		case <-time.After(retry):
			retry = min(2*retry, longestRetry)
		case <-ctx.Done():
			return
		}
	}
}

func openAndUse(ctx context.Context, s Settings, count *Counter, use func(Conn) error) error {
	conn, err := Open(ctx, s)
	if err != nil {
		return err
	}
	defer conn.Close()
	count.SetConnected(true)
	defer count.SetConnected(false)
	return use(conn)
}
