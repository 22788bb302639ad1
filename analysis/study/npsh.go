package study

import (
	"cmp"
	"slices"
)

const (
	// A cavitation test is three or more points within seriesWidth of one flow, over which
	// NPSH falls by seriesFall of itself.
	seriesWidth = 0.05
	seriesFall  = 0.25
	headDrop    = 0.03
)

func (w *work) checkNPSH() {
	n := &NPSH{Series: []NPSHSeries{}}
	for i := range w.Curves {
		var measured []NPSHPoint
		for j := range w.Curves[i].Results {
			r := &w.Curves[i].Results[j]
			available := r.NPSHa
			if !available.Known() {
				available = w.npshFromPiping(r)
			}
			if !available.Known() {
				continue
			}
			required := npshRequired(w.requirement, r)
			p := NPSHPoint{
				Point: r.Number, Curve: r.Curve, Flow: nan(r.Flow.Value), Head: nan(r.Head.Value), HeadU95: r.Head.U95,
				Available: nan(available), AvailableU95: r.NPSHaU95, Required: required, Margin: some(nan(available) - nan(required)), Measured: r.NPSHa.Known(),
				FlowU95: r.Flow.U95,
			}
			if n.Points = append(n.Points, p); p.Measured && p.Flow > 0 {
				measured = append(measured, p)
			}
		}
		slices.SortStableFunc(measured, func(a, b NPSHPoint) int { return cmp.Compare(a.Flow, b.Flow) })
		n.Series = append(n.Series, findSeries(measured)...)
	}
	if len(n.Points) == 0 {
		w.omit(TopicNPSH, "NPSH takes a suction pressure, or a [system] with its suction lift in the rig file.")
		return
	}
	w.NPSH = n
	w.concludeMargin()
	w.concludeSeries()
}

// findSeries takes points in order of flow. It tries the most crowded band of flow, and then those on either side.
func findSeries(points []NPSHPoint) []NPSHSeries {
	first, end := 0, 0
	for from, to := 0, 0; to < len(points); to++ {
		for points[to].Flow > points[from].Flow*(1+seriesWidth) {
			from++
		}
		if to+1-from >= end-first {
			first, end = from, to+1
		}
	}
	if end-first < 3 {
		return nil
	}
	series, ok := newSeries(points[first:end])
	if !ok {
		return slices.Concat(findSeries(points[:first]), findSeries(points[end:]))
	}
	// Once the head breaks down the flow falls too. Throttling would raise both head and NPSH.
	last := series.Points[len(series.Points)-1]
	for first > 0 && points[first-1].Available < last.Available && points[first-1].Head < series.FullHead {
		first--
		series.Points = append(series.Points, points[first])
	}
	series.findDrop()
	return slices.Concat(findSeries(points[:first]), []NPSHSeries{series}, findSeries(points[end:]))
}

func byFallingNPSH(a, b NPSHPoint) int { return cmp.Compare(b.Available, a.Available) }

func newSeries(points []NPSHPoint) (NPSHSeries, bool) {
	points = slices.SortedStableFunc(slices.Values(points), byFallingNPSH)
	top, bottom := points[0], points[len(points)-1]
	return NPSHSeries{Curve: top.Curve, Flow: top.Flow, Points: points, FullHead: top.Head},
		top.Head > 0 && top.Available > 0 && bottom.Available < (1-seriesFall)*top.Available
}

// findDrop interpolates after the last point above the threshold, so that an earlier stray one does not count.
func (s *NPSHSeries) findDrop() {
	slices.SortStableFunc(s.Points, byFallingNPSH)
	threshold := (1 - headDrop) * s.FullHead
	for i := len(s.Points) - 1; i > 0 && s.Points[i].Head <= threshold; i-- {
		if above, below := s.Points[i-1], s.Points[i]; above.Head > threshold {
			s.NPSH3 = some(below.Available + (above.Available-below.Available)*(threshold-below.Head)/(above.Head-below.Head))
		}
	}
}

func (w *work) concludeMargin() {
	points := w.NPSH.Points
	judged := slices.DeleteFunc(slices.Clone(points), func(p NPSHPoint) bool { return !p.Margin.Known() })
	if len(judged) == 0 {
		least := slices.MaxFunc(points, byFallingNPSH)
		w.conclude(TopicNPSH, "NPSH available is least at point %d: %s.", least.Point, w.say.head(least.Available))
		w.omit(TopicNPSH, "A margin takes the NPSH required at these flows, under [pump] in the rig file or in the maker's data.")
		return
	}
	least := slices.MinFunc(judged, func(a, b NPSHPoint) int { return cmp.Compare(nan(a.Margin), nan(b.Margin)) })
	verdict := "no cavitation is expected"
	switch margin := nan(least.Margin); {
	case margin < 0:
		verdict = "the pump cavitates there"
	case margin < w.Rig.Limits.NPSHMargin:
		verdict = "too little to be safe from cavitation"
	case len(judged) < len(points):
		verdict += " within the flows for which the NPSH required is known"
	}
	w.conclude(TopicNPSH, "The NPSH margin is least at point %d, with %s available and %s required: %s.",
		least.Point, w.say.head(least.Available), w.say.head(nan(least.Required)), verdict)
}

func (w *work) concludeSeries() {
	if len(w.NPSH.Series) == 0 {
		w.omit(TopicNPSH, "The NPSH at which head drops 3 % takes three or more points at one flow, with the suction pressure lowered in steps.")
	}
	for _, s := range w.NPSH.Series {
		if npsh, ok := s.NPSH3.Get(); ok {
			w.conclude(TopicNPSH, "%s: at %s, head drops 3 %% from %s at an NPSH of %s.", s.Curve, w.say.flow(s.Flow), w.say.head(s.FullHead), w.say.head(npsh))
		} else {
			w.conclude(TopicNPSH, "%s: at %s, head has not dropped 3 %% at the lowest NPSH tested, %s.", s.Curve, w.say.flow(s.Flow), w.say.head(s.Points[len(s.Points)-1].Available))
		}
	}
}
