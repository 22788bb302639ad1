// Package system finds what a pump's piping asks of it: the losses, the system curve, the operating
// point and the NPSH available. Flow is steady and incompressible, in full round pipes that follow
// one another. Everything is in SI.
package system

import (
	"math"

	"pumpdaq/config"
)

// Piping is a system with the fluid in it. It is a [curve.Curve]: the system curve.
type Piping struct {
	config.System
	Fluid Fluid
}

// A PipeFlow is the flow in one pipe, and what it loses there.
type PipeFlow struct {
	config.Pipe
	Velocity, VelocityHead, Reynolds float64
	// Friction is Darcy's f as used: the pipe's own, or that of its roughness. It is NaN at no flow.
	Friction float64
	// Losses are those of the wall, if the pipe has a length, and then of each fitting.
	Losses []Loss
}

// A Loss is K·v²/(2g).
type Loss struct {
	Item  string // "wall friction", or the fitting's name
	Count int
	K     float64 // of all Count together: f·L/D for the wall, or for an equivalent length
	Head  float64
}

// Loss is the sum of the pipe's losses.
func (p PipeFlow) Loss() float64 {
	sum := 0.0
	for _, loss := range p.Losses {
		sum += loss.Head
	}
	return sum
}

// Through is Darcy and Weisbach's h = (f·(L + ΣL_eq)/D + ΣK)·v²/(2g), term by term.
func (f Fluid) Through(pipe config.Pipe, flow float64) PipeFlow {
	p := PipeFlow{Pipe: pipe, Velocity: Velocity(math.Abs(flow), pipe.Bore), Friction: pipe.FrictionFactor}
	p.VelocityHead, p.Reynolds = f.VelocityHead(p.Velocity), f.Reynolds(p.Velocity, pipe.Bore)
	if p.Friction == 0 {
		p.Friction = FrictionFactor(p.Reynolds, pipe.Roughness/pipe.Bore)
	}
	lose := func(item string, count int, k, bores float64) {
		if bores > 0 {
			k += p.Friction * bores
		}
		loss := Loss{Item: item, Count: count, K: float64(count) * k}
		if flow != 0 {
			loss.Head = loss.K * p.VelocityHead
		}
		p.Losses = append(p.Losses, loss)
	}
	if pipe.Length > 0 {
		lose("wall friction", 1, 0, pipe.Length/pipe.Bore)
	}
	for _, fitting := range pipe.Fittings {
		lose(fitting.Name, max(fitting.Count, 1), fitting.K, fitting.LengthRatio)
	}
	return p
}

// Itemise follows a flow through each pipe.
func (p Piping) Itemise(flow float64) []PipeFlow {
	flows := make([]PipeFlow, len(p.Pipes))
	for i, pipe := range p.Pipes {
		flows[i] = p.Fluid.Through(pipe, flow)
	}
	return flows
}

// Static is Δz + Δp/(ρg), the head that the system takes at no flow.
func (p Piping) Static() float64 { return p.StaticHead + p.Fluid.PressureHead(p.PressureDifference) }

// At is the head that the system takes at a flow: the static head and every loss. The velocity head
// that leaves the last pipe counts only if that has an exit among its fittings, with K = 1.
func (p Piping) At(flow float64) float64 {
	head := p.Static()
	for _, pipe := range p.Pipes {
		head += p.Fluid.Through(pipe, flow).Loss()
	}
	return head
}

// Range is every flow, since the curve rests on no data.
func (p Piping) Range() (low, high float64) { return 0, math.Inf(1) }

// SuctionLoss is the sum of the losses before the pump.
func (p Piping) SuctionLoss(flow float64) float64 {
	sum := 0.0
	for _, pipe := range p.Pipes {
		if pipe.Side == config.SuctionSide {
			sum += p.Fluid.Through(pipe, flow).Loss()
		}
	}
	return sum
}

// NPSHAvailable is [Fluid.NPSHAvailable] at a flow. It is NaN where the system has no suction lift.
func (p Piping) NPSHAvailable(flow float64) float64 {
	if p.SuctionLift == nil {
		return math.NaN()
	}
	return p.Fluid.NPSHAvailable(p.SurfacePressure, *p.SuctionLift, p.SuctionLoss(flow))
}

// GreatestLift is [Fluid.GreatestLift] at a flow.
func (p Piping) GreatestLift(flow, npshRequired float64) float64 {
	return p.Fluid.GreatestLift(p.SurfacePressure, p.SuctionLoss(flow), npshRequired)
}
