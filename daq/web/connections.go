package web

import (
	"cmp"
	"maps"
	"net"
	"net/http"
	"slices"
	"sync"
)

// A connectionLimit makes room for a new connection by closing another, so that one
// machine's idle or slow connections cannot keep a student out.
type connectionLimit struct {
	max int

	mu      sync.Mutex
	open    map[net.Conn]connection
	changes uint64
}

type connection struct {
	address string
	// requests is 1 while a request is in progress, and else 0.
	requests int
	// changed orders connections by their last change of state.
	changed uint64
}

func newConnectionLimit(limit int) *connectionLimit {
	return &connectionLimit{max: limit, open: map[net.Conn]connection{}}
}

// track is an http.Server's ConnState.
func (l *connectionLimit) track(conn net.Conn, state http.ConnState) {
	l.mu.Lock()
	defer l.mu.Unlock()
	known, ok := l.open[conn]
	l.changes++
	switch {
	case state == http.StateNew:
		if len(l.open) >= l.max {
			l.closeOne()
		}
		l.open[conn] = connection{hostName(conn.RemoteAddr().String()), 0, l.changes}
	case ok && state == http.StateIdle:
		l.open[conn] = connection{known.address, 0, l.changes}
	case ok && state == http.StateActive:
		l.open[conn] = connection{known.address, 1, l.changes}
	default:
		delete(l.open, conn)
	}
}

// closeOne takes from the address that has most: an idle connection first, and the oldest.
func (l *connectionLimit) closeOne() {
	held := map[string]int{}
	for _, c := range l.open {
		held[c.address]++
	}
	victim := slices.MinFunc(slices.Collect(maps.Keys(l.open)), func(one, other net.Conn) int {
		a, b := l.open[one], l.open[other]
		return cmp.Or(held[b.address]-held[a.address], a.requests-b.requests, cmp.Compare(a.changed, b.changed))
	})
	delete(l.open, victim)
	// Closing a TLS connection writes to it, and must not hold up the listener.
	go victim.Close()
}
