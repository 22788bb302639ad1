package sim

// A Setting is one point of the plan in the rig file.
type Setting struct {
	Arrangement Arrangement `json:"arrangement"`
	SpeedRPM    float64     `json:"speed_rpm"`
	// Label is the plan's name for the valve's position, such as "partial 1".
	Label string `json:"label"`
	// Valve is the opening to put in [Controls].
	Valve float64 `json:"valve"`
}

// labCurves holds the flows, in L/s, of the MEC E 403 pump lab, University of Alberta, 2024.
var labCurves = []struct {
	arrangement              Arrangement
	rpm                      float64
	open, partial1, partial2 float64
}{
	{Single, 1800, 3.159, 3.003, 1.492},
	{Single, 2700, 4.858, 4.749, 2.911},
	{Single, 3600, 6.474, 6.240, 2.454},
	{Parallel, 2700, 7.266, 6.283, 2.217},
	{Series, 2700, 5.584, 5.449, 2.983},
}

// Plan gives the 20 settings of the lab, in the order of the rig file's plan. A
// part-open valve passes the same share of the open flow as it did in the lab.
func Plan() []Setting {
	var plan []Setting
	for _, curve := range labCurves {
		add := func(label string, valve float64) {
			plan = append(plan, Setting{curve.arrangement, curve.rpm, label, valve})
		}
		flowAt := func(valve float64) float64 {
			return Controls{Arrangement: curve.arrangement, SpeedRPM: curve.rpm, Valve: valve}.Truth().Flow
		}
		openingFor := func(labFlow float64) float64 {
			wanted := flowAt(1) * labFlow / curve.open
			return root(1, func(valve float64) float64 { return wanted - flowAt(valve) })
		}
		add("open", 1)
		add("partial 1", openingFor(curve.partial1))
		add("partial 2", openingFor(curve.partial2))
		add("closed", 0)
	}
	return plan
}

// Apply sets the arrangement, speed and valve, and leaves the other controls alone.
func (s Setting) Apply(c *Controls) {
	c.Arrangement, c.SpeedRPM, c.Valve = s.Arrangement, s.SpeedRPM, s.Valve
}
