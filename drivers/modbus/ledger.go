package modbus

import "slices"

// longestLedger bounds what is remembered of a unit that is switched off.
const longestLedger = 12

// A ledger lists the requests that one unit may yet answer, oldest first.
//
// A serial reply does not say which registers it holds, so a late one can pass for
// the answer to another request of the same length. But a unit answers in order:
// any reply rules out every request before the first that it fits. So a request
// that could be confused is held back until the unit has answered a marker, a read
// of another length. This holds however late a reply is.
type ledger []request

func (l *ledger) add(r request) {
	if len(*l) == longestLedger {
		*l = slices.Delete(*l, 0, 1)
	}
	*l = append(*l, r)
}

// strike removes what a reply rules out, and tells whether the reply was owed.
func (l *ledger) strike(reply shape) bool {
	at := slices.IndexFunc(*l, reply.fits)
	*l = slices.Delete(*l, 0, at+1)
	return at >= 0
}

// confuses tells whether a reply that holds other registers could pass for r's.
func (l ledger) confuses(r request) bool {
	return slices.ContainsFunc(l, func(owed request) bool { return owed.shape() == r.shape() && owed != r })
}

// marker is a read whose reply cannot pass for r's. Its data is not used, and an
// exception serves as well. limit is the most registers that the unit will give.
func marker(r request, limit int) request {
	switch {
	case r.count > 1:
		r.count--
	case limit > 1 && r.first < 0xFFFF:
		r.count++
	default:
		r.function = readHolding + readInput - r.function
	}
	return r
}
