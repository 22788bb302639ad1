package analysis

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"pumpdaq/analysis/internal/stats"
)

// Summarize gives the mean of an instrument's samples, taken in order at a roughly even rate, and
// the random part of its uncertainty at 95 %. ok is false with no sample; one sample shows no scatter.
//
// Neighbouring samples resemble each other, so s/√n would be far too small. The variance of a mean
// is set by the noise at the lowest frequencies, and is taken from the slowest few cosines of the
// series (the equal-weighted cosine estimator), each of which gives one degree of freedom.
func Summarize(samples []float64) (mean, random float64, ok bool) {
	if len(samples) == 0 {
		return 0, 0, false
	}
	// Measuring from the first sample makes a constant series come out exactly.
	for _, x := range samples {
		mean += x - samples[0]
	}
	mean = samples[0] + mean/float64(len(samples))
	if len(samples) > 1 {
		random = randomLimit(blockMeans(samples, mean))
	}
	return mean, random, Some(mean).Known() && Some(random).Known()
}

const (
	summaryBlocks  = 16
	summaryCosines = 5
	// A correlation between blocks above this cannot be told from drift.
	greatestCorrelation = 0.95
)

// blockMeans shortens a series to the means of consecutive blocks, less the overall mean.
func blockMeans(samples []float64, mean float64) []float64 {
	n := int64(len(samples))
	blocks := make([]float64, min(n, summaryBlocks))
	for i := range blocks {
		block := samples[int64(i)*n/int64(len(blocks)) : int64(i+1)*n/int64(len(blocks))]
		for _, x := range block {
			blocks[i] += (x - mean) / float64(len(block))
		}
	}
	return blocks
}

func randomLimit(blocks []float64) float64 {
	n, cosines := float64(len(blocks)), min(summaryCosines, len(blocks)-1)
	rho := neighbourCorrelation(blocks)
	power := 0.0
	for j := 1; j <= cosines; j++ {
		omega, amplitude := math.Pi*float64(j)/n, 0.0
		for i, x := range blocks {
			amplitude += x * math.Cos(omega*(float64(i)+0.5))
		}
		// Correlated noise is stronger at zero frequency than at omega, by this ratio in an AR(1) process.
		rise := (1 - 2*rho*math.Cos(omega) + rho*rho) / ((1 - rho) * (1 - rho))
		power += 2 / n * amplitude * amplitude * rise
	}
	return stats.StudentT(cosines) * math.Sqrt(power/float64(cosines)/n)
}

// neighbourCorrelation is the autocorrelation at lag one, with its bias in short series removed.
func neighbourCorrelation(x []float64) float64 {
	const fewest = 8
	if len(x) < fewest {
		return 0
	}
	mean, sum, squares := stat.Mean(x, nil), 0.0, 0.0
	for i := range x {
		squares += (x[i] - mean) * (x[i] - mean)
		if i > 0 {
			sum += (x[i] - mean) * (x[i-1] - mean)
		}
	}
	if squares == 0 {
		return 0
	}
	rho := sum / squares
	rho += (1 + 3*rho) / float64(len(x))
	return min(max(rho, 0), greatestCorrelation)
}
