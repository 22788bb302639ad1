package metrics

import (
	"slices"

	"pumpdaq/daq"
	"pumpdaq/daq/store"
	"pumpdaq/drivers"
)

var (
	channelUp      = gauge("channel_up", "1 if the channel's latest reading is good and current.", "channel")
	channelValue   = gauge("channel_value", "The channel's latest reading, in the SI unit of its label. Absent while the channel is down.", "channel", "unit")
	channelRate    = gauge("channel_rate_hertz", "Readings a second, over the last few seconds.", "channel")
	channelSamples = counter("channel_samples", "Good readings.", "channel")
	channelFaults  = counter("channel_faults", "Failures to get a good reading.", "channel", "kind")

	busUp       = gauge("bus_up", "1 if the bus's port or connection is open.", "bus", "protocol")
	busOpens    = counter("bus_opens", "Openings of the port or connection. Each after the first is a reconnection.", "bus")
	busRequests = counter("bus_requests", "Requests sent.", "bus")
	busFrames   = counter("bus_frames", "Good replies and streamed frames.", "bus")
	busFaults   = counter("bus_faults", "Faults on the bus, those that cost no reading included.", "bus", "kind")

	storeSize     = gauge("store_size_bytes", "The size of the store's file.")
	storeFree     = gauge("store_free_bytes", "The room left for the store to grow.")
	storeLow      = gauge("store_low", "1 if the store is running out of room.")
	storeWritable = gauge("store_writable", "1 unless the store is refusing samples and new runs.")
	storeDamaged  = gauge("store_damaged", "1 if damage to the store has been found since the daemon started.")
	storeSyncs    = counter("store_syncs", "Syncs of the store's file.")
	storeWritten  = counter("store_samples_written", "Samples stored.")
	storeDropped  = counter("store_samples_dropped", "Samples that the store had no room or time for.")

	warning = gauge("warning", "1 while the page shows a warning of this kind.", "code")
)

// usualFaults are counted from zero, since Prometheus cannot see a rise in a series that has only just appeared.
var usualFaults = []drivers.FaultKind{drivers.Disconnected, drivers.Timeout, drivers.Garbled, drivers.Refused}

func (s sink) channels(channels map[string]daq.ChannelStatus) {
	for name, c := range channels {
		s.put(channelUp, oneIf(c.OK), name)
		if c.Value != nil {
			s.put(channelValue, *c.Value, name, c.Unit)
		}
		s.put(channelRate, c.RateHz, name)
		s.put(channelSamples, float64(c.Samples), name)
		putFaults(s, channelFaults, name, c.Faults)
	}
}

func (s sink) buses(buses []daq.BusStatus) {
	for _, b := range buses {
		s.put(busUp, oneIf(b.Connected), b.Name, b.Protocol)
		s.put(busOpens, float64(b.Opens), b.Name)
		s.put(busRequests, float64(b.Requests), b.Name)
		s.put(busFrames, float64(b.Frames), b.Name)
		putFaults(s, busFaults, b.Name, b.Faults)
	}
}

func putFaults[Kind ~string](s sink, m metric, owner string, counts map[Kind]uint64) {
	for kind, count := range counts {
		s.put(m, float64(count), owner, string(kind))
	}
	for _, kind := range usualFaults {
		if _, counted := counts[Kind(kind)]; !counted {
			s.put(m, 0, owner, string(kind))
		}
	}
}

func (s sink) store(h store.Health) {
	s.put(storeSize, float64(h.SizeBytes))
	s.put(storeFree, float64(h.FreeBytes))
	s.put(storeLow, oneIf(h.Low))
	s.put(storeWritable, oneIf(h.Refusal == ""))
	s.put(storeDamaged, oneIf(h.Damaged))
	s.put(storeSyncs, float64(h.Syncs))
	s.put(storeWritten, float64(h.SamplesWritten))
	s.put(storeDropped, float64(h.SamplesDropped))
}

func (s sink) warnings(raised []daq.Warning) {
	for _, code := range daq.WarningCodes() {
		s.put(warning, oneIf(slices.ContainsFunc(raised, func(w daq.Warning) bool { return w.Code == code })), string(code))
	}
}
