package export

import (
	"math"
	"math/rand/v2"
	"strconv"
	"testing"
)

func wantAsStrconv(t *testing.T, x float64) {
	for _, digits := range []int{-1, significantDigits} {
		if got, want := string(appendFloat(nil, x, digits)), strconv.FormatFloat(x, 'g', digits, 64); got != want {
			t.Fatalf("%v to %d digits is %s, want %s", x, digits, got, want)
		}
	}
}

func TestNumbersAreWrittenAsStrconvWritesThem(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 3))
	for range 30000 {
		power := math.Pow10(random.IntN(14) - 5)
		tie := (float64(1e9+random.Int64N(9e9)) + 0.5) / 1e9 * power
		for _, x := range []float64{random.NormFloat64() * power, tie, float64(random.Int64N(2e12)) / 1e6, power * (1 - random.Float64()*1e-10)} {
			wantAsStrconv(t, x)
		}
	}
}

func FuzzNumber(f *testing.F) {
	for _, x := range []float64{0, 1e-3, -0.75, 999999.99999, 1e6, math.NaN(), math.Inf(1)} {
		f.Add(x)
	}
	f.Fuzz(wantAsStrconv)
}
