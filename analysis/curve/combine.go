package curve

import "math"

// Series is the head curve of pumps in series, alike or not: heads add at equal flow.
// Its range is the one that all of them cover.
func Series(pumps ...Curve) Curve { return series(pumps) }

type series []Curve

func (s series) At(flow float64) float64 {
	head := 0.0
	for _, pump := range s {
		head += pump.At(flow)
	}
	return head
}

func (s series) Range() (low, high float64) {
	high = math.Inf(1)
	for _, pump := range s {
		from, to := pump.Range()
		low, high = max(low, from), min(high, to)
	}
	return low, high
}

// Parallel is the head curve of pumps in parallel, alike or not: flows add at equal head. Each works
// on the falling part of its curve, and one that cannot reach the head gives nothing, as behind a
// check valve. The range ends where the first pump reaches the end of its own.
func Parallel(pumps ...Curve) Curve {
	p := parallel{peaks: make([]float64, len(pumps)), pumps: pumps, top: math.Inf(-1)}
	lowestHead, highestHead := math.Inf(-1), math.Inf(1)
	for i, pump := range pumps {
		low, high := pump.Range()
		p.peaks[i] = peakFromShutOff(pump)
		p.top = max(p.top, pump.At(p.peaks[i]))
		lowestHead = max(lowestHead, pump.At(high))
		if low > 0 {
			highestHead = min(highestHead, pump.At(max(low, p.peaks[i])))
		}
	}
	p.high = p.flowAt(lowestHead)
	if highestHead <= p.top {
		p.low = p.flowAt(highestHead)
	}
	return p
}

type parallel struct {
	pumps          []Curve
	peaks          []float64 // the flow at which each pump's head is greatest
	top, low, high float64
}

func (p parallel) Range() (low, high float64) { return p.low, p.high }

// At is NaN where the curves, continued, never give so much flow.
func (p parallel) At(flow float64) float64 {
	if flow <= 0 {
		head := math.Inf(-1)
		for _, pump := range p.pumps {
			head = max(head, pump.At(0))
		}
		return head
	}
	surplus := func(head float64) float64 { return p.flowAt(head) - flow }
	if surplus(p.top) >= 0 {
		return p.top
	}
	for drop := math.Abs(p.top); drop > 0 && drop < 1e3*math.Abs(p.top); drop *= 2 {
		if surplus(p.top-drop) >= 0 {
			return bisect(surplus, p.top-drop, p.top)
		}
	}
	return math.NaN()
}

func (p parallel) flowAt(head float64) float64 {
	total := 0.0
	for i, pump := range p.pumps {
		total += flowBeyond(pump, head, p.peaks[i])
	}
	return total
}

// FlowAt is the flow at which a pump gives a head, on the falling part of its curve: zero where it
// cannot reach the head. It extrapolates; see [Covers].
func FlowAt(pump Curve, head float64) float64 { return flowBeyond(pump, head, peakFromShutOff(pump)) }

func peakFromShutOff(pump Curve) float64 {
	_, high := pump.Range()
	flow, _ := minimize(func(flow float64) float64 { return -pump.At(flow) }, 0, high)
	return flow
}

// flowBeyond follows a curve from its peak down to a head, or for as long as it keeps falling.
func flowBeyond(pump Curve, head, peak float64) float64 {
	excess := func(flow float64) float64 { return pump.At(flow) - head }
	if excess(peak) < 0 {
		return 0
	}
	left := peak
	_, right := pump.Range()
	for range 200 {
		if excess(right) < 0 {
			return bisect(excess, left, right)
		}
		if right > left && excess(right) >= excess(left) {
			break
		}
		left, right = right, right*1.1
	}
	return left
}
