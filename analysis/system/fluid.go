package system

import (
	"cmp"

	"pumpdaq/analysis/water"
	"pumpdaq/config"
)

// A Fluid is a liquid, with the gravity that acts on it.
type Fluid struct {
	Density        float64
	Viscosity      float64 // dynamic
	VapourPressure float64
	Gravity        float64
}

// FluidOf takes what the rig file gives, and the rest from water at a temperature. Zero kelvin
// stands for the rig file's temperature.
func FluidOf(rig *config.Rig, kelvin float64) (Fluid, error) {
	given := rig.Fluid
	properties, err := water.At(cmp.Or(kelvin, given.Temperature, water.Room))
	f := Fluid{
		Density: cmp.Or(given.Density, properties.Density), Gravity: rig.Gravity,
		VapourPressure: cmp.Or(given.VapourPressure, properties.VapourPressure),
	}
	f.Viscosity = cmp.Or(given.Viscosity, given.KinematicViscosity*f.Density, properties.Viscosity)
	if f.Density == 0 || f.Viscosity == 0 || f.VapourPressure == 0 {
		return Fluid{}, err
	}
	return f, nil
}

// PressureHead is p/(ρg).
func (f Fluid) PressureHead(pressure float64) float64 { return pressure / (f.Density * f.Gravity) }

// VelocityHead is v²/(2g).
func (f Fluid) VelocityHead(velocity float64) float64 { return velocity * velocity / (2 * f.Gravity) }

// Reynolds is ρ·v·D/μ.
func (f Fluid) Reynolds(velocity, bore float64) float64 {
	return f.Density * velocity * bore / f.Viscosity
}

// A Tap is a place where pressure is read. Two taps are both gauge or both absolute.
type Tap struct{ Pressure, Bore, Height float64 }

// HeadRise is the energy equation across a pump: Δp/(ρg) + Δz + Δ(v²)/(2g).
func (f Fluid) HeadRise(flow float64, inlet, outlet Tap) float64 {
	total := func(t Tap) float64 {
		return f.PressureHead(t.Pressure) + t.Height + f.VelocityHead(Velocity(flow, t.Bore))
	}
	return total(outlet) - total(inlet)
}

// NPSHAvailable is (p_surface − p_vapour)/(ρg) − lift − suction losses, for a pump that draws from
// a tank. The pressure is absolute, and a flooded pump has a negative lift.
func (f Fluid) NPSHAvailable(surfacePressure, lift, suctionLoss float64) float64 {
	return f.PressureHead(surfacePressure-f.VapourPressure) - lift - suctionLoss
}

// GreatestLift is the lift at which the NPSH available is just that required. Where it is
// negative, the pump must stand so far below the surface.
func (f Fluid) GreatestLift(surfacePressure, suctionLoss, npshRequired float64) float64 {
	return f.NPSHAvailable(surfacePressure, 0, suctionLoss) - npshRequired
}
