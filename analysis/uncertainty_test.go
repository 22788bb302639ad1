package analysis

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

const uncertainRig = `
gravity = "9.81 m/s2"
[fluid]
density = "998 kg/m3"
density_uncertainty = "2 kg/m3"
[pipes]
suction = "50 mm"
discharge = "38 mm"
[fill]
mass = "90 kg"
buoyancy = false
time_uncertainty = "0.1 s"
[dyno]
mass = "1.5 kg"
mass_uncertainty = "0.01 kg"
[channel.dp1]
uncertainty = "1 kPa"
[channel.arm]
uncertainty = "2 mm"
[channel.speed]
uncertainty = "1 %"
[channel.mass]
uncertainty = "0.5 kg"
`

// The Monte Carlo method of JCGM 101: draw every primary reading, put each draw through the equations,
// written here a second time, and take half the width of the middle 95 %.
func TestFirstOrderUncertaintyMatchesMonteCarlo(t *testing.T) {
	rig := parseRig(t, uncertainRig)
	r := Evaluate(rig, typed(t, rig, "dp1=80 kPa, arm=26.5 cm, speed=3600 rpm, time=14.3, time=14.0, time=14.15"))

	random := rand.New(rand.NewPCG(1, 2))
	draw := func(value, u95 float64) float64 { return value + u95/1.96*random.NormFloat64() }
	const draws, studentT, deviation = 100_000, 4.3027, 0.15
	var flows, heads, powers, efficiencies []float64
	for range draws {
		density := draw(998, 2)
		flow := draw(90, 0.5) / density / (draw(14.15, studentT*deviation/math.Sqrt(3)) + draw(0, 0.1))
		in, out := flow/(math.Pi*0.025*0.025), flow/(math.Pi*0.019*0.019)
		head := draw(80e3, 1e3)/(density*9.81) + (out*out-in*in)/(2*9.81)
		power := draw(1.5, 0.01) * 9.81 * draw(0.265, 0.002) * draw(3600, 36) * math.Pi / 30
		flows, heads, powers = append(flows, flow), append(heads, head), append(powers, power)
		efficiencies = append(efficiencies, density*9.81*flow*head/power)
	}
	for name, c := range map[string]struct {
		estimate Estimate
		draws    []float64
	}{"flow": {r.Flow, flows}, "head": {r.Head, heads}, "shaft power": {r.ShaftPower, powers}, "efficiency": {r.Efficiency, efficiencies}} {
		slices.Sort(c.draws)
		median, u95 := c.draws[draws/2], (c.draws[draws*975/1000]-c.draws[draws*25/1000])/2
		if !agree(c.estimate.Value, Some(median), 1e-3) || !agree(c.estimate.U95, Some(u95), 0.01) {
			t.Errorf("%s is %v ± %v, but by Monte Carlo %g ± %g", name, c.estimate.Value, c.estimate.U95, median, u95)
		}
	}
}

// Shaft power is a product, so each source's part is its own relative uncertainty.
func TestBudgetListsEachSourceLargestFirst(t *testing.T) {
	rig := parseRig(t, uncertainRig)
	power := Evaluate(rig, typed(t, rig, "dp1=80 kPa, arm=25 cm, speed=3600 rpm, valve=closed")).ShaftPower
	want := []Contribution{{Source: "speed", U95: 0.01}, {Source: "arm", U95: 0.008}, {Source: SourceDynoMass, U95: 0.01 / 1.5}}
	if len(power.Budget) != len(want) {
		t.Fatalf("the budget is %v", power.Budget)
	}
	shares := 0.0
	for i, part := range power.Budget {
		if shares += part.Share; part.Source != want[i].Source || !agree(Some(part.U95), power.Value.Times(want[i].U95), 1e-5) {
			t.Errorf("part %d is %v, want %v of %v", i, part, want[i], power.Value)
		}
	}
	if !agree(Some(shares), Some(1), 1e-9) {
		t.Errorf("the shares add up to %g", shares)
	}
}

func TestOneTrialLeavesTheUncertaintyUnknown(t *testing.T) {
	rig := parseRig(t, uncertainRig)
	r := Evaluate(rig, typed(t, rig, "dp1=80 kPa, arm=26.5 cm, speed=3600 rpm, time=14.3"))
	if r.Flow.U95.Known() || r.Head.U95.Known() || r.Efficiency.U95.Known() || !r.ShaftPower.U95.Known() {
		t.Errorf("flow ± %v, head ± %v, efficiency ± %v, power ± %v", r.Flow.U95, r.Head.U95, r.Efficiency.U95, r.ShaftPower.U95)
	}
}

// 3 and 4 kPa add to 5, which is half a metre.
func TestUncertaintyOfNPSH(t *testing.T) {
	rig := parseRig(t, roundNumbers+"[channel.suction]\nuncertainty = \"3 kPa\"\n[channel.barometer]\nuncertainty = \"4 kPa\"")
	if r := Evaluate(rig, typed(t, rig, "suction=-20 kPa, barometer=100 kPa, flow=1 L/s")); !agree(r.NPSHaU95, Some(0.5), 1e-6) {
		t.Errorf("NPSHa is %v ± %v", r.NPSHa, r.NPSHaU95)
	}
}
