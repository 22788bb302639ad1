package port

import (
	"maps"
	"sync"

	"pumpdaq/drivers"
)

// A Counter keeps the drivers.Stats of a bus. Its zero value is ready, and it may
// be used from any goroutine.
type Counter struct {
	mu    sync.Mutex
	stats drivers.Stats
}

// SetConnected records the state of the connection, and counts each opening.
func (c *Counter) SetConnected(connected bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if connected && !c.stats.Connected {
		c.stats.Opens++
	}
	c.stats.Connected = connected
}

// Request counts a request sent.
func (c *Counter) Request() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.stats.Requests++
}

// Frame counts a good reply or streamed frame.
func (c *Counter) Frame() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.stats.Frames++
}

// Fault counts one fault, survived or not.
func (c *Counter) Fault(kind drivers.FaultKind) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.stats.Faults == nil {
		c.stats.Faults = map[drivers.FaultKind]uint64{}
	}
	c.stats.Faults[kind]++
}

// Stats returns a copy of the counts.
func (c *Counter) Stats() drivers.Stats {
	c.mu.Lock()
	defer c.mu.Unlock()
	stats := c.stats
	stats.Faults = maps.Clone(stats.Faults)
	return stats
}
