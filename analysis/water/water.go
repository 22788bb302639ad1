// Package water gives the properties of liquid water at one atmosphere, by temperature in kelvin.
package water

import (
	"fmt"
	"math"
)

// The temperatures, in kelvin, between which the properties are given, and the one assumed
// where none is measured.
const (
	Freezing = 273.15
	Boiling  = 373.15
	Room     = 293.15
)

// Properties are those of water at one temperature.
type Properties struct {
	Density        float64 // kg/m³
	Viscosity      float64 // dynamic, Pa·s
	VapourPressure float64 // Pa
}

// At returns the properties of water at a temperature from 0 to 100 °C.
func At(kelvin float64) (Properties, error) {
	const rounding = 1e-9 // 212 °F need not convert to exactly 373.15 K
	if !(kelvin >= Freezing-rounding && kelvin <= Boiling+rounding) {
		return Properties{}, fmt.Errorf("water is liquid from 0 to 100 °C, not at %.4g °C", kelvin-Freezing)
	}
	rho := density(kelvin)
	return Properties{rho, viscosity(kelvin, rho), vapourPressure(kelvin)}, nil
}

// The critical point of water.
const (
	criticalTemperature = 647.096
	criticalDensity     = 322
	criticalPressure    = 22.064e6
)

// density is Kell's equation (1975), which takes °C on the scale of 1968.
func density(kelvin float64) float64 {
	t := 1.00024 * (kelvin - Freezing)
	return polynomial(t, 999.83952, 16.945176, -7.9870401e-3, -46.170461e-6, 105.56302e-9, -280.54253e-12) /
		(1 + 16.879850e-3*t)
}

// viscosity is the IAPWS formulation of 2008, without the term that matters only near the critical point.
func viscosity(kelvin, density float64) float64 {
	t, rho := kelvin/criticalTemperature, density/criticalDensity
	dilute := 100 * math.Sqrt(t) / polynomial(1/t, 1.67752, 2.20462, 0.6366564, -0.241605)
	d := rho - 1
	dense := polynomial(1/t-1,
		polynomial(d, 0.520094, 0.222531, -0.281378, 0.161913, -0.0325372),
		polynomial(d, 0.0850895, 0.999115, -0.906851, 0.257399),
		polynomial(d, -1.08374, 1.88797, -0.772479),
		polynomial(d, -0.289555, 1.26613, -0.489837, 0, 0.0698452, 0, -0.00435673),
		polynomial(d, 0, 0, -0.257040, 0, 0, 0.00872102),
		polynomial(d, 0, 0.120573, 0, 0, 0, 0, -0.000593264))
	return 1e-6 * dilute * math.Exp(rho*dense)
}

// vapourPressure is the equation of Wagner and Pruss (1993).
func vapourPressure(kelvin float64) float64 {
	tau := 1 - kelvin/criticalTemperature
	root, cube := math.Sqrt(tau), tau*tau*tau
	sum := -7.85951783*tau + 1.84408259*tau*root - 11.7866497*cube + 22.6807411*cube*root -
		15.9618719*cube*tau + 1.80122502*cube*cube*tau*root
	return criticalPressure * math.Exp(criticalTemperature/kelvin*sum)
}

// polynomial takes its coefficients from the constant upwards.
func polynomial(x float64, coefficients ...float64) float64 {
	sum := 0.0
	for i := len(coefficients) - 1; i >= 0; i-- {
		sum = sum*x + coefficients[i]
	}
	return sum
}
