package study

import (
	"fmt"
	"math"
	"slices"

	"pumpdaq/analysis"
	"pumpdaq/analysis/curve"
	"pumpdaq/config"
)

func (w *work) fitCurves() {
	for _, group := range analysis.GroupByCurve(w.Results) {
		c := Curve{Name: group.Name, Results: group.Results, Points: []int{}, Notes: []string{}, HeadCurve: HeadCurve{Band: []HeadAt{}}}
		if len(c.Results) == 0 {
			c.note("It has no point to fit: each is excluded, or lacks a flow or a head.")
		} else {
			w.fitCurve(&c)
		}
		w.Curves = append(w.Curves, c)
		w.concludeCurve(&c)
	}
}

func (c *Curve) note(format string, args ...any) {
	c.Notes = append(c.Notes, fmt.Sprintf(format, args...))
}

// doubtfulFlags mark a point that probably bends its curve.
var doubtfulFlags = []string{
	analysis.FlagFlowImplausible, analysis.FlagHeadImplausible, analysis.FlagGaugesSwapped, analysis.FlagLostPrime,
	analysis.FlagEfficiencyOver100, analysis.FlagEfficiencyTooLow, analysis.FlagCavitation,
}

func (w *work) fitCurve(c *Curve) {
	first := &c.Results[0]
	c.Arrangement, c.SpeedRPM = first.Arrangement, inRPM(first.NominalSpeed)
	var doubtful []int
	mixed := false
	for i := range c.Results {
		r := &c.Results[i]
		c.Points = append(c.Points, r.Number)
		mixed = mixed || r.Arrangement != c.Arrangement || math.Abs(ratio(r.NominalSpeed, first.NominalSpeed)-1) > 1e-6
		if slices.ContainsFunc(r.Flags, func(f analysis.Flag) bool { return slices.Contains(doubtfulFlags, f.Code) }) {
			doubtful = append(doubtful, r.Number)
		}
	}
	if mixed {
		c.note("Its points differ in speed or arrangement, so they may not belong on one curve.")
	}
	if len(doubtful) > 0 {
		c.note("It includes the flagged %s, which may bend it.", pointList(doubtful))
	}

	duties := dutiesAt(c.Results, optional{})
	c.fitHeadCurve(duties)
	var err error
	if c.Power, err = fitPower(duties); err != nil {
		c.note("No power curve: %v.", err)
	}
	if c.EfficiencyPct, err = fitEfficiency(duties); err != nil {
		c.note("No efficiency curve: %v.", err)
	}
	w.findBestEfficiency(c, duties)
}

func (c *Curve) fitHeadCurve(duties []Duty) {
	var err error
	if c.HeadCurve, err = fitHead(against(duties, headOf)); err != nil {
		c.note("No head curve: %v.", err)
		return
	}
	if c.PowerLaw == nil {
		c.note("No power law: %v. A polynomial stands in.", c.PowerLawError)
	}
	if c.statistics().Freedom == 0 {
		c.note("With three points the head curve passes through each, so its errors are unknown: take a fourth.")
	}
	if low, high := c.Best().Range(); c.Best().At(high) > c.Best().At(low) {
		c.note("Head rises from end to end, as no pump's does: check the pressure's sign, and that speed was held.")
	}
}

// peakGap is the share of the greatest flow within which a point supports the peak of a fit.
const peakGap = 0.15

func (w *work) findBestEfficiency(c *Curve, duties []Duty) {
	best := bestOf(duties)
	if best < 0 {
		return
	}
	c.BestMeasured = w.bestPoint(duties, best, c.Results[best].Speed, c.Arrangement)
	c.BestMeasured.Point = c.Results[best].Number
	if c.EfficiencyPct == nil {
		return
	}
	flow, inside := curve.Peak(c.EfficiencyPct)
	peak := Duty{Flow: flow, Head: math.NaN(), ShaftPower: within(c.Power, flow),
		EfficiencyPct: some(c.EfficiencyPct.At(flow)), EfficiencyU95Pct: uncertaintyOf(c.EfficiencyPct, duties, flow, efficiencyOf, efficiencyU95Of)}
	if head := c.Best(); head != nil {
		peak.Head = head.At(flow)
	}
	c.BestEfficiency = w.bestPoint([]Duty{peak}, 0, c.speed(), c.Arrangement)
	c.BestEfficiency.AtEnd = !inside
	switch near := func(d Duty) bool {
		return d.EfficiencyPct.Known() && math.Abs(d.Flow-flow) <= peakGap*c.EfficiencyPct.MaxFlow
	}; {
	case !inside:
		c.note("Efficiency is greatest at an end of the data, so the best-efficiency point may lie beyond it.")
	case !slices.ContainsFunc(duties, near):
		c.note("No point was taken near the peak of efficiency, which rests on the fit alone: take one at about %s.", w.say.flow(flow))
	}
}

// bestOf is the index of the first duty of greatest efficiency, or −1.
func bestOf(duties []Duty) int {
	best, greatest := -1, 0.0
	for i, d := range duties {
		if efficiency := d.EfficiencyPct.Or(0); efficiency > greatest {
			best, greatest = i, efficiency
		}
	}
	return best
}

func (w *work) bestPoint(duties []Duty, best int, speed optional, arrangement config.Arrangement) *BestPoint {
	d := duties[best]
	flow, head := d.Flow, d.Head
	switch arrangement {
	case config.Series:
		head /= 2
	case config.Parallel:
		flow /= 2
	}
	flows, _ := against(duties, efficiencyOf)
	return &BestPoint{
		Flow: d.Flow, Head: some(d.Head), ShaftPower: d.ShaftPower,
		EfficiencyPct: d.EfficiencyPct.Or(0), EfficiencyU95Pct: d.EfficiencyU95Pct,
		SpecificSpeed:   some(curve.SpecificSpeed(nan(speed), flow, head, w.Rig.Gravity)),
		SpecificSpeedUS: some(curve.SpecificSpeedUS(nan(speed), flow, head)),
		AtEnd:           len(flows) > 0 && (d.Flow == slices.Min(flows) || d.Flow == slices.Max(flows)),
	}
}

func (w *work) concludeCurve(c *Curve) {
	best := c.BestEfficiency
	if best == nil {
		return
	}
	text := fmt.Sprintf("%s: the fitted efficiency peaks at %s %%, at %s", c.Name, w.say.estimate(some(best.EfficiencyPct), best.EfficiencyU95Pct), w.say.flow(best.Flow))
	if head, ok := best.Head.Get(); ok {
		text += " and " + w.say.head(head)
	}
	if speed, ok := best.SpecificSpeed.Get(); ok {
		text += fmt.Sprintf("; specific speed %s (%.0f in rpm, gpm and ft)", w.say.number(speed), nan(best.SpecificSpeedUS))
	}
	switch {
	case best.EfficiencyPct > 100 || c.BestMeasured.EfficiencyPct > 100:
		text += ", which is impossible: see the flags"
	case best.AtEnd:
		text += "; that is an end of the data, so the true peak may lie beyond"
	}
	w.conclude(TopicCurves, "%s. The best measured is %s %%, at point %d.", text, w.say.number(c.BestMeasured.EfficiencyPct), c.BestMeasured.Point)
}
