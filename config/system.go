package config

// System is the piping that the pump works into.
type System struct {
	// StaticHead is the height of the outlet's surface above the inlet's.
	StaticHead float64
	// PressureDifference is the pressure on the outlet's surface less that on the inlet's.
	PressureDifference float64
	// SuctionLift is the height of the pump above the inlet's surface; negative
	// when flooded, and nil when not given.
	SuctionLift *float64
	// SurfacePressure is the absolute pressure on the inlet's surface. Default Rig.Atmosphere.
	SurfacePressure float64
	Pipes           []Pipe
}

// A Side says where a pipe is.
type Side string

// The sides of the pump.
const (
	SuctionSide   Side = "suction"
	DischargeSide Side = "discharge" // the default
)

// A Pipe is a run of one bore, with its fittings.
type Pipe struct {
	Name         string // default "pipe 1" and so on
	Side         Side
	Length, Bore float64
	Roughness    float64
	// FrictionFactor is Darcy's. When it is zero, it follows from Roughness.
	FrictionFactor float64
	Fittings       []Fitting
}

// A Fitting loses K, or as much as LengthRatio bores of its pipe, Count times over.
type Fitting struct {
	Name        string
	K           float64
	LengthRatio float64 // L/D
	Count       int     // at least 1
}
