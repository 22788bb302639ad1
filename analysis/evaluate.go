package analysis

import "pumpdaq/config"

// Evaluate computes all that a point's readings allow.
func Evaluate(rig *config.Rig, point Point) Result { return Result{Point: point} }

// EvaluateAll evaluates the points of one run or sheet.
func EvaluateAll(rig *config.Rig, points []Point) []Result {
	results := make([]Result, len(points))
	for i, point := range points {
		results[i] = Evaluate(rig, point)
	}
	return results
}
