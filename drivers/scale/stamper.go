package scale

import "time"

// longestBatch is the most frames that are believed to be recent when they come in
// one read after a pause. More are a backlog of unknown age.
const longestBatch = 4

// A stamper dates frames that come in one read, as they do behind a network
// converter or when the reader was held up. Only the last has a known time. To give
// that time to all would bend a fill, so the others are spaced back from it at the
// stream's own pace, and never to before the frame that preceded them.
type stamper struct {
	charTime time.Duration
	running  bool
	last     time.Duration
	// period is the usual time between frames, or zero while unknown.
	period time.Duration
}

// forget is for a pause, after which the earlier pace says nothing.
func (s *stamper) forget() { s.running, s.period = false, 0 }

// space returns how many of the first frames are too old to date, and the time between the rest.
func (s *stamper) space(frames []Frame, arrived time.Duration) (stale int, spacing time.Duration) {
	even := (arrived - s.last) / time.Duration(len(frames))
	wasRunning := s.running
	s.running, s.last = true, arrived
	switch {
	case !wasRunning && len(frames) > longestBatch:
		return len(frames) - 1, 0
	case !wasRunning:
		// They were at least as far apart as the line takes to carry one.
		return 0, min(even, time.Duration(frames[0].layout.size)*s.charTime)
	case s.period == 0:
		s.period = even
	}
	spacing = even
	if even > 2*s.period {
		spacing = s.period // the stream had stopped for a while
	}
	s.period += (even - s.period) / 8
	return 0, spacing
}
