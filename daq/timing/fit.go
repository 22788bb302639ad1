package timing

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

const (
	mostTones = 4
	mostSteps = 3
	mostTrims = 4
)

// A fit is the least-squares model of one rise:
//
//	m(t) = a + b·t + Σ steps + Σ tones (c + d·t)·sin ωt + (e + f·t)·cos ωt
//
// The terms in t let a tone of slosh grow, fade or be slightly off its frequency.
type fit struct {
	series
	steps   []float64 // s
	tones   []float64 // rad/s
	outlier []bool
	// bent says that the readings leave a straight line by more than noise explains.
	bent bool

	design       *mat.Dense   // a row a reading, a column a term
	inverse      mat.SymDense // of the normal matrix
	coefficients []float64
	residuals    []float64 // of every reading, outliers too
	used         int
	// scatter is the variance of the residuals about their running median, raised
	// for their correlation: the noise, whether or not the line is straight.
	scatter float64
}

// fitRise builds the model a term at a time, from a rough rate. Whatever happens after
// the time full, when the target was reached, may be cut off without a flag.
func fitRise(s series, rate, full float64) (*fit, bool) {
	f := &fit{series: s, residuals: make([]float64, len(s))}
	for i, r := range s {
		f.residuals[i] = r.m - rate*r.t
	}
	edge := min(max(2.5, s.duration()/12), s.duration()/5)
	head, tail := s[0].t+edge, min(s.last().t-edge, max(full, s[0].t+ampleTime/2))

	for trims := 0; ; {
		// Twice, because each solution shows the outliers more clearly.
		for range 2 {
			f.markOutliers()
			if !f.solve() {
				return nil, false
			}
		}
		step, bend := f.strongestChanges()
		if len(f.steps) < mostSteps && step.explains > bend.explains && f.matters(step) && f.isSharp(step) {
			f.steps, f.tones = append(f.steps, step.at), nil
			continue
		}
		if tone, ok := f.strongestTone(); ok {
			f.tones = append(f.tones, tone)
			continue
		}
		worst := bend
		if step.explains > bend.explains {
			worst = step
		}
		if trims < mostTrims && worst.explains > suspicious*f.scatter && f.trim(worst.at, head, tail) {
			trims++
			continue
		}
		f.bent = f.matters(worst) || f.wanders()
		return f, true
	}
}

// trim cuts off a change at time t if it is before head or after tail: a valve that
// opened or closed slowly.
func (f *fit) trim(t, head, tail float64) bool {
	const margin = 0.3 // s
	from, to := 0, len(f.series)
	switch {
	case t < head:
		// An opening dies away by degrees, so as much again goes with it.
		from = f.index(t + max(margin, t-f.series[0].t))
	case t > tail:
		to = f.index(t - margin)
	}
	if to-from == len(f.series) || to-from < fewSamples {
		return false
	}
	f.series, f.residuals, f.tones = f.series[from:to], f.residuals[from:to], nil
	f.steps = slices.DeleteFunc(f.steps, func(t float64) bool { return t <= f.series[0].t || t >= f.last().t })
	return true
}

// place maps the fitted interval's times onto -1 to 1.
func (f *fit) place(t float64) float64 { return 2*(t-f.series[0].t)/f.duration() - 1 }

func (f *fit) slope() float64 { return 2 * f.coefficients[1] / f.duration() }
func (f *fit) terms() int     { return 2 + len(f.steps) + 4*len(f.tones) }

// row appends the value of each term at time t.
func (f *fit) row(row []float64, t float64) []float64 {
	x := f.place(t)
	row = append(row, 1, x)
	for _, at := range f.steps {
		if t >= at {
			row = append(row, 1)
		} else {
			row = append(row, 0)
		}
	}
	for _, omega := range f.tones {
		sin, cos := math.Sincos(omega * (t - f.series[0].t))
		row = append(row, sin, cos, x*sin, x*cos)
	}
	return row
}

// solve fits the present terms to the readings that are not outliers.
func (f *fit) solve() bool {
	n, p, base := len(f.series), f.terms(), f.series[0].m
	cells := make([]float64, 0, n*p)
	for _, r := range f.series {
		cells = f.row(cells, r.t)
	}
	f.design = mat.NewDense(n, p, cells)

	normal, moments := make([]float64, p*p), make([]float64, p)
	f.used = 0
	for i, r := range f.series {
		if f.outlier[i] {
			continue
		}
		f.used++
		row := f.design.RawRowView(i)
		floats.AddScaled(moments, r.m-base, row)
		for j, x := range row {
			floats.AddScaled(normal[j*p+j:(j+1)*p], x, row[j:])
		}
	}
	for j := 2; j < p; j++ {
		normal[j*p+j] += 1e-8 // a tone at half the sampling rate has no sine
	}
	var factors mat.Cholesky
	f.inverse.Reset()
	if f.used <= p || !factors.Factorize(mat.NewSymDense(p, normal)) || factors.InverseTo(&f.inverse) != nil {
		return false
	}
	f.coefficients = make([]float64, p)
	mat.NewVecDense(p, f.coefficients).MulVec(&f.inverse, mat.NewVecDense(p, moments))
	for i, r := range f.series {
		f.residuals[i] = r.m - base - floats.Dot(f.coefficients, f.design.RawRowView(i))
	}
	return true
}

// kept yields the time and residual of each reading that is not an outlier.
func (f *fit) kept(yield func(t, residual float64) bool) {
	for i, r := range f.series {
		if !f.outlier[i] && !yield(r.t, f.residuals[i]) {
			return
		}
	}
}

func (f *fit) keptResiduals() []float64 {
	residuals := make([]float64, 0, f.used)
	for _, r := range f.kept {
		residuals = append(residuals, r)
	}
	return residuals
}
