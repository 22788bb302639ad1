package analysis

// A Group is the points of one curve.
type Group struct {
	Name string
	// Results holds those that can be drawn and fitted: not excluded, with a flow and a head.
	Results []Result
}

// GroupByCurve sorts results into curves, in the order in which each first appears.
func GroupByCurve(results []Result) []Group {
	var groups []Group
	index := map[string]int{}
	for _, r := range results {
		i, seen := index[r.Curve]
		if !seen {
			i = len(groups)
			index[r.Curve] = i
			groups = append(groups, Group{Name: r.Curve})
		}
		if !r.Excluded && r.Flow.Value.Or(-1) >= 0 && r.Head.Value.Known() {
			groups[i].Results = append(groups[i].Results, r)
		}
	}
	return groups
}

// FlowsAndHeads lists the group's points.
func (g Group) FlowsAndHeads() (flows, heads []float64) {
	for i := range g.Results {
		flows = append(flows, g.Results[i].Flow.Value.orNaN())
		heads = append(heads, g.Results[i].Head.Value.orNaN())
	}
	return flows, heads
}
