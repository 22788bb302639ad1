package web

import "sync"

// cachedPlots holds both curves and the strip chart for a class's screens and themes.
const cachedPlots = 48

// A drawing is a compressed plot, with its frame as JSON where it has one.
type drawing struct {
	*document
	frame string
}

// A plotCache draws each plot once, however many pages ask for it at the same moment.
type plotCache struct {
	mu      sync.Mutex
	entries map[string]*plotEntry
	uses    uint64
}

type plotEntry struct {
	version string
	get     func() (drawing, error)
	lastUse uint64
}

// get returns the plot of this name, drawing it if the cached one is of another version.
func (c *plotCache) get(name, version string, draw func() (drawing, error)) (drawing, error) {
	entry := c.entry(name, version, draw)
	plot, err := entry.get()
	if err != nil {
		c.mu.Lock()
		defer c.mu.Unlock()
		delete(c.entries, name)
	}
	return plot, err
}

func (c *plotCache) entry(name, version string, draw func() (drawing, error)) *plotEntry {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.entries == nil {
		c.entries = map[string]*plotEntry{}
	}
	entry := c.entries[name]
	if entry == nil || entry.version != version {
		entry = &plotEntry{version: version, get: sync.OnceValues(draw)}
		c.entries[name] = entry
	}
	c.uses++
	entry.lastUse = c.uses
	if len(c.entries) > cachedPlots {
		oldest := name
		for other, candidate := range c.entries {
			if candidate.lastUse < c.entries[oldest].lastUse {
				oldest = other
			}
		}
		delete(c.entries, oldest)
	}
	return entry
}
