package dcon

import (
	"context"
	"fmt"
	"regexp"

	"pumpdaq/config"
	"pumpdaq/drivers"
	"pumpdaq/drivers/port"
)

// A Client finds out what is on a bus. It is for one goroutine. Its errors are
// *drivers.Fault, unless the context has ended.
type Client struct{ link *link }

// Dial opens a DCON bus.
func Dial(ctx context.Context, bus config.Bus) (*Client, error) {
	l := newLink(bus, drivers.NewClock(), new(port.Counter))
	conn, err := port.Open(ctx, l.line)
	if err != nil {
		return nil, err
	}
	if err := l.attach(conn); err != nil {
		conn.Close()
		return nil, err
	}
	return &Client{l}, nil
}

// Read gives the value of a module's input.
func (c *Client) Read(address uint8, input int) (float64, error) {
	got, err := c.link.read(address, input, c.link.bus.Timeout)
	return got.value, err
}

var modelName = regexp.MustCompile(`^[\w+\-]{1,16}$`)

// Name gives a module's model, such as "4017P", or "" if it answers without one.
func (c *Client) Name(address uint8) (string, error) {
	name, _, err := c.link.ask(address, askName, c.link.bus.Timeout)
	if isFailure(err, drivers.Refused) {
		err = nil
	}
	return modelName.FindString(name), err
}

// Unit gives "V", "mV" or "mA" by the range of an input, or "" if the module does not tell.
func (c *Client) Unit(address uint8, input int) string {
	if reply, _, err := c.link.ask(address, fmt.Sprintf(askRange, input), c.link.bus.Timeout); err == nil && len(reply) == len("C0R08") {
		return rangeUnits[reply[len("C0R"):]]
	}
	// Older modules have one range for all inputs.
	if reply, _, err := c.link.ask(address, askSettings, c.link.bus.Timeout); err == nil && configuration.MatchString(reply) {
		return rangeUnits[reply[:2]]
	}
	return ""
}

// Close frees the port.
func (c *Client) Close() error { return c.link.conn.Close() }
