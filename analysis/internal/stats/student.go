// Package stats holds the statistics that the analysis packages share.
package stats

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/stat/distuv"
)

// StudentT is t₀.₉₇₅ for some degrees of freedom: the factor from a standard error to a limit
// at 95 %. It is NaN with none.
func StudentT(freedom int) float64 {
	if freedom < 1 {
		return math.NaN()
	}
	if table := smallSamples(); freedom <= len(table) {
		return table[freedom-1]
	}
	return quantile(freedom)
}

// The quantile is found by iteration, which would otherwise be most of the cost of a point.
var smallSamples = sync.OnceValue(func() []float64 {
	table := make([]float64, 32)
	for i := range table {
		table[i] = quantile(i + 1)
	}
	return table
})

func quantile(freedom int) float64 {
	return distuv.StudentsT{Sigma: 1, Nu: float64(freedom)}.Quantile(0.975)
}
