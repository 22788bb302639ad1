package analysis

import (
	"math"
	"math/rand/v2"
	"testing"
)

// Each series has a true mean of zero, which the interval should hold 95 times in 100.
func TestSummarizeCoversTheTrueMean(t *testing.T) {
	const repeats = 600
	for _, c := range []struct {
		name               string
		samples, hold      int
		rho, white, ripple float64
	}{
		{name: "white", samples: 200},
		{name: "three samples", samples: 3},
		{name: "twenty samples, filtered", samples: 20, rho: 0.6},
		{name: "filtered", samples: 200, rho: 0.9},
		{name: "wandering", samples: 200, rho: 0.97},
		{name: "wandering under white noise", samples: 200, rho: 0.95, white: 2},
		{name: "polled faster than it converts", samples: 200, hold: 10},
		{name: "rippling", samples: 200, rho: 0.5, ripple: 2},
	} {
		random := rand.New(rand.NewPCG(1, 2))
		covered, series := 0, make([]float64, c.samples)
		for range repeats {
			state, phase := random.NormFloat64(), 2*math.Pi*random.Float64()
			for i := range series {
				if i%max(c.hold, 1) == 0 {
					state = c.rho*state + math.Sqrt(1-c.rho*c.rho)*random.NormFloat64()
				}
				series[i] = state + c.white*random.NormFloat64() + c.ripple*math.Sin(0.5*float64(i)+phase)
			}
			if mean, limit, _ := Summarize(series); math.Abs(mean) <= limit {
				covered++
			}
		}
		share := float64(covered) / repeats
		t.Logf("%s: %.1f %%", c.name, 100*share)
		if share < 0.90 || share > 0.995 {
			t.Errorf("%s: the interval holds the truth %.1f %% of the time", c.name, 100*share)
		}
	}
}

func TestSummarizeShortAndConstantSeries(t *testing.T) {
	if _, _, ok := Summarize(nil); ok {
		t.Error("no samples gave a mean")
	}
	if mean, random, ok := Summarize([]float64{0.1, 0.1, 0.1}); mean != 0.1 || random != 0 || !ok {
		t.Errorf("a constant gave %g ± %g", mean, random)
	}
	// For 1, 2, 6 the textbook's t·s/√n is 4.3027 × 2.6458 / √3.
	if mean, random, _ := Summarize([]float64{1, 2, 6}); mean != 3 || math.Abs(random-6.5724) > 1e-4 {
		t.Errorf("got %g ± %g", mean, random)
	}
}
