package system

import "math"

// The Reynolds numbers between which flow in a pipe is neither surely laminar nor surely turbulent.
const (
	laminarLimit   = 2300
	turbulentLimit = 4000
)

// A Regime is the kind of flow in a pipe.
type Regime string

// The regimes. In transitional flow no friction factor is reliable.
const (
	Laminar      Regime = "laminar"
	Transitional Regime = "transitional"
	Turbulent    Regime = "turbulent"
)

// RegimeAt names the flow at a Reynolds number.
func RegimeAt(reynolds float64) Regime {
	switch {
	case reynolds < laminarLimit:
		return Laminar
	case reynolds < turbulentLimit:
		return Transitional
	}
	return Turbulent
}

// Velocity is v = Q/A in a round pipe.
func Velocity(flow, bore float64) float64 { return flow / (math.Pi / 4 * bore * bore) }

// FrictionFactor is Darcy's f, which is four times Fanning's: 64/Re below Re 2300, and from there
// Colebrook's 1/√f = −2·log₁₀(ε/(3.7·D) + 2.51/(Re·√f)).
//
// It is NaN unless Re is above zero and the relative roughness ε/D is from 0 to 0.1.
func FrictionFactor(reynolds, relativeRoughness float64) float64 {
	switch {
	case !(reynolds > 0 && relativeRoughness >= 0 && relativeRoughness <= 0.1*(1+1e-9)):
		return math.NaN()
	case reynolds < laminarLimit:
		return 64 / reynolds
	}
	// Each substitution gains nearly a digit or more.
	inverseRoot := 7.0
	for range 40 {
		previous := inverseRoot
		inverseRoot = -2 * math.Log10(relativeRoughness/3.7+2.51*inverseRoot/reynolds)
		if math.Abs(inverseRoot-previous) < 1e-13 {
			break
		}
	}
	return 1 / (inverseRoot * inverseRoot)
}

// ContractionK is 0.5·(1 − d²/D²), the loss coefficient of a sudden contraction, on the velocity
// in the smaller bore d. The bores may come in either order.
func ContractionK(bore, otherBore float64) float64 { return 0.5 * areaLost(bore, otherBore) }

// ExpansionK is (1 − d²/D²)², and otherwise as [ContractionK].
func ExpansionK(bore, otherBore float64) float64 { return math.Pow(areaLost(bore, otherBore), 2) }

func areaLost(a, b float64) float64 { return 1 - math.Pow(min(a, b)/max(a, b), 2) }
