package curve

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"
)

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance*math.Abs(want)) {
		t.Errorf("%s is %.8g, want %.8g", what, got, want)
	}
}

// The readings are from the ENGR30002 pump lab, 2020, in L/min and kPa. The fits are SciPy's
// curve_fit, and the bands t·√(gᵀCg) from its covariance.
func TestPowerLawMatchesSciPy(t *testing.T) {
	for _, c := range []struct {
		flows, pressures                    []float64
		a, b, c, sse, aSE, bSE, cSE, band10 float64
	}{
		{[]float64{20.20, 18.18, 14.66, 11.96, 8.74, 7.15, 5.64, 3.65, 0.66, 0}, []float64{11, 15, 17, 19, 21, 23, 25, 27, 29, 30},
			3.06051, -0.103581, 0.956079, 0.0427863, 0.0616056, 0.0299451, 0.0926842, 0.0811555},
		{[]float64{30.30, 25.97, 23.30, 21.13, 19.76, 17.15, 14.90, 12.80, 10.10, 7.90, 4.80, 2.20, 0}, []float64{24, 26, 28, 30, 32, 34, 36, 38, 40, 42, 44, 46, 48},
			4.90809, -0.0803514, 1.014747, 0.0320597, 0.0464005, 0.0144856, 0.0513853, 0.0515696},
		{[]float64{37.87, 34.96, 31.34, 28.40, 25.97, 23.30, 20.65, 16.23, 11.80, 8.41, 2.75, 0}, []float64{34, 36, 38, 40, 42, 44, 46, 48, 50, 52, 54, 56},
			5.66652, -0.0240688, 1.242553, 0.0186590, 0.0351020, 0.00517304, 0.0580767, 0.0442610},
	} {
		var heads, siFlows []float64
		for i, pressure := range c.pressures {
			heads, siFlows = append(heads, pressure*1000/(998.21*9.8)), append(siFlows, c.flows[i]/60000)
		}
		fit, err := FitPowerLaw(c.flows, heads)
		inSI, errSI := FitPowerLaw(siFlows, heads)
		if err := errors.Join(err, errSI); err != nil {
			t.Fatal(err)
		}
		near(t, "a", fit.A, c.a, 1e-5)
		near(t, "b", fit.B, c.b, 1e-5)
		near(t, "c", fit.C, c.c, 1e-5)
		near(t, "SSE", fit.SSE, c.sse, 1e-5)
		near(t, "a's error", fit.AError.Or(0), c.aSE, 1e-4)
		near(t, "b's error", fit.BError.Or(0), c.bSE, 1e-4)
		near(t, "c's error", fit.CError.Or(0), c.cSE, 1e-4)
		near(t, "the band", fit.Band(10).Or(0), c.band10, 1e-4)
		near(t, "b in SI", inSI.B, c.b*math.Pow(60000, c.c), 1e-4)
	}
}

// The expected values are NumPy's polyfit.
func TestHeadThatFirstRisesTakesAPolynomial(t *testing.T) {
	fits, err := FitHead([]float64{0, 1, 2, 3, 4, 5, 6}, []float64{20.0, 20.9, 21.1, 20.3, 18.9, 16.4, 13.2})
	parabola, ok := fits.Best().(*Polynomial)
	if err != nil || !ok || len(parabola.Coefficients) != 3 {
		t.Fatalf("got %#v, %v", fits.Best(), err)
	}
	for i, want := range [][2]float64{{19.97619048, 0.0538748}, {1.38571429, 0.042056}, {-0.41904762, 0.00673435}} {
		near(t, "a coefficient", parabola.Coefficients[i], want[0], 1e-7)
		near(t, "its error", parabola.Errors[i].Or(0), want[1], 1e-5)
	}
	near(t, "the band", parabola.Band(2.5).Or(0), 0.0968174, 1e-5)
	peak, inside := Peak(parabola)
	if near(t, "the peak", peak, 1.38571429/(2*0.41904762), 1e-6); !inside {
		t.Error("the peak lies inside the data")
	}
}

func TestExactCurvesAreRecovered(t *testing.T) {
	var flows, heads, efficiencies []float64
	for i := range 8 {
		q := 0.001 * float64(i)
		flows, heads, efficiencies = append(flows, q), append(heads, 22-3e5*q*q), append(efficiencies, 250*q-1e4*q*q-2e6*q*q*q)
	}
	fits, _ := FitHead(flows, heads)
	law, ok := fits.Best().(*PowerLaw)
	if !ok {
		t.Fatalf("the best fit is %#v", fits.Best())
	}
	near(t, "b", law.B, -3e5, 1e-6)
	near(t, "c", law.C, 2, 1e-7)
	cubic, err := FitThroughOrigin(flows, efficiencies)
	if err != nil || len(cubic.Coefficients) != 4 || cubic.At(0) != 0 || !Covers(cubic, 0) {
		t.Fatalf("got %+v, %v", cubic, err)
	}
	near(t, "the cubic term", cubic.Coefficients[3], -2e6, 1e-8)
}

func TestBandCoversTheTruth(t *testing.T) {
	const repeats = 400
	random, covered := rand.New(rand.NewPCG(1, 2)), 0
	truth := func(q float64) float64 { return 20 - 0.1*math.Pow(q, 2.3) }
	for range repeats {
		var flows, heads []float64
		for q := range 8 {
			flows, heads = append(flows, float64(q)), append(heads, truth(float64(q))+0.1*random.NormFloat64())
		}
		if fit, err := FitPowerLaw(flows, heads); err == nil && math.Abs(fit.At(4.5)-truth(4.5)) <= fit.Band(4.5).Or(0) {
			covered++
		}
	}
	near(t, "coverage", float64(covered)/repeats, 0.95, 0.035)
}

func TestAFitThatFailsSaysWhy(t *testing.T) {
	for name, c := range map[string]struct {
		flows, heads []float64
		want         error
	}{
		"no points":     {nil, nil, ErrTooFewPoints},
		"two flows":     {[]float64{0, 1, 1, 0}, []float64{5, 4, 4.1, 5.1}, ErrTooFewPoints},
		"level":         {[]float64{0, 1, 2, 3}, []float64{5, 5, 5, 5}, ErrNoConvergence},
		"a cliff":       {[]float64{0, 1, 2.99, 3}, []float64{5, 5, 5, 1}, ErrNoConvergence},
		"up, then down": {[]float64{0, 1, 2}, []float64{5, 6, 4}, ErrNoConvergence},
	} {
		if _, err := FitPowerLaw(c.flows, c.heads); !errors.Is(err, c.want) {
			t.Errorf("%s: got %v, want %v", name, err, c.want)
		}
	}
	for _, flows := range [][]float64{{0, 1, math.NaN()}, {0, 1, math.Inf(1)}, {-1, 1, 2}, {0, 1}} {
		if _, err := FitHead(flows, []float64{3, 2, 1}); err == nil {
			t.Errorf("the flows %v were fitted", flows)
		}
	}
}

func TestThreePointsGiveNoErrors(t *testing.T) {
	fit, err := FitPowerLaw([]float64{0, 1, 2}, []float64{10, 9, 6})
	if err != nil || fit.CError.Known() || fit.Band(1).Known() {
		t.Fatalf("got %+v, %v", fit, err)
	}
	near(t, "c", fit.C, 2, 1e-7)
}
