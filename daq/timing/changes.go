package timing

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

const (
	// What a change must explain, in units of the noise's variance, to be cut off an
	// end, and to be flagged. Noise alone seldom reaches 14.
	suspicious = 14
	certain    = 30
	// straightness is the RMS departure from a line, as a share of the rise, that is
	// too slight to flag. A flow that changes by 0.4 % halfway makes this much.
	straightness = 3e-4
	// A scale slower than this, in seconds a reading, can show slosh as a slow swing.
	aliasing = 0.3
)

// A change is a step or a bend that the model lacks.
type change struct {
	at       float64 // s
	size     float64 // kg, of a step
	explains float64 // the fall in the sum of squares if the model had it
}

// strongestChanges tries a step and a bend at every reading. A new term z explains
// (z·r)² / (z·z − bᵀ(XᵀX)⁻¹b), where b = Xᵀz; running sums from the end give each in turn.
func (f *fit) strongestChanges() (step, bend change) {
	p := f.terms()
	rows, rowsX, hinge := make([]float64, p), make([]float64, p), make([]float64, p)
	var n, sumX, sumXX, sumR, sumRX float64
	for i := len(f.series) - 1; i > 0; i-- {
		if f.outlier[i] {
			continue
		}
		t, r := f.series[i].t, f.residuals[i]
		x := f.place(t)
		floats.Add(rows, f.design.RawRowView(i))
		floats.AddScaled(rowsX, x, f.design.RawRowView(i))
		n, sumX, sumXX, sumR, sumRX = n+1, sumX+x, sumXX+x*x, sumR+r, sumRX+r*x

		if free := n - f.absorbed(rows); free > 0.1 && sumR*sumR/free > step.explains {
			step = change{at: t, size: sumR / free, explains: sumR * sumR / free}
		}
		floats.AddScaledTo(hinge, rowsX, -x, rows)
		along := sumRX - x*sumR
		if free := sumXX - 2*x*sumX + n*x*x - f.absorbed(hinge); free > 1e-6 && along*along/free > bend.explains {
			bend = change{at: t, explains: along * along / free}
		}
	}
	return step, bend
}

// absorbed is bᵀ(XᵀX)⁻¹b: how much of a new term the present ones can imitate.
func (f *fit) absorbed(b []float64) float64 {
	upper := f.inverse.RawSymmetric()
	var sum float64
	for j, x := range b {
		row := upper.Data[j*upper.Stride:][:len(b)]
		sum += x * (row[j]*x + 2*floats.Dot(row[j+1:], b[j+1:]))
	}
	return sum
}

// tolerance is the mean square departure from a line that is too slight to flag.
func (f *fit) tolerance() float64 {
	departure := straightness * f.slope() * f.duration()
	if f.period() > aliasing {
		departure *= 6
	}
	return math.Pow(max(departure, f.resolution()/3), 2)
}

// matters reports whether a change is both beyond the noise and large enough to care about.
func (f *fit) matters(c change) bool {
	return f.used >= fewSamples/2 && c.explains > certain*f.scatter && c.explains > f.tolerance()*float64(f.used)
}

// isSharp reports whether a step happens at once. A spell of slower flow also
// leaves the line lower, but by degrees.
func (f *fit) isSharp(step change) bool {
	reach := max(0.7, 2*f.period())
	i := f.index(step.at)
	// The step may lie anywhere among the outliers just before it.
	previous := i - 1
	for previous > 0 && f.outlier[previous] {
		previous--
	}
	var before, after []float64
	for t, r := range f.kept {
		if t >= step.at && t <= step.at+reach {
			after = append(after, r)
		} else if t < step.at && t >= f.series[previous].t-reach {
			before = append(before, r)
		}
	}
	return len(before) > 1 && len(after) > 1 && (quantile(after, 0.5)-quantile(before, 0.5))/step.size > 0.7
}

// wanders reports a flow that swings to and fro, which no single bend describes.
func (f *fit) wanders() bool {
	if f.used < 2*fewSamples {
		return false
	}
	variance, _ := spread(f.keptResiduals())
	power := f.slowPower()
	size := power * slowWaves / float64(f.used) / f.tolerance()
	// A large swing raises the scatter too, but lies mostly in the slow waves.
	return size > 4 && power > certain*f.scatter || size > 50 && power*slowWaves > 0.7*variance*float64(f.used)
}

// partSlopes is the slope in each of up to six equal parts, free of steps and slosh.
func (f *fit) partSlopes() []float64 {
	var times, residuals []float64
	for t, r := range f.kept {
		times, residuals = append(times, t), append(residuals, r)
	}
	slopes := make([]float64, min(6, max(f.used/4, 1)))
	for i := range slopes {
		from, to := i*f.used/len(slopes), (i+1)*f.used/len(slopes)
		_, slope := stat.LinearRegression(times[from:to], residuals[from:to], nil, false)
		slopes[i] = f.slope() + slope
	}
	return slopes
}
