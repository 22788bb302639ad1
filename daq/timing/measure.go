package timing

import (
	"math"
	"slices"
)

const (
	// Times in seconds.
	shortestRise  = 2.5
	shortestWhole = 1.8 // will do for a clean rise to the target
	opening       = 1.2 // for the jet's force and the scale's filter to settle

	// Masses as shares of the target.
	leastGain = 0.05
	nearlyAll = 0.98

	fewSamples = 20
	gapShare   = 0.25 // of the fitted interval
	noisyShare = 0.01 // of the flow
)

// measure fits a rise, given from knee to knee. It is false for what is too slight to be a fill.
func (tm *Timer) measure(run series) (Fill, bool) {
	if len(run) < 3 || run.duration() < shortestWhole {
		return Fill{}, false
	}
	steady := steadyPart(run, tm.chord())
	early := steady.trend(steady[0].t, steady[0].t+steady.duration()/3).median
	full := run[0].t + tm.chord() + tm.target/max(min(early, tm.rate), 0)
	f, ok := fitRise(steady.conversions(), tm.rate, full)
	if !ok || !(f.slope() > 0) {
		return Fill{}, false
	}
	flow, u95 := f.slope(), f.u95()
	flags := f.flags()
	if slices.Contains(flags, Unsteady) {
		parts := f.partSlopes()
		u95 = max(u95, (slices.Max(parts)-slices.Min(parts))/2)
	}
	gained := gain(run, f.series, flow)
	if gained < leastGain*tm.target || math.IsNaN(u95) || (u95 > flow/4 && gained < tm.target/2) {
		return Fill{}, false
	}
	// Someone who steps on the scale makes a rise too, but one that is steeper in its middle.
	clean := gained >= enough*tm.target && u95 < 3*noisyShare*flow && flow*run.duration() < 1.4*gained
	if run.duration() < shortestRise && !clean {
		return Fill{}, false
	}
	if gained < nearlyAll*tm.target {
		flags = slices.Insert(flags, 0, Short)
	}
	if u95 > noisyShare*flow && !slices.Contains(flags, Unsteady) {
		flags = append(flags, Noisy)
	}
	return Fill{
		Start: tm.origin + seconds(f.series[0].t), End: tm.origin + seconds(f.last().t),
		Joined:   run[0].t < tm.chord() && run.at(run[0].t+tm.chord()/2)-run[0].m > flow*tm.chord()/8,
		Gained:   gained,
		MassFlow: flow, MassFlowU95: u95,
		FillTime: tm.target / flow, FillTimeU95: tm.target / flow * u95 / flow,
		Samples: f.used,
		Flags:   flags,
	}, true
}

// steadyPart leaves out the opening and the closing. A run's ends lie up to a chord
// outside its knees.
func steadyPart(run series, chord float64) series {
	most := run.duration() / 4
	inner := run[1 : len(run)-1]
	for _, part := range []series{inner.between(run[0].t+min(chord+opening, most), run.last().t-min(chord+0.1, most)), inner} {
		if len(part) >= 3 {
			return part
		}
	}
	return run
}

// gain is the rise over the fitted part, and what the readings show before and after
// it, as far as the flow can account for that.
func gain(run, fitted series, flow float64) float64 {
	first, last := fitted[0], fitted.last()
	var before, after float64
	for _, r := range run {
		if r.t < first.t {
			before = max(before, min(first.m-r.m, 1.5*flow*(first.t-r.t)))
		} else if r.t > last.t {
			after = max(after, min(r.m-last.m, 1.5*flow*(r.t-last.t)))
		}
	}
	return before + flow*fitted.duration() + after
}

// flags are the doubts that the fit itself raises.
func (f *fit) flags() []Flag {
	var flags []Flag
	if f.bent {
		flags = append(flags, Unsteady)
	}
	if len(f.steps) > 0 {
		flags = append(flags, Step)
	}
	if f.bent && dips(f.partSlopes()) {
		flags = append(flags, Leak)
	}
	if f.used < fewSamples {
		flags = append(flags, FewSamples)
	}
	if f.silence() > gapShare*f.duration() {
		flags = append(flags, Gap)
	}
	return flags
}

// dips reports whether the slopes keep to one level but for some well below it.
func dips(slopes []float64) bool {
	least, usual, most := quantile(slopes, 0), quantile(slopes, 0.6), quantile(slopes, 1)
	return usual-least > 0.03*usual && most-usual < (usual-least)/4
}

// silence is the time spent in gaps of over a second and five usual periods.
func (s series) silence() float64 {
	gaps := make([]float64, len(s)-1)
	for i := range gaps {
		gaps[i] = s[i+1].t - s[i].t
	}
	long := max(1, 5*quantile(gaps, 0.5))
	var total float64
	for _, gap := range gaps {
		if gap > long {
			total += gap
		}
	}
	return total
}
