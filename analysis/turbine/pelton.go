// Package turbine sizes a Pelton wheel's jet, and the penstock of an impulse or a
// reaction turbine. Flow is steady and incompressible, and everything is in SI.
package turbine

import (
	"errors"
	"fmt"
	"math"

	"pumpdaq/analysis/system"
)

// A Pelton is an impulse wheel with no friction in its buckets or bearings.
type Pelton struct {
	Fluid   system.Fluid
	NetHead float64 // at the nozzle
	// VelocityCoefficient is the nozzle's Cv, above 0 and at most 1.
	VelocityCoefficient float64
	// BucketSpeed is U = Ω·D/2 on the pitch circle, from 0 to the jet's speed.
	BucketSpeed float64
	// Deflection is β, by which a bucket turns the jet: above 0, and at most π.
	Deflection float64
}

// JetSpeed is V = Cv·√(2g·H).
func (p Pelton) JetSpeed() float64 {
	return p.VelocityCoefficient * math.Sqrt(2*p.Fluid.Gravity*p.NetHead)
}

// BestBucketSpeed is V/2, at which the power is greatest.
func (p Pelton) BestBucketSpeed() float64 { return p.JetSpeed() / 2 }

// Work is U·(V − U)·(1 − cos β), what each kilogram of water gives the wheel. The
// power is ρ·Q times this, and the efficiency is this over g·H.
func (p Pelton) Work() (float64, error) {
	switch jet := p.JetSpeed(); {
	case !positive(p.NetHead, p.Fluid.Gravity):
		return 0, errors.New("the head and gravity must be above zero")
	case !isShare(p.VelocityCoefficient):
		return 0, errVelocityCoefficient
	case !(p.Deflection > 0 && p.Deflection <= math.Pi*(1+1e-9)):
		return 0, errors.New("a bucket turns the jet by more than 0° and at most 180°")
	case !(p.BucketSpeed > 0 && p.BucketSpeed < jet):
		return 0, fmt.Errorf("the buckets move at %.4g m/s and the jet at %.4g m/s, so the wheel gives no power; "+
			"choose a speed and diameter that put the buckets near half the jet's speed", p.BucketSpeed, jet)
	default:
		return p.BucketSpeed * (jet - p.BucketSpeed) * (1 - math.Cos(p.Deflection)), nil
	}
}

// JetDiameter is √(4Q/(π·V)), for the flow of one jet.
func (p Pelton) JetDiameter(flow float64) float64 {
	return math.Sqrt(4 * flow / (math.Pi * p.JetSpeed()))
}

var errVelocityCoefficient = errors.New("a nozzle's velocity coefficient is above 0 and at most 1")

func isShare(x float64) bool { return x > 0 && x <= 1 }

func positive(values ...float64) bool {
	for _, x := range values {
		if !(x > 0) || math.IsInf(x, 0) {
			return false
		}
	}
	return true
}
