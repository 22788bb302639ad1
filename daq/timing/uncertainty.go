package timing

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// slowWaves is how many of the slowest cosines measure the noise that bends a slope.
const slowWaves = 8

// u95 is the slope's uncertainty at 95 %: that of least squares, widened when the
// residuals are correlated, as behind a scale's filter.
func (f *fit) u95() float64 {
	freedom := float64(f.used - f.terms())
	variance, inflation := spread(f.keptResiduals())
	variance = max(variance*float64(f.used)/freedom, f.resolution()*f.resolution()/12) * inflation
	freedom = max(freedom/inflation, 1)
	// White noise has twice its variance in the slow waves once in 25 fills.
	if slow := f.slowPower(); f.used >= fewSamples && (slow > 2*variance || inflation > 1.5) {
		variance, freedom = max(slow, variance), min(freedom, slowWaves)
	}
	student := distuv.StudentsT{Sigma: 1, Nu: freedom}.Quantile(0.975)
	// No scale is better than a part in a million, even if its readings lie on a line.
	return max(student*math.Sqrt(variance*f.inverse.At(1, 1))*2/f.duration(), 1e-6*f.slope())
}

// spread returns the mean square of residuals, and the factor (1+ρ)/(1−ρ) by which
// their correlation ρ from one to the next raises the variance of a mean.
func spread(residuals []float64) (variance, inflation float64) {
	var squares, products float64
	for i, r := range residuals {
		squares += r * r
		if i > 0 {
			products += r * residuals[i-1]
		}
	}
	if squares == 0 {
		return 0, 1
	}
	rho := min(max(products/squares, 0), 0.98)
	return squares / float64(len(residuals)), (1 + rho) / (1 - rho)
}

// slowPower is the residuals' mean power in the slowest waves that a line cannot
// imitate. For white noise it is the variance.
func (f *fit) slowPower() float64 {
	var sums [slowWaves]float64
	for t, r := range f.kept {
		first := math.Cos(math.Pi * (f.place(t) + 1) / 2)
		previous, wave := 1.0, first
		for k := range sums {
			previous, wave = wave, 2*first*wave-previous
			sums[k] += r * wave
		}
	}
	var power float64
	for _, sum := range sums {
		power += 2 * sum * sum / float64(f.used)
	}
	return power / slowWaves
}
