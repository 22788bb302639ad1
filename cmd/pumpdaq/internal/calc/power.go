package calc

import (
	"errors"
	"fmt"
)

var (
	headIn            = &Input{Name: "head", symbol: "H", label: "head", kind: length, sample: "20 m"}
	pressureRiseIn    = &Input{Name: "pressure-rise", symbol: "Δp", label: "pressure rise", hint: "in place of --head", kind: pressure, sample: "2 bar"}
	efficiencyIn      = &Input{Name: "efficiency", symbol: "η", label: "pump's efficiency", kind: percent, limit: share, sample: "70 %"}
	shaftPowerIn      = &Input{Name: "power", symbol: "P", label: "shaft power", kind: power, sample: "1.5 kW"}
	torqueIn          = &Input{Name: "torque", symbol: "Tq", label: "torque", hint: "with --speed", kind: torque, sample: "4 N·m"}
	speedIn           = &Input{Name: "speed", symbol: "Ω", label: "speed", kind: rotation, sample: "3600 rpm"}
	electricalIn      = &Input{Name: "electrical-power", symbol: "Pe", label: "electrical power", hint: "with --motor-efficiency", kind: power, sample: "1.8 kW"}
	motorEfficiencyIn = &Input{Name: "motor-efficiency", symbol: "ηm", label: "motor's efficiency", kind: percent, limit: share, sample: "85 %"}
)

var powerTopic = Topic{
	Name:  "power",
	Short: "Hydraulic, shaft and electrical power, and efficiency",
	Long: `Gives the hydraulic power ρgQH. With --efficiency it goes on to the shaft power; with --power,
--torque or --electrical-power, to the efficiency.`,
	Example: `  pumpdaq calc power --flow "5.4 L/s" --head "19.2 m" --efficiency "62 %" --motor-efficiency "85 %"
  pumpdaq calc power --flow "85 gpm" --head "63 ft" --torque "4.3 N·m" --speed "3600 rpm"`,
	Inputs: append([]*Input{neededFlowIn, headIn, pressureRiseIn, efficiencyIn, shaftPowerIn, torqueIn, speedIn, electricalIn, motorEfficiencyIn}, weightInputs...),
	solve:  solvePower,
}

func solvePower(w *Worksheet) error {
	rise, riseErr := w.oneOf(headIn, pressureRiseIn)
	drive, driveErr := w.atMostOne(efficiencyIn, shaftPowerIn, torqueIn, electricalIn)
	flow := w.get(neededFlowIn)
	if err := errors.Join(riseErr, driveErr, w.weigh()); err != nil {
		return err
	}
	head := w.get(rise)
	if rise == pressureRiseIn {
		head = w.answer("head", "head", "H = Δp/(ρ·g)", w.fluid.PressureHead(head), length)
	}
	hydraulic := w.hydraulicPower(flow, head)
	if drive == nil {
		return nil
	}
	shaft, err := w.shaftPower(drive, hydraulic)
	if err != nil {
		return err
	}
	if drive != efficiencyIn {
		if hydraulic > shaft {
			return noAnswer(fmt.Errorf("the water would gain %s W from a shaft that gives %s W; check the units of the flow, head and power",
				digits(hydraulic, 4), digits(shaft, 4)))
		}
		w.answer("efficiency", "pump's efficiency", "η = Ph/P", hydraulic/shaft, percent)
	}
	if drive != torqueIn && w.has(speedIn) {
		w.answer("torque", "torque", "Tq = P/Ω", shaft/w.get(speedIn), torque)
	}
	if w.has(motorEfficiencyIn) {
		electrical := shaft / w.get(motorEfficiencyIn)
		if drive != electricalIn {
			w.answer("electrical_power", "electrical power", "Pe = P/ηm", electrical, power)
		}
		w.answer("overall_efficiency", "overall efficiency", "ηo = Ph/Pe", hydraulic/electrical, percent)
	}
	return nil
}

func (w *Worksheet) shaftPower(drive *Input, hydraulic float64) (float64, error) {
	answer := func(equation string, value float64) (float64, error) {
		return w.answer("shaft_power", "shaft power", equation, value, power), nil
	}
	switch drive {
	case efficiencyIn:
		return answer("P = Ph/η", hydraulic/w.get(efficiencyIn))
	case torqueIn:
		if err := w.need(speedIn); err != nil {
			return 0, err
		}
		return answer("P = Tq·Ω", w.get(torqueIn)*w.get(speedIn))
	case electricalIn:
		if err := w.need(motorEfficiencyIn); err != nil {
			return 0, err
		}
		return answer("P = ηm·Pe", w.get(motorEfficiencyIn)*w.get(electricalIn))
	}
	return w.get(shaftPowerIn), nil
}
