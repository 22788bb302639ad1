package calc

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"pumpdaq/analysis/system"
	"pumpdaq/config"
	"pumpdaq/config/units"
)

var (
	liftIn        = &Input{Name: "lift", symbol: "z", label: "pump's height above the surface", hint: "negative if flooded", kind: length, limit: anySign, sample: "3 m"}
	surfaceIn     = &Input{Name: "surface-pressure", symbol: "p0", label: "pressure on the surface", hint: "absolute unless its unit says gauge", kind: pressure, limit: anySign, sample: "14.7 psia", Default: "101325 Pa"}
	suctionLossIn = &Input{Name: "loss", symbol: "hL", label: "head lost in the suction pipe", hint: "in place of pipes and --flow", kind: length, limit: notNegative, sample: "1.5 m"}
)

var npshTopic = Topic{
	Name:    "npsh",
	Aliases: []string{"suction-lift"},
	Short:   "NPSH available, cavitation, and the greatest suction lift",
	Long: `Applies NPSHa = (p_surface − p_vapour)/(ρg) − lift − suction losses to a pump that draws from a tank.
--lift gives the NPSH available, --npsh-required the greatest lift, and both the margin.` + pipesHelp,
	Example: `  pumpdaq calc npsh --temperature "100 degF" --surface-pressure "14.7 psia" --lift "12 ft" --loss "6 ft" \
    --npsh-required "12 ft" --units us`,
	Inputs: slices.Concat([]*Input{liftIn, npshIn, surfaceIn, atmosphereIn, suctionLossIn, flowIn}, pipeInputs, fluidInputs, []*Input{vapourIn}),
	solve:  solveNPSH,
}

func solveNPSH(w *Worksheet) error {
	loss, err := w.suctionLoss()
	if err != nil {
		return err
	}
	if w.has(vapourIn) {
		w.fluid.VapourPressure = w.get(vapourIn)
	} else if w.fluid.VapourPressure, err = w.ofWater(vapourIn, func(f system.Fluid) float64 { return f.VapourPressure }); err != nil {
		return err
	}
	surface := w.surfacePressure()
	if surface < w.fluid.VapourPressure {
		return noAnswer(fmt.Errorf(`the liquid boils in the tank, at %s Pa absolute; for a gauge pressure, write it as in "20 kPa gauge"`, digits(surface, 5)))
	}
	w.step("head above the vapour pressure", "Hb = (p0 − pv)/(ρ·g)", w.fluid.NPSHAvailable(surface, 0, 0), length)

	available := math.NaN()
	switch {
	case w.has(liftIn):
		available = w.fluid.NPSHAvailable(surface, w.get(liftIn), loss)
	case w.rig != nil && w.rig.System.SuctionLift != nil:
		available = w.fluid.NPSHAvailable(surface, w.assume(liftIn.label, liftIn.symbol, *w.rig.System.SuctionLift, length, rigFile), loss)
	case !w.has(npshIn):
		return errors.New(`give the lift, as in --lift "3 m", or what the pump needs, as in --npsh-required "3 m", or both`)
	}
	if !math.IsNaN(available) {
		w.answer("npsha", "NPSH available", "NPSHa = Hb − z − hL", available, length)
	}
	if !w.has(npshIn) {
		if available <= 0 {
			w.note("The liquid boils before it reaches the pump: any pump cavitates here.")
		}
		return nil
	}
	required := w.get(npshIn)
	if w.answer("greatest_lift", "greatest lift", "zmax = Hb − hL − NPSHr", w.fluid.GreatestLift(surface, loss, required), length) < 0 {
		w.note("The greatest lift is negative: the pump must stand that far below the surface.")
	}
	if math.IsNaN(available) {
		return nil
	}
	if w.answer("npsh_margin", "margin", "M = NPSHa − NPSHr", available-required, length) < 0 {
		w.note("The pump cavitates: lower it, widen the suction pipe or cool the liquid.")
	} else {
		w.note("No cavitation: the NPSH available is at least that required.")
	}
	return nil
}

func (w *Worksheet) suctionLoss() (float64, error) {
	switch {
	case w.has(suctionLossIn) == w.hasPipes():
		return 0, errors.New(`give either the suction loss, as in --loss "1.5 m" or "0 m", or the suction pipe and its --flow`)
	case w.has(suctionLossIn):
		return w.get(suctionLossIn), w.weigh()
	}
	pipes, err := w.pipes()
	if err = errors.Join(err, w.need(flowIn)); err != nil {
		return 0, err
	}
	if w.rig != nil {
		pipes = slices.DeleteFunc(slices.Clone(pipes), func(p config.Pipe) bool { return p.Side != config.SuctionSide })
		if len(pipes) == 0 {
			w.note(`No pipe in the rig file has side = "suction", so no loss is counted.`)
		}
	}
	return w.losses(pipes, w.get(flowIn)), nil
}

// surfacePressure is absolute.
func (w *Worksheet) surfacePressure() float64 {
	switch typed := w.all(surfaceIn); {
	case len(typed) > 0 && typed[0].datum == units.Gauge:
		gauge := w.list("gauge pressure on the surface", "pg", typed[0])
		return w.step(surfaceIn.label, "p0 = pa + pg", w.get(atmosphereIn)+gauge, pressure)
	case len(typed) == 0 && w.has(atmosphereIn):
		return w.step(surfaceIn.label, "p0 = pa", w.get(atmosphereIn), pressure)
	case len(typed) == 0 && w.rig != nil:
		return w.assume(surfaceIn.label, surfaceIn.symbol, w.rig.System.SurfacePressure, pressure, rigFile)
	}
	return w.get(surfaceIn)
}
