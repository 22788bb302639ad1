package live

import "time"

// motion follows whether a channel's raw reading is alive. A working sensor's noise
// keeps changing direction; a setpoint that ramps and then holds does not.
type motion struct {
	raw       float64
	rising    bool
	changedAt time.Duration
	// unchanged counts the readings since then.
	unchanged int
	// reversals is the recent share of readings that changed direction, and
	// reversalsThen what it was at the last change.
	reversals, reversalsThen float64
	begun                    bool
}

const (
	reversalMemory = 50 // readings
	livelyShare    = 0.2
)

func (m *motion) see(s Sample) {
	m.reversals -= m.reversals / reversalMemory
	if m.begun && s.Raw == m.raw {
		m.unchanged++
		return
	}
	if rising := s.Raw > m.raw; m.begun && rising != m.rising {
		m.rising = rising
		m.reversals += 1.0 / reversalMemory
	}
	m.raw, m.changedAt, m.unchanged, m.reversalsThen, m.begun = s.Raw, s.At, 0, m.reversals, true
}

// Stillness says how long a channel has given the very same number.
type Stillness struct {
	Since    time.Duration
	Readings int
	// WasLively is set when it had been noisy enough that chance cannot explain a long standstill.
	WasLively bool
	AtZero    bool
}

// Stillness describes the channel's present standstill, which may have just begun.
func (c *Channel) Stillness() Stillness {
	c.mu.Lock()
	defer c.mu.Unlock()
	m := c.motion
	return Stillness{Since: m.changedAt, Readings: m.unchanged, WasLively: m.reversalsThen > livelyShare, AtZero: m.raw == 0}
}
