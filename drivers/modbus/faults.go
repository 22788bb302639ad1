package modbus

import (
	"bytes"
	"errors"
	"fmt"
	"time"

	goburrow "github.com/goburrow/modbus"

	"pumpdaq/config"
	"pumpdaq/drivers"
)

// A failure is a request that gave no registers, on a connection that still works.
type failure struct {
	*drivers.Fault
	// exception is the unit's or gateway's code, or zero.
	exception byte
	// damaged is set when the reply came, but spoilt.
	damaged bool
}

func (f *failure) Unwrap() error { return f.Fault }

func fail(kind drivers.FaultKind, cause, cure string) *failure {
	return &failure{Fault: &drivers.Fault{Kind: kind, Cause: cause, Cure: cure}}
}

// answered tells whether the unit itself replied, if only to refuse.
func answered(err error) bool {
	f, ok := errors.AsType[*failure](err)
	return err == nil || ok && f.Kind == drivers.Refused
}

func isSilence(err error) bool {
	f, ok := errors.AsType[*failure](err)
	return ok && f.Kind == drivers.Timeout
}

func who(unit byte, place string) string { return fmt.Sprintf("unit %d on %s", unit, place) }

func (t *transport) silence(unit byte, late bool) *failure {
	if late {
		return fail(drivers.Timeout, who(unit, t.place)+" answers too late",
			fmt.Sprintf("raise the bus's `timeout` above %v", t.bus.Timeout))
	}
	cure := "check its power, its wiring (try swapping A and B) and `unit_id`; `pumpdaq probe` finds the units on a port"
	if t.bus.Port == "" {
		cure = "check `unit_id`, whether `protocol` should be modbus-tcp or modbus-rtu-over-tcp, and any wiring behind a gateway"
	}
	return fail(drivers.Timeout, who(unit, t.place)+" does not answer", cure)
}

func (t *transport) garbage(unit byte) *failure {
	switch {
	case t.chatter.recent() && t.chatter.ascii && t.bus.Protocol != config.ModbusASCII:
		return fail(drivers.Garbled, t.place+" carries Modbus ASCII",
			`set the device to RTU, or set protocol = "modbus-ascii"`)
	case t.chatter.recent() && !t.chatter.ascii:
		return fail(drivers.Garbled, t.place+" sends text, as a scale does, and not Modbus",
			"the scale's port and the Modbus port may be swapped: exchange the plugs, or the two `port` lines")
	}
	cure := "check that `baud` and the parity in `framing` match the device's; then look for two units with one id, " +
		"a second master, or a missing ground or terminator"
	if t.bus.Port == "" {
		cure = "check the gateway's baud rate and parity, and whether `protocol` should be modbus-tcp"
	}
	return fail(drivers.Garbled, "what comes from "+who(unit, t.place)+" is garbled", cure)
}

func (t *transport) damage(unit byte) *failure {
	t.chatter = chatter{}
	f := t.garbage(unit)
	f.damaged = true
	return f
}

// notModbusTCP is no failure: it ends the connection.
func notModbusTCP(place string) *drivers.Fault {
	return &drivers.Fault{
		Kind:  drivers.Garbled,
		Cause: "what comes from " + place + " is not Modbus TCP",
		Cure:  `check the port number; a plain serial server needs protocol = "modbus-rtu-over-tcp"`,
	}
}

// exceptions are those of section 7 of the MODBUS Application Protocol V1.1b3.
var exceptions = map[byte]struct{ name, cure string }{
	goburrow.ExceptionCodeIllegalFunction: {"illegal function", "try the other `table`: input or holding"},
	goburrow.ExceptionCodeIllegalDataAddress: {"illegal data address",
		"check `table` and `register`, which counts from 0: a manual's 40001 or 30001 is 0"},
	goburrow.ExceptionCodeIllegalDataValue:    {"illegal data value", "check `register` and `type` against the device's manual"},
	goburrow.ExceptionCodeServerDeviceFailure: {"device failure", "look at the device's display and its sensor"},
	goburrow.ExceptionCodeAcknowledge:         {"acknowledge", "wait for the device to finish what it is doing"},
	goburrow.ExceptionCodeServerDeviceBusy:    {"device busy", "lower `rate`, or give the bus a `request_pause`"},
	goburrow.ExceptionCodeMemoryParityError:   {"memory parity error", "switch the device off and on"},
	goburrow.ExceptionCodeGatewayPathUnavailable: {"gateway path unavailable",
		"check `unit_id` and the gateway's routes"},
	goburrow.ExceptionCodeGatewayTargetDeviceFailedToRespond: {"gateway target failed to respond",
		"check the unit's power, its wiring to the gateway, `unit_id`, and the gateway's baud rate"},
}

func refusal(place string, r request, code byte) *failure {
	known, ok := exceptions[code]
	if !ok {
		known.name, known.cure = "not a standard one", "look the code up in the device's manual"
	}
	kind, what := drivers.Refused, "refuses to give "+r.String()
	if code == goburrow.ExceptionCodeGatewayPathUnavailable || code == goburrow.ExceptionCodeGatewayTargetDeviceFailedToRespond {
		kind, what = drivers.Timeout, "does not answer its gateway"
	}
	f := fail(kind, fmt.Sprintf("%s %s: exception %d (%s)", who(r.unit, place), what, code, known.name), known.cure)
	f.exception = code
	return f
}

// chatter remembers text that was heard in place of frames. A scale's lines fall
// between requests as often as not, and the advice should not change with that.
type chatter struct {
	at    time.Time
	ascii bool // the text is Modbus ASCII
}

func (c *chatter) recent() bool { return !c.at.IsZero() && time.Since(c.at) < 3*time.Second }

func (c *chatter) hear(stray []byte) {
	const shortestLine = 8
	var text, digits, hexDigits int
	for _, b := range stray {
		b &= 0x7F // a parity bit, when 7E1 is read as 8N1
		if b >= ' ' && b <= '~' || b == '\r' || b == '\n' {
			text++
		}
		if b >= '0' && b <= '9' {
			digits++
		} else if b >= 'A' && b <= 'F' {
			hexDigits++
		}
	}
	// Some scales frame their text with control characters.
	if len(stray) >= shortestLine && text*10 >= len(stray)*8 && digits*8 >= len(stray) && digits >= 2 {
		c.at = time.Now()
		c.ascii = bytes.Contains(stray, []byte(":")) && (digits+hexDigits)*10 >= len(stray)*6
	}
}
