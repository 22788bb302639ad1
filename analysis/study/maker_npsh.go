package study

import (
	"cmp"
	"slices"

	"pumpdaq/analysis"
	"pumpdaq/config"
)

// npshRequirement is the rig file's table of NPSH required or, without one, the maker's for the
// impeller nearest to that tested, at the highest speed listed.
func (w *work) npshRequirement() config.Pump {
	if len(w.Rig.Pump.NPSHRequired) > 0 || w.Manufacturer == nil {
		return w.Rig.Pump
	}
	listed := slices.DeleteFunc(slices.Clone(w.options.Manufacturer), func(p analysis.MakerPoint) bool { return p.NPSHr.Or(0) <= 0 })
	listed = nearest(listed, func(p analysis.MakerPoint) optional { return p.Diameter }, w.testedDiameter())
	var pump config.Pump
	for _, p := range listed {
		pump.NPSHSpeed = max(pump.NPSHSpeed, p.Speed.Or(0))
	}
	for _, p := range listed {
		if p.Speed.Or(0) == pump.NPSHSpeed {
			pump.NPSHRequired = append(pump.NPSHRequired, config.NPSHPoint{Flow: p.Flow, NPSH: p.NPSHr.Or(0)})
		}
	}
	slices.SortStableFunc(pump.NPSHRequired, func(a, b config.NPSHPoint) int { return cmp.Compare(a.Flow, b.Flow) })
	return pump
}

func npshRequired(pump config.Pump, r *analysis.Result) optional {
	flow := nan(r.Flow.Value)
	if r.Arrangement == config.Parallel {
		flow /= 2
	}
	return analysis.NPSHRequired(pump, flow, r.Speed)
}
