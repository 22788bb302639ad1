package timing

import (
	"math"
	"slices"
)

const (
	outlierSigmas = 3.7
	// Times in seconds.
	medianReach = 1.5 // either side; so a knock may last this long
	ringing     = 0.3 // left out round a knock or a step
)

// markOutliers finds knocks, splashes and late stamps. They stand out from the
// running median of the residuals, which a step or a change of flow does not.
func (f *fit) markOutliers() {
	n := len(f.series)
	f.outlier = make([]bool, n)
	reach := max(4, int(medianReach*float64(n)/f.duration()))
	local := runningMedian(f.residuals, reach)
	sizes := make([]float64, n)
	for i := range local {
		local[i] = f.residuals[i] - local[i]
		sizes[i] = math.Abs(local[i])
	}
	// Three quarters of a normal distribution lie within 1.15 sigma.
	limit := max(outlierSigmas*quantile(sizes, 0.75)/1.15, f.resolution(), 1e-5*math.Abs(f.last().m-f.series[0].m))
	if n < fewSamples {
		limit *= 3 // the scatter itself is barely known
	}
	for i, r := range f.series {
		if math.Abs(local[i]) <= limit || n < 8 {
			continue
		}
		f.outlier[i] = true
		if i > 0 && math.Abs(local[i-1]) > 2*limit {
			f.leaveOut(f.series[i-1].t-ringing/2, r.t+ringing)
		}
	}
	for _, at := range f.steps {
		f.leaveOut(at-ringing, at+ringing)
	}

	var kept []float64
	for i, r := range local {
		if !f.outlier[i] {
			kept = append(kept, r)
		}
	}
	variance, inflation := spread(kept)
	f.scatter = variance * inflation
}

func (f *fit) leaveOut(from, to float64) {
	for i := f.index(from); i < len(f.series) && f.series[i].t <= to; i++ {
		f.outlier[i] = true
	}
}

// runningMedian is the median of the values within reach places of each.
func runningMedian(values []float64, reach int) []float64 {
	medians := make([]float64, len(values))
	sorted := make([]float64, 0, 2*reach+2)
	for i := -reach; i < len(values); i++ {
		if i+reach < len(values) {
			at, _ := slices.BinarySearch(sorted, values[i+reach])
			sorted = slices.Insert(sorted, at, values[i+reach])
		}
		if i > reach {
			at, _ := slices.BinarySearch(sorted, values[i-reach-1])
			sorted = slices.Delete(sorted, at, at+1)
		}
		if i >= 0 {
			medians[i] = (sorted[len(sorted)/2] + sorted[(len(sorted)-1)/2]) / 2
		}
	}
	return medians
}
