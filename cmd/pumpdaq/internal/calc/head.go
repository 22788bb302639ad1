package calc

import (
	"errors"
	"fmt"

	"pumpdaq/analysis"
	"pumpdaq/analysis/system"
	"pumpdaq/config/units"
)

var (
	flowIn       = &Input{Name: "flow", symbol: "Q", label: "flow", kind: flowRate, sample: "5 L/s"}
	neededFlowIn = needed(flowIn)

	inletPressureIn  = &Input{Name: "inlet-pressure", symbol: "p1", label: "inlet pressure", kind: pressure, limit: anySign, sample: "95 mmHg vacuum", required: true}
	outletPressureIn = &Input{Name: "outlet-pressure", symbol: "p2", label: "outlet pressure", kind: pressure, limit: anySign, sample: "80 kPa", required: true}
	inletBoreIn      = &Input{Name: "inlet-bore", symbol: "D1", label: "inlet bore", kind: diameter, sample: "110 mm"}
	outletBoreIn     = &Input{Name: "outlet-bore", symbol: "D2", label: "outlet bore", kind: diameter, sample: "55 mm"}
	heightIn         = &Input{Name: "height", symbol: "Δz", label: "outlet gauge's height", hint: "above the inlet's", kind: length, limit: anySign, sample: "0.5 m", Default: "0 m"}
	atmosphereIn     = &Input{Name: "atmosphere", symbol: "pa", label: "atmospheric pressure", kind: pressure, sample: "93 kPa", Default: "101325 Pa"}
	headFlowIn       = &Input{Name: "flow", symbol: "Q", label: "flow", kind: flowRate, limit: notNegative, sample: "120 gpm"}
)

var headTopic = Topic{
	Name:    "head",
	Aliases: []string{"head-rise"},
	Short:   "Head rise across a pump, from two gauges",
	Long: `Applies the energy equation between a pump's gauges: H = Δp/(ρg) + Δz + Δ(v²)/(2g).
Pressures are gauge unless their unit says otherwise, as in "14.7 psia" or "1.2 bar abs".
Without the bores, the velocity head is taken to be the same at both.`,
	Example: `  pumpdaq calc head --flow "120 gpm" --specific-gravity 0.9 --height "0.5 m" \
    --inlet-pressure "95 mmHg vacuum" --inlet-bore "110 mm" --outlet-pressure "80 kPa" --outlet-bore "55 mm"`,
	Inputs: append([]*Input{inletPressureIn, outletPressureIn, headFlowIn, inletBoreIn, outletBoreIn, heightIn, atmosphereIn}, weightInputs...),
	solve:  solveHead,
}

func solveHead(w *Worksheet) error {
	rise, err := w.pressureRise()
	if err = errors.Join(err, w.weigh()); err != nil {
		return err
	}
	head := w.answer("pressure_head", "pressure head", "Hp = Δp/(ρ·g)", w.fluid.PressureHead(rise), length)
	height, formula := w.get(heightIn), "H = Hp + Δz"
	if w.has(inletBoreIn) || w.has(outletBoreIn) {
		if err := w.need(headFlowIn, inletBoreIn, outletBoreIn); err != nil {
			return err
		}
		flow := w.get(headFlowIn)
		inlet := w.step("inlet velocity", "v1 = 4·Q/(π·D1²)", system.Velocity(flow, w.get(inletBoreIn)), velocity)
		outlet := w.step("outlet velocity", "v2 = 4·Q/(π·D2²)", system.Velocity(flow, w.get(outletBoreIn)), velocity)
		head += w.answer("velocity_head", "velocity head", "Hv = (v2² − v1²)/(2·g)", w.fluid.VelocityHead(outlet)-w.fluid.VelocityHead(inlet), length)
		formula += " + Hv"
	} else {
		w.note("Without --inlet-bore and --outlet-bore, the change of velocity head is left out.")
	}
	head = w.answer("head", "head rise", formula, head+height, length)
	if w.has(headFlowIn) {
		w.hydraulicPower(w.get(headFlowIn), head)
	}
	if head < 0 {
		w.note("The head falls across this pump: are the gauges swapped, or is a vacuum written as a pressure?")
	}
	return nil
}

func (w *Worksheet) hydraulicPower(flow, head float64) float64 {
	return w.answer("hydraulic_power", "hydraulic power", "Ph = ρ·g·Q·H", analysis.HydraulicPower(w.fluid.Density, w.fluid.Gravity, flow, head), power)
}

// pressureRise is the outlet's pressure less the inlet's, each from its own datum.
func (w *Worksheet) pressureRise() (float64, error) {
	inlet, outlet := w.all(inletPressureIn)[0], w.all(outletPressureIn)[0]
	rise := -w.get(inletPressureIn) + w.get(outletPressureIn)
	atmosphere := float64(units.StandardAtmosphere)
	if w.has(atmosphereIn) {
		atmosphere = w.get(atmosphereIn)
	}
	for _, e := range []entry{inlet, outlet} {
		if e.value < -atmosphere || e.datum == units.Absolute && e.value < 0 {
			return 0, fmt.Errorf("%q is below a perfect vacuum; check its unit", e.text)
		}
	}
	const label = "pressure rise"
	switch {
	case (inlet.datum == units.Absolute) == (outlet.datum == units.Absolute):
		return w.step(label, "Δp = p2 − p1", rise, pressure), nil
	case inlet.datum == units.Unstated || outlet.datum == units.Unstated:
		return 0, errors.New(`one pressure is absolute and the other does not say; write it as in "80 kPa gauge" or "80 kPa abs"`)
	case inlet.datum == units.Absolute:
		return w.step(label, "Δp = p2 + pa − p1", rise+w.get(atmosphereIn), pressure), nil
	}
	return w.step(label, "Δp = p2 − (p1 + pa)", rise-w.get(atmosphereIn), pressure), nil
}
