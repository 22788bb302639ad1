package store

import (
	"sync"

	"pumpdaq/daq/record"
)

// queueLimit is about seven minutes of eight channels at 10 Hz, in 3 MB.
const queueLimit = 1 << 15

// A queue holds samples on their way to the disk. Its lock is never held across I/O.
type queue struct {
	mu      sync.Mutex
	samples map[uint64][]record.Sample
	length  int
	// drops holds, by run, those that are not yet counted in its summary.
	drops   map[uint64]uint64
	dropped uint64
}

// add returns the new length.
func (q *queue) add(run uint64, s record.Sample) int {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.prepare()
	if q.length < queueLimit {
		q.samples[run] = append(q.samples[run], s)
		q.length++
	} else {
		q.drops[run]++
		q.dropped++
	}
	return q.length
}

func (q *queue) take() (samples map[uint64][]record.Sample, drops map[uint64]uint64) {
	q.mu.Lock()
	defer q.mu.Unlock()
	samples, drops = q.samples, q.drops
	q.samples, q.drops, q.length = nil, nil, 0
	return samples, drops
}

// putBack returns samples that were taken to the head of the queue.
func (q *queue) putBack(run uint64, samples []record.Sample) {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.prepare()
	q.samples[run] = append(samples, q.samples[run]...)
	q.length += len(samples)
}

func (q *queue) prepare() {
	if q.samples == nil {
		q.samples, q.drops = map[uint64][]record.Sample{}, map[uint64]uint64{}
	}
}

// discarded counts samples that were taken but had nowhere to go.
func (q *queue) discarded(n int) {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.dropped += uint64(n)
}

func (q *queue) counts() (length int, dropped uint64) {
	q.mu.Lock()
	defer q.mu.Unlock()
	return q.length, q.dropped
}
