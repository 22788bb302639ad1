package modbus

import (
	"testing"
	"time"

	"pumpdaq/config"
	"pumpdaq/drivers"
)

func TestLateReplyIsNeverTakenForAnotherChannels(t *testing.T) {
	forEach(t, allProtocols, func(t *testing.T, bus config.Bus) {
		for delay := 210 * ms; delay < 6*time.Second; delay += delay / 8 {
			o := trial{bus: bus, channels: twins(), length: delay + 3*time.Second, respond: func(q *query) []burst {
				if q.number == 5 {
					return []burst{{delay, q.reply()}}
				}
				return healthy(q)
			}}.run(t).wantRight(5)
			if o.good("a", delay, delay+2300*ms) == 0 || o.good("b", delay, delay+2300*ms) == 0 {
				t.Errorf("no recovery within 2 s of a reply after %v", delay)
			}
		}
	})
}

// The worst case: each held reply is let go by a later request, just ahead of that one's.
func TestReplyHeldUntilALaterRequest(t *testing.T) {
	for name, releases := range map[string]func(held, q *query) bool{
		"the next":             func(_, _ *query) bool { return true },
		"the next of its size": func(held, q *query) bool { return q.count == held.count && q.first != held.first },
	} {
		t.Run(name, func(t *testing.T) {
			forEach(t, allProtocols, func(t *testing.T, bus config.Bus) {
				var held *query
				trial{bus: bus, channels: twins(), length: 20 * time.Second, respond: func(q *query) []burst {
					switch old := held; {
					case held == nil && q.number%21 == 0:
						held = q
						return nil
					case held != nil && releases(held, q):
						held = nil
						return append(healthy(old), healthy(q)...)
					}
					return healthy(q)
				}}.run(t).wantRight(100).wantCounted(drivers.LateReply)
			})
		})
	}
}

func TestUnitThatIsAlwaysLateIsToldSo(t *testing.T) {
	forEach(t, allProtocols, func(t *testing.T, bus config.Bus) {
		trial{bus: bus, channels: twins(), length: 10 * time.Second, respond: func(q *query) []burst {
			return []burst{{260 * ms, q.reply()}}
		}}.run(t).wantRight(0).wantFault("a", drivers.Timeout, "raise the bus's `timeout`").wantOneCause("a", time.Second)
	})
}

func TestReplyWaitingAtStartIsDiscarded(t *testing.T) {
	forEach(t, allProtocols, func(t *testing.T, bus config.Bus) {
		old := wrap(bus.Protocol, []byte{0, 1}, []byte{1, 3, 2, 0xBA, 0xD0})
		trial{bus: bus, channels: twins(), length: time.Second, waiting: old}.run(t).
			wantRight(9).wantNoFaults().wantCounted(drivers.LateReply)
	})
}

func TestLateTCPReplyCostsOnlyItsOwnPoll(t *testing.T) {
	o := trial{bus: busOf(config.ModbusTCP), channels: twins(), length: 2 * time.Second, respond: func(q *query) []burst {
		if q.number == 5 {
			return []burst{{250 * ms, q.reply()}}
		}
		return healthy(q)
	}}.run(t).wantRight(17).wantCounted(drivers.LateReply)
	if n := len(o.faults("a")) + len(o.faults("b")); n != 1 {
		t.Errorf("%d polls failed, want 1", n)
	}
}

// After a lost reply the driver reads a marker, which such a unit does not answer.
func TestUnitThatIgnoresOtherReadsRecovers(t *testing.T) {
	forEach(t, serialFramings, func(t *testing.T, bus config.Bus) {
		o := trial{bus: bus, channels: twins(), length: 8 * time.Second, respond: func(q *query) []burst {
			if q.number == 5 || q.count != 1 {
				return nil
			}
			return healthy(q)
		}}.run(t).wantRight(30)
		if o.good("a", 500*ms, 2500*ms) == 0 || o.good("b", 500*ms, 2500*ms) == 0 {
			t.Errorf("no recovery within 2 s: %v", o.faults("b"))
		}
	})
}

// It would hold the right register, but from before the time stamped on it.
func TestLateReplyIsNotTakenForItsOwnChannelsNext(t *testing.T) {
	forEach(t, serialFramings, func(t *testing.T, bus config.Bus) {
		for delay := 210 * ms; delay < 3*time.Second; delay += delay / 8 {
			var now time.Duration
			o := trial{bus: bus, channels: twins()[:1], length: delay + 2*time.Second,
				holds: func(byte, byte, int) uint16 { return uint16(now / ms) },
				respond: func(q *query) []burst {
					if now = q.at; q.number == 3 {
						return []burst{{delay, q.reply()}}
					}
					return healthy(q)
				}}.run(t)
			for _, s := range o.samples {
				if age := s.At - time.Duration(s.Raw)*ms; s.Fault == nil && age > 100*ms {
					t.Errorf("after a delay of %v, a reading is %v older than its stamp", delay, age)
				}
			}
		}
	})
}

// A server that handles each request by itself lets later replies overtake a slow one.
func TestLateReplyOutOfOrder(t *testing.T) {
	forEach(t, serialFramings, func(t *testing.T, bus config.Bus) {
		for delay := 210 * ms; delay < 1500*ms; delay += 41 * ms {
			trial{bus: bus, channels: withRate(config.MaxRate, twins()...), length: delay + 500*ms, respond: func(q *query) []burst {
				if q.number == 3 {
					q.deliver(q.at+delay, q.reply())
					return nil
				}
				return healthy(q)
			}}.run(t).wantRight(2)
		}
	})
}
