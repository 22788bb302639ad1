package modbus

import (
	"context"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"pumpdaq/config"
	"pumpdaq/drivers"
)

// A wire is a line and its units, in memory, for use under synctest's clock. It is
// written from the Modbus specifications, and shares no code with the driver.
type wire struct {
	t        testing.TB
	ctx      context.Context
	protocol config.Protocol
	char     time.Duration
	start    time.Time

	// holds gives a register's content, and respond what the line carries after a query.
	holds   func(unit, function byte, register int) uint16
	respond func(q *query) []burst

	incoming  []arrival
	unitFree  [256]time.Duration // when each unit has sent all that it owes
	lastHeard time.Duration
	queries   int
	// shortestGap is the least silence before a request.
	shortestGap time.Duration
	cut         bool
}

// A query is a request as a unit sees it.
type query struct {
	*wire
	adu            []byte
	unit, function byte
	first, count   int
	// number counts queries from 1.
	number int
	at     time.Duration
}

// A burst is bytes that follow a pause.
type burst struct {
	pause time.Duration
	data  []byte
}

type arrival struct {
	at   time.Duration
	data []byte
}

// turnaround is how long a unit takes to begin its reply: over 3.5 characters at 9600 baud.
const turnaround = 4100 * time.Microsecond

func prompt(data ...[]byte) []burst { return []burst{{turnaround, slices.Concat(data...)}} }

func healthy(q *query) []burst { return prompt(q.reply()) }

// label is a content by which any register of the tests can be told from any other.
func label(unit, function byte, register int) uint16 {
	return uint16(int(unit)*10000 + int(function-3)*5000 + register)
}

func (w *wire) now() time.Duration { return time.Since(w.start) }

func (w *wire) Close() error { return nil }

func (w *wire) Read(p []byte, deadline time.Time) (int, error) {
	if w.cut {
		return 0, &drivers.Fault{Kind: drivers.Disconnected, Cause: "unplugged"}
	}
	until := deadline.Sub(w.start)
	if len(w.incoming) > 0 {
		until = min(until, w.incoming[0].at)
	}
	now := w.now()
	time.Sleep(until - now)
	now = max(now, until)
	n := 0
	for len(w.incoming) > 0 && w.incoming[0].at <= now && n < len(p) {
		next := &w.incoming[0]
		copied := copy(p[n:], next.data)
		n, w.lastHeard = n+copied, next.at
		if next.data = next.data[copied:]; len(next.data) == 0 {
			w.incoming = slices.Delete(w.incoming, 0, 1)
		}
	}
	return n, w.ctx.Err()
}

func (w *wire) Write(adu []byte) error {
	body := w.unwrap(adu)
	if len(body) != 6 || body[1] != 3 && body[1] != 4 {
		w.t.Fatalf("% X is not a read of registers", adu)
	}
	w.queries++
	q := &query{
		wire: w, adu: slices.Clone(adu), unit: body[0], function: body[1], number: w.queries, at: w.now(),
		first: int(binary.BigEndian.Uint16(body[2:])), count: int(binary.BigEndian.Uint16(body[4:])),
	}
	w.shortestGap = min(w.shortestGap, q.at-w.lastHeard)
	free := &w.unitFree[q.unit]
	if w.protocol == config.ModbusTCP {
		free = &w.unitFree[0] // one stream: frames cannot collide
	}
	at := max(q.at+time.Duration(len(adu))*w.char, *free)
	for _, b := range w.respond(q) {
		at += b.pause + time.Duration(len(b.data))*w.char
		w.deliver(at, b.data)
		*free = at
	}
	return nil
}

// deliver has data arrive at a time, whatever any unit is doing.
func (w *wire) deliver(at time.Duration, data []byte) {
	if len(data) == 0 {
		return
	}
	i := len(w.incoming)
	for i > 0 && w.incoming[i-1].at > at {
		i--
	}
	w.incoming = slices.Insert(w.incoming, i, arrival{at, data})
}

func (w *wire) unwrap(adu []byte) []byte {
	switch w.protocol {
	case config.ModbusTCP:
		return adu[6:]
	case config.ModbusASCII:
		body, _ := hex.DecodeString(strings.Trim(string(adu), ":\r\n"))
		return body[:len(body)-1]
	}
	return adu[:len(adu)-2]
}

// wrap frames a unit id, function and data. transaction matters only on TCP.
func wrap(protocol config.Protocol, transaction, body []byte) []byte {
	switch protocol {
	case config.ModbusTCP:
		return slices.Concat(transaction[:2], []byte{0, 0, 0, byte(len(body))}, body)
	case config.ModbusASCII:
		var lrc byte
		for _, b := range body {
			lrc -= b
		}
		return fmt.Appendf(nil, ":%X%02X\r\n", body, lrc)
	}
	check := uint16(0xFFFF)
	for _, b := range body {
		check ^= uint16(b)
		for range 8 {
			check = check>>1 ^ 0xA001&-(check&1)
		}
	}
	return binary.LittleEndian.AppendUint16(slices.Clip(body), check)
}

func (q *query) reply() []byte { return q.replyOf(q.unit) }

func (q *query) replyOf(unit byte) []byte {
	body := append(make([]byte, 0, 3+2*q.count), unit, q.function, byte(2*q.count))
	for i := range q.count {
		body = binary.BigEndian.AppendUint16(body, q.holds(unit, q.function, q.first+i))
	}
	return wrap(q.protocol, q.adu, body)
}

func (q *query) exception(code byte) []byte {
	return wrap(q.protocol, q.adu, []byte{q.unit, q.function | 0x80, code})
}
