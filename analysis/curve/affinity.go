package curve

import "math"

// A Duty is a pump's operating point.
type Duty struct {
	Flow, Head, Power, NPSH float64
}

// Homologous moves a duty to a geometrically similar pump, given the new speed and diameter over
// the old: Q ∝ N·D³, H and NPSH ∝ N²·D², P ∝ N³·D⁵.
func (d Duty) Homologous(speedRatio, diameterRatio float64) Duty {
	flow := speedRatio * diameterRatio * diameterRatio * diameterRatio
	head := speedRatio * speedRatio * diameterRatio * diameterRatio
	return Duty{d.Flow * flow, d.Head * head, d.Power * flow * head, d.NPSH * head}
}

// Trimmed moves a duty to a turned-down impeller in the same casing: Q ∝ N·D, H ∝ N²·D²,
// P ∝ N³·D³. The eye is not cut, so NPSH follows speed alone.
func (d Duty) Trimmed(speedRatio, diameterRatio float64) Duty {
	tip := speedRatio * diameterRatio
	return Duty{d.Flow * tip, d.Head * tip * tip, d.Power * tip * tip * tip, d.NPSH * speedRatio * speedRatio}
}

// AtSpeed is a head curve moved to another speed, given the new speed over the old.
func AtSpeed(pump Curve, speedRatio float64) Curve {
	return scaled{pump, speedRatio, speedRatio * speedRatio}
}

type scaled struct {
	Curve
	flow, head float64
}

func (s scaled) At(flow float64) float64 { return s.head * s.Curve.At(flow/s.flow) }

func (s scaled) Range() (low, high float64) {
	low, high = s.Curve.Range()
	return low * s.flow, high * s.flow
}

// SpecificSpeed is Ω·√Q / (gH)^¾, without dimension, for a duty at best efficiency.
func SpecificSpeed(speed, flow, head, gravity float64) float64 {
	return speed * math.Sqrt(flow) / math.Pow(gravity*head, 0.75)
}

// SpecificSpeedUS is N·√Q / H^¾ in rpm, US gallons a minute and feet. It takes SI.
func SpecificSpeedUS(speed, flow, head float64) float64 {
	const rpm, gpm, foot = math.Pi / 30, 3.785411784e-3 / 60, 0.3048
	return speed / rpm * math.Sqrt(flow/gpm) / math.Pow(head/foot, 0.75)
}
