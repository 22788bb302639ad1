package export

import (
	"math"

	"pumpdaq/analysis"
)

// A unit is one in which a column is written.
type unit struct {
	suffix, symbol string
	size, origin   float64 // in SI
}

func (u unit) fromSI(value analysis.Optional) analysis.Optional {
	return analysis.Some((value.Or(math.NaN()) - u.origin) / u.size)
}

// The US units by their definitions, in SI.
const (
	foot       = 0.3048
	pound      = 0.45359237
	poundForce = pound * 9.80665
	gallon     = 3.785411784e-3
)

var (
	rpm             = unit{"rpm", "rpm", math.Pi / 30, 0}
	percent         = unit{"pct", "%", 0.01, 0}
	seconds         = unit{"s", "s", 1, 0}
	litresPerSecond = unit{"l_s", "L/s", 1e-3, 0}
	litresPerMinute = unit{"l_min", "L/min", 1e-3 / 60, 0}
)

// A unitSystem has a unit for each kind of quantity.
type unitSystem struct {
	flow, length, torque, power, mass, massFlow, density, pressure, temperature, force unit
}

var si = unitSystem{
	flow:        unit{"m3_s", "m3/s", 1, 0},
	length:      unit{"m", "m", 1, 0},
	torque:      unit{"n_m", "N·m", 1, 0},
	power:       unit{"w", "W", 1, 0},
	mass:        unit{"kg", "kg", 1, 0},
	massFlow:    unit{"kg_s", "kg/s", 1, 0},
	density:     unit{"kg_m3", "kg/m3", 1, 0},
	pressure:    unit{"pa", "Pa", 1, 0},
	temperature: unit{"k", "K", 1, 0},
	force:       unit{"n", "N", 1, 0},
}

var us = unitSystem{
	flow:        unit{"gpm", "gpm", gallon / 60, 0},
	length:      unit{"ft", "ft", foot, 0},
	torque:      unit{"lbf_ft", "lbf·ft", poundForce * foot, 0},
	power:       unit{"hp", "hp", 550 * poundForce * foot, 0},
	mass:        unit{"lb", "lb", pound, 0},
	massFlow:    unit{"lb_s", "lb/s", pound, 0},
	density:     unit{"lb_ft3", "lb/ft3", pound / (foot * foot * foot), 0},
	pressure:    unit{"psi", "psi", poundForce / (foot * foot / 144), 0},
	temperature: unit{"degf", "°F", 5.0 / 9, 459.67 * 5 / 9},
	force:       unit{"lbf", "lbf", poundForce, 0},
}

func (o Options) units() *unitSystem {
	if o.US {
		return &us
	}
	return &si
}

// usUnits finds the US unit by the symbol of the SI one.
var usUnits = map[string]unit{
	"m3/s": us.flow, "m³/s": us.flow, "m": us.length, "N·m": us.torque, "W": us.power, "kg": us.mass,
	"kg/s": us.massFlow, "kg/m3": us.density, "Pa": us.pressure, "K": us.temperature, "N": us.force, "rad/s": rpm,
}
