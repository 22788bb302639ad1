package water

import (
	"math"
	"testing"
)

// The expected values are those of IAPWS-95 and IAPWS 2008, computed with the Python package iapws.
func TestAgainstIAPWS(t *testing.T) {
	for _, want := range []struct{ celsius, density, viscosity, vapour float64 }{
		{5, 999.967, 1.5182e-3, 872.6},
		{10, 999.702, 1.3059e-3, 1228.2},
		{20, 998.207, 1.0016e-3, 2339.3},
		{25, 997.048, 0.8900e-3, 3169.9},
		{37.78, 993.048, 0.6810e-3, 6553.5},
		{60, 983.196, 0.4660e-3, 19946},
		{80, 971.790, 0.3541e-3, 47415},
	} {
		got, err := At(want.celsius + Freezing)
		if err != nil {
			t.Fatal(err)
		}
		if math.Abs(got.Density/want.density-1) > 1e-5 ||
			math.Abs(got.Viscosity/want.viscosity-1) > 2e-4 ||
			math.Abs(got.VapourPressure/want.vapour-1) > 2e-4 {
			t.Errorf("got %+v, want %+v", got, want)
		}
	}
}

func TestIceAndSteamAreRefused(t *testing.T) {
	for _, kelvin := range []float64{20, 273, 374, math.NaN(), math.Inf(1)} {
		if got, err := At(kelvin); err == nil {
			t.Errorf("%g K gave %+v", kelvin, got)
		}
	}
}
