package analysis

// A MakerPoint is a row of a manufacturer's data. Rows of one speed and diameter make a curve.
type MakerPoint struct {
	Speed    Optional // absent: that of the test
	Diameter Optional // of the impeller; absent: the rig's
	Flow     float64
	Head     float64

	Efficiency Optional
	Power      Optional // at the shaft
	NPSHr      Optional
}
