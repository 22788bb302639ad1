package study

import (
	"encoding/json"
	"math"
	"slices"
	"strings"
	"testing"

	"pumpdaq/analysis"
	"pumpdaq/config"
)

// textbookSystem studies the pump H = 52 − 1010·Q², P = 10 kW + 200 kW·s/m³ · Q, measured up to a flow,
// in 30 m of 0.1 m pipe with f 0.02 and a valve of K 1.
func textbookSystem(staticHead, greatestFlow float64) *Study {
	rig := &config.Rig{
		Gravity: 9.8, Fluid: config.Fluid{Density: 1000, VapourPressure: 2000},
		Pump: config.Pump{NPSHRequired: []config.NPSHPoint{{NPSH: 5}}},
		System: &config.System{StaticHead: staticHead, SurfacePressure: 100000, SuctionLift: new(4.0), Pipes: []config.Pipe{
			{Name: "inlet", Side: config.SuctionSide, Length: 5, Bore: 0.1, FrictionFactor: 0.02},
			{Name: "outlet", Length: 25, Bore: 0.1, FrictionFactor: 0.02, Fittings: []config.Fitting{{Name: "valve", K: 1, Count: 1}}},
		}},
	}
	var points []analysis.Point
	for i := range 6 {
		flow := greatestFlow * float64(i) / 5
		points = append(points, analysis.Point{Number: i + 1, Readings: map[string]analysis.Reading{
			"flow": {Value: flow}, "dp1": {Value: 9800 * (52 - 1010*flow*flow)}, "speed": {Value: 1500 * rpm}, "power": {Value: 10e3 + 200e3*flow},
		}})
	}
	return Of(rig, analysis.EvaluateAll(rig, points), Options{})
}

// The flow, the throttled head and the valve's K are a textbook's, recomputed with SciPy. The rest is by
// hand from them: v²/(2g) is 2.311 m, and 52·r² = 52 − 14.25 gives the slowed speed.
func TestPumpInItsSystem(t *testing.T) {
	s := textbookSystem(33, 0.08)
	p := s.System.Operating[0]
	half := p.Turndowns[2]
	const ratio = 0.85203
	throttled, slowed := 10e3+200e3*0.02643, (10e3+200e3*0.02643/ratio)*ratio*ratio*ratio
	for what, pair := range map[string][2]float64{
		"flow": {p.Flow, 0.05286}, "throttled head": {half.ThrottledHead, 51.3}, "valve K": {1 + nan(half.AddedK), 25.7},
		"inlet loss": {p.Losses[0].Head, 2.311}, "outlet loss": {p.Losses[1].Head, 5 * 2.311}, "valve loss": {p.Losses[2].Head, 2.311},
		"NPSHa": {nan(p.NPSHa), 10 - 4 - 2.311}, "greatest lift": {nan(p.GreatestLift), 10 - 5 - 2.311},
		"slowed speed": {nan(half.SlowedSpeedRPM), 1500 * ratio}, "saving": {nan(half.SavingPct), 100 * (1 - slowed/throttled)},
		"system head at 0.08 m³/s": {s.System.Widest[0].SystemHead, 33 + 7*5.2935}, "NPSHa at shut-off": {s.NPSH.Points[0].Available, 6},
	} {
		if !(math.Abs(pair[0]/pair[1]-1) < 2e-3) {
			t.Errorf("%s = %g, want %g", what, pair[0], pair[1])
		}
	}
	if p.Extrapolated || half.Extrapolated {
		t.Error("both lie within the data")
	}
}

func TestSystemSaysWhatItCannotKnow(t *testing.T) {
	for want, s := range map[string]*Study{
		"it would cavitate":         textbookSystem(33, 0.08),
		"beyond the flows measured": textbookSystem(33, 0.04),
		"would meet far beyond":     textbookSystem(33, 0.01),
		"gives less head":           textbookSystem(60, 0.08),
		"it has no head curve":      textbookSystem(33, 0),
	} {
		if !slices.ContainsFunc(s.Conclusions, func(r Remark) bool { return r.Topic == TopicSystem && strings.Contains(r.Text, want) }) {
			t.Errorf("no %q in %v", want, s.Conclusions)
		}
		if _, err := json.Marshal(s); err != nil {
			t.Errorf("%s: %v", want, err)
		}
	}
}
