package chart

import (
	"image/color"
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A brush is the look of one series.
type brush struct {
	colour  color.NRGBA
	dashes  []vg.Length
	width   vg.Length
	corners []vg.Point // of the marker, for a radius of 1; none for a circle
	radius  vg.Length
	open    bool
}

// With eight colours, seven markers and five dashes, no two of 56 styles share colour and marker.
// No dash is all dots, which are kept for what lies beyond the data.
var (
	markers = [][]vg.Point{
		nil,
		star(4, 45, 1.25, 0),  // square
		star(3, 90, 1.4, 0),   // triangle
		star(4, 90, 1.35, 0),  // diamond
		star(3, 270, 1.4, 0),  // triangle, point down
		star(5, 90, 1.5, 0.7), // star
		star(3, 0, 1.4, 0),    // triangle, point right
	}
	dashes = [][]vg.Length{nil, {9, 3}, {9, 3, 2, 3}, {4, 3}, {14, 3, 2, 3, 2, 3}}
)

// star is a regular polygon, with its sides drawn in to the inner radius if that is not zero.
func star(corners int, firstDegrees, radius, inner float64) []vg.Point {
	var points []vg.Point
	add := func(corner, radius float64) {
		sin, cos := math.Sincos(firstDegrees*math.Pi/180 + 2*math.Pi*corner/float64(corners))
		points = append(points, vg.Point{X: vg.Length(radius * cos), Y: vg.Length(radius * sin)})
	}
	for i := range corners {
		add(float64(i), radius)
		if inner > 0 {
			add(float64(i)+0.5, inner)
		}
	}
	return points
}

func (t *theme) brush(kind Kind, style int) brush {
	style = max(style, 0)
	b := brush{
		colour: t.series[style%len(t.series)], dashes: dashes[style%len(dashes)], width: 1.6,
		corners: markers[style%len(markers)], radius: 3.4,
	}
	switch kind {
	case Reference:
		b.open, b.width, b.dashes = true, 1, []vg.Length{5, 4}
	case Guide:
		b.colour, b.width = t.ink, 1.2
	case Landmark:
		b.colour, b.open, b.radius = t.ink, true, 6
	}
	return b
}

func (b brush) line() draw.LineStyle {
	return draw.LineStyle{Color: b.colour, Width: b.width, Dashes: b.dashes}
}

func (b brush) dotted() draw.LineStyle {
	return draw.LineStyle{Color: b.colour, Width: 1.4, Dashes: []vg.Length{1.4, 3}}
}

func (b brush) shade() color.NRGBA { return faded(b.colour, 0.13) }

func (b brush) mark(c draw.Canvas, centres ...vg.Point) {
	c.SetLineStyle(draw.LineStyle{Color: b.colour, Width: 1.2})
	for _, centre := range centres {
		var path vg.Path
		if b.corners == nil {
			path.Move(centre.Add(vg.Point{X: b.radius}))
			path.Arc(centre, b.radius, 0, 2*math.Pi)
		} else {
			path.Move(centre.Add(b.corners[0].Scale(b.radius)))
			for _, corner := range b.corners[1:] {
				path.Line(centre.Add(corner.Scale(b.radius)))
			}
		}
		path.Close()
		if b.open {
			c.Stroke(path)
		} else {
			c.Fill(path)
		}
	}
}

// cross marks excluded points.
func (b brush) cross(c draw.Canvas, centres ...vg.Point) {
	rising, falling := vg.Point{X: 4, Y: 4}, vg.Point{X: 4, Y: -4}
	for _, centre := range centres {
		c.StrokeLines(draw.LineStyle{Color: b.colour, Width: 1.5},
			[]vg.Point{centre.Sub(rising), centre.Add(rising)}, []vg.Point{centre.Sub(falling), centre.Add(falling)})
	}
}
