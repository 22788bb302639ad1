package modbus

import (
	"cmp"
	"errors"
	"time"

	goburrow "github.com/goburrow/modbus"

	"pumpdaq/config"
	"pumpdaq/drivers"
	"pumpdaq/drivers/port"
)

const (
	defaultTimeout = 500 * time.Millisecond
	// adapterDelay is well above the 16 ms for which a USB adapter holds bytes back.
	adapterDelay = 40 * time.Millisecond
	// backlogQuiet is the silence that shows a unit to have no more old replies to send.
	backlogQuiet = 150 * time.Millisecond
)

// A link reads registers over one connection at a time. What it knows of each unit
// outlasts the connection, as a gateway's queue does.
type link struct {
	*transport
	client goburrow.Client
	unitID *byte // where client takes it from
}

// A peer is what is known of one unit.
type peer struct {
	owed ledger
	// silences and lostMarkers count requests since its last frame.
	silences, lostMarkers int
	// away is set when it has been silent for long enough to have a backlog.
	away bool
	// late is set by a reply after its timeout, until the next request ends.
	late bool
	// latency is how long its last answer took, beyond the time on the wire.
	latency time.Duration
}

func newLink(bus config.Bus, clock drivers.Clock, count *port.Counter) *link {
	bus.Timeout = cmp.Or(bus.Timeout, defaultTimeout)
	t := &transport{
		bus: bus, place: settingsOf(bus).Name(), framing: framingOf(bus.Protocol), pace: paceOf(bus),
		clock: clock, count: count,
	}
	packager, unitID := t.framing.packager()
	return &link{transport: t, client: goburrow.NewClient2(packager, t), unitID: unitID}
}

// attach starts on a new connection, and discards what was waiting in it.
func (l *link) attach(conn port.Conn) error {
	l.conn, l.input, l.sent = conn, l.input[:0], nil
	l.lastByte, l.unheard = time.Now(), 0
	for ready := time.Now().Add(l.bus.ConnectPause); time.Now().Before(ready); {
		if _, err := l.receive(ready); err != nil {
			return err
		}
	}
	if l.numbered() {
		return nil
	}
	_, err := l.awaitSilence(adapterDelay)
	return err
}

// read gives the bytes of r's registers, and never those of any others. The unit has
// patience in which to answer, and limit is the most registers that it will give.
// The error is a *failure if the connection can still be used.
func (l *link) read(r request, limit int, patience time.Duration) ([]byte, error) {
	p := &l.peers[r.unit]
	for p.owed.confuses(r) {
		if err := l.mark(r, limit, patience); err != nil {
			return nil, err
		}
	}
	wasAway := p.away
	data, err := l.exchange(r, patience)
	if wasAway && answered(err) {
		return l.read(r, limit, patience) // that answer may be an old one
	}
	return data, err
}

// mark has the unit answer a marker, to rule out older replies: see ledger.
func (l *link) mark(r request, limit int, patience time.Duration) error {
	p := &l.peers[r.unit]
	// Some units ignore a read that they should refuse, and so ignore markers.
	suspect := p.lostMarkers >= 2
	if suspect {
		p.lostMarkers = 0
		if _, err := l.exchange(r, patience); !answered(err) {
			return err
		}
		patience = l.bus.Timeout
	}
	m := marker(r, limit)
	_, err := l.exchange(m, patience)
	switch {
	case answered(err):
		return nil
	case suspect && isSilence(err) && p.silences == 1:
		// It is there, and has had nothing more to say for a whole timeout.
		p.owed = ledger{m}
		return nil
	}
	p.lostMarkers++
	return err
}

// exchange sends one request, and gives the first reply that fits it.
func (l *link) exchange(r request, patience time.Duration) (data []byte, err error) {
	l.request, l.patience, *l.unitID = r, patience, r.unit
	if r.function == readInput {
		data, err = l.client.ReadInputRegisters(uint16(r.first), uint16(r.count))
	} else {
		data, err = l.client.ReadHoldingRegisters(uint16(r.first), uint16(r.count))
	}
	if exception, ok := errors.AsType[*goburrow.ModbusError](err); ok {
		err = refusal(l.place, r, exception.ExceptionCode)
	}
	if f, ok := errors.AsType[*failure](err); ok {
		l.count.Fault(f.Kind)
	} else if err == nil {
		l.count.Frame()
	}
	p := &l.peers[r.unit]
	p.late = false
	if p.away && answered(err) {
		p.away = false
		if _, err := l.awaitSilence(min(backlogQuiet, l.bus.Timeout)); err != nil {
			return nil, err
		}
	}
	return data, err
}

// seemsDead tells a socket whose other end may have lost power. TCP would take
// many seconds to find that out, and as long to notice its return.
func (l *link) seemsDead() bool {
	return l.bus.Port == "" && l.unheard >= 2 && time.Since(l.unheardSince) >= time.Second
}
