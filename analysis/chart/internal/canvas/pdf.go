package canvas

import (
	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgpdf"
)

// A PDF is a vgpdf canvas that draws letters as outlines. vgpdf's own text is in Windows-1252,
// which has no Greek and garbles all that is not ASCII.
type PDF struct{ *vgpdf.Canvas }

// NewPDF starts a page.
func NewPDF(width, height vg.Length) PDF { return PDF{vgpdf.New(width, height)} }

func (p PDF) FillString(face font.Face, at vg.Point, text string) {
	var buffer sfnt.Buffer
	em := fixed.I(int(face.Face.UnitsPerEm()))
	letters := []rune(text)
	for i, letter := range letters {
		index, err := face.Face.GlyphIndex(&buffer, letter)
		if err != nil {
			continue
		}
		segments, err := face.Face.LoadGlyph(&buffer, index, em, nil)
		if err != nil || len(segments) == 0 {
			continue
		}
		origin := vg.Point{X: at.X + face.Width(string(letters[:i+1])) - face.Width(string(letter)), Y: at.Y}
		p.Fill(outline(segments, origin, face.Font.Size/vg.Length(em)))
	}
}

// outline uses only cubic curves, as PDF has no quadratic ones.
func outline(segments sfnt.Segments, origin vg.Point, scale vg.Length) vg.Path {
	var path vg.Path
	for _, segment := range segments {
		var to [3]vg.Point
		for i, arg := range segment.Args {
			to[i] = origin.Add(vg.Point{X: vg.Length(arg.X), Y: -vg.Length(arg.Y)}.Scale(scale))
		}
		switch segment.Op {
		case sfnt.SegmentOpMoveTo:
			path.Move(to[0])
		case sfnt.SegmentOpLineTo:
			path.Line(to[0])
		case sfnt.SegmentOpQuadTo:
			towardsControl := func(from vg.Point) vg.Point { return from.Add(to[0].Sub(from).Scale(2.0 / 3)) }
			path.CubeTo(towardsControl(path[len(path)-1].Pos), towardsControl(to[1]), to[1])
		case sfnt.SegmentOpCubeTo:
			path.CubeTo(to[0], to[1], to[2])
		}
	}
	return path
}
