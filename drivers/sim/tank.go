package sim

import "math"

const (
	tankCapacity = 150.0 // kg of water
	outletBore   = 0.05  // m
	airDensity   = 1.2   // kg/m3
	steelDensity = 8000  // kg/m3, of the weights that the scale was adjusted with

	diverterLag   = 0.12 // s
	sloshLag      = 1.0  // s
	knockInterval = 7.0  // s
)

// A tank stands on the scale, which reads zero when it is empty.
type tank struct {
	water    float64 // kg
	diverted float64 // the share of the flow that goes to the tank
	inflow   float64 // kg/s
	slosh    float64 // the waves' amplitude, in kg on the scale
	filling  bool

	// Seconds since the start, since the jet first struck, and since the knocking began.
	age, sinceJet, knocking float64
}

// step moves the tank on by dt seconds, with the pumps giving massFlow kg/s.
func (t *tank) step(dt, massFlow float64, mode TankMode, c Controls) {
	if mode == Fill && !t.filling {
		t.sinceJet = 0
	}
	t.filling = mode == Fill
	t.age += dt
	t.sinceJet += dt
	t.knocking += dt
	if !c.has(Knock) {
		t.knocking = 0
	}

	share := 0.0
	if t.filling {
		share = 1
	}
	t.diverted = lag(t.diverted, share, dt/diverterLag, 1e-6)
	t.inflow = t.diverted * massFlow
	t.slosh = lag(t.slosh, 0.02*t.inflow, dt/sloshLag, 1e-6)

	var outflow float64
	switch {
	case mode == Drain:
		outflow = 7 + math.Sqrt(t.water) // a sump pump, helped by the depth
	case c.has(DrainOpen):
		outflow = 0.11 * math.Sqrt(t.water)
	}
	t.water = min(max(t.water+(t.inflow-outflow)*dt, 0), tankCapacity)
}

// load is what the tank adds to the scale's reading, in kg.
func (t *tank) load() float64 {
	weight := t.water * (waterDensity - airDensity) / waterDensity * steelDensity / (steelDensity - airDensity)
	// What the jet gains in falling is the weight of the water still in the air,
	// so only its momentum at the outlet remains, whatever the level.
	jet := t.inflow * velocity(t.inflow/waterDensity*1000, outletBore) / gravity
	splash := 0.25 * t.inflow * ringing(t.sinceJet, 2.2, 0.3)
	waves := t.slosh * (math.Sin(2*math.Pi*0.93*t.age) + 0.45*math.Sin(2*math.Pi*1.61*t.age+1))
	knock := 9 * ringing(math.Mod(t.knocking, knockInterval), 1.7, 0.18)
	return weight + jet + splash + waves + knock
}

// ringing is a dying oscillation, at a time in seconds after the blow.
func ringing(seconds, hertz, decay float64) float64 {
	return math.Exp(-seconds/decay) * math.Sin(2*math.Pi*hertz*seconds)
}

// lag moves value towards target for some time constants, and ends on it once it is near.
func lag(value, target, timeConstants, near float64) float64 {
	value = target + (value-target)*math.Exp(-timeConstants)
	if math.Abs(value-target) < near {
		return target
	}
	return value
}

const (
	attendantFull  = 106.0 // kg: 200 lb, and room for a timer to skip the start
	pauseWhenFull  = 1.0   // s
	pauseWhenEmpty = 2.5   // s
)

// An attendant works the diverter and the drain in Auto mode.
type attendant struct {
	doing  TankMode
	waited float64 // s of holding
}

// step decides what to do next. A fill is begun, and kept up, only in steady flow.
func (a *attendant) step(dt, water float64, steadyFlow bool) {
	switch a.doing {
	case Fill:
		if water >= attendantFull || !steadyFlow {
			a.begin(Hold)
		}
	case Drain:
		if water == 0 {
			a.begin(Hold)
		}
	default:
		a.waited += dt
		switch {
		case water > 0 && a.waited >= pauseWhenFull:
			a.begin(Drain)
		case water == 0 && !steadyFlow:
			a.waited = 0
		case water == 0 && a.waited >= pauseWhenEmpty:
			a.begin(Fill)
		}
	}
}

func (a *attendant) begin(mode TankMode) { *a = attendant{doing: mode} }
