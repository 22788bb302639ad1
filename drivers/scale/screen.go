package scale

import (
	"cmp"
	"slices"
	"strconv"

	"pumpdaq/drivers"
)

// A screen turns a stream's frames into samples. Few scales send a checksum, and
// "200.5" that has lost a byte still parses, so each weight must also look like
// those before it: in size, unit and parity. A real change costs one frame.
type screen struct {
	protocol protocol
	port     string
	rigUnit  string

	inStep   bool
	recent   []look // oldest first
	lastUnit string
}

type look struct {
	layout layout
	unit   string
}

const rememberedLooks = 8

// restart is for when the next byte may be from the middle of a frame.
func (s *screen) restart() { s.inStep = false }

// trusts must see every frame, in order.
func (s *screen) trusts(frame Frame) bool {
	maybeTail := !s.inStep && s.protocol.tailOf != nil
	s.inStep = true
	if !frame.hasWeight() {
		return true
	}
	if maybeTail {
		return false
	}
	this := look{frame.layout, cmp.Or(frame.Unit, s.lastUnit)}
	s.lastUnit = this.unit
	alike := 0
	for _, earlier := range s.recent {
		if earlier == this {
			alike++
		}
	}
	trusted := frame.checked || len(s.recent) == 0 || alike >= 2 || s.recent[len(s.recent)-1] == this
	if len(s.recent) == rememberedLooks {
		s.recent = slices.Delete(s.recent, 0, 1)
	}
	s.recent = append(s.recent, this)
	return trusted
}

// sample gives a frame's weight, or the fault that it reports.
func (s *screen) sample(frame Frame) drivers.Sample {
	unit := cmp.Or(frame.Unit, s.lastUnit, s.rigUnit)
	if s.protocol.unreliableUnit {
		unit = cmp.Or(s.rigUnit, unit)
	}
	fault := func(kind drivers.FaultKind, what, cure string) drivers.Sample {
		return drivers.Sample{Fault: &drivers.Fault{Kind: kind, Cause: "the scale on " + s.port + " " + what, Cure: cure}}
	}
	switch {
	case frame.State == Overload:
		return fault(drivers.Overload, "is overloaded", "drain the tank")
	case frame.State == Underload:
		return fault(drivers.Underload, "is below its range", "check that the tank rests on it freely, then zero it")
	case frame.State == Error:
		return fault(drivers.Refused, "gives no weight: "+frame.complaint, "look at its display, and check `protocol`")
	case frame.held:
		return fault(drivers.NoValue, "is holding an old weight", "press its HOLD key")
	case unit == "":
		return fault(drivers.NoValue, "does not name its unit", `add the unit on its display to the bus, as in unit = "kg"`)
	}
	value, _ := strconv.ParseFloat(frame.Value, 64) // made by decimal
	return drivers.Sample{Raw: value, Unit: unit, Motion: frame.State == Motion}
}
