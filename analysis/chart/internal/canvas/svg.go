// Package canvas holds the surfaces on which gonum/plot draws our charts.
package canvas

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"image"
	"image/color"
	"io"
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

// An SVG is a canvas on which one point is one pixel. It stands in for vgsvg, whose style
// attributes a strict content security policy refuses, and whose files are several times larger.
type SVG struct {
	width, height vg.Length
	title         string
	body          bytes.Buffer
	pen           pen
	saved         []pen
	// open holds the attributes of the path being written, which shapes painted alike share.
	open string
}

type pen struct {
	colour color.NRGBA
	width  vg.Length
	dashes []vg.Length
	// The transform: scale, then turn, then shift.
	scale, turn float64
	shift       vg.Point
}

// NewSVG starts a picture, whose title is read to those who cannot see it.
func NewSVG(width, height vg.Length, title string) *SVG {
	s := &SVG{width: width, height: height, title: title, pen: pen{scale: 1}}
	vg.Initialize(s)
	return s
}

func (s *SVG) Size() (width, height vg.Length)             { return s.width, s.height }
func (s *SVG) SetLineWidth(width vg.Length)                { s.pen.width = width }
func (s *SVG) SetLineDash(dashes []vg.Length, _ vg.Length) { s.pen.dashes = dashes }
func (s *SVG) Rotate(angle float64)                        { s.pen.turn += angle }
func (s *SVG) Translate(by vg.Point)                       { s.pen.shift = s.pen.apply(by) }
func (s *SVG) Push()                                       { s.saved = append(s.saved, s.pen) }

func (s *SVG) Pop() {
	s.pen, s.saved = s.saved[len(s.saved)-1], s.saved[:len(s.saved)-1]
}

// Scale scales both ways alike, since no chart needs more.
func (s *SVG) Scale(by, _ float64) { s.pen.scale *= by }

// DrawImage draws nothing: no chart holds an image.
func (s *SVG) DrawImage(vg.Rectangle, image.Image) {}

func (s *SVG) SetColor(c color.Color) {
	if c == nil {
		c = color.Black
	}
	s.pen.colour = color.NRGBAModel.Convert(c).(color.NRGBA)
}

func (s *SVG) Fill(path vg.Path) { s.trace(path, s.pen.paint("fill")) }

func (s *SVG) Stroke(path vg.Path) {
	if s.pen.width <= 0 {
		return
	}
	attributes := s.pen.paint("stroke")
	if s.pen.width != 1 {
		attributes += ` stroke-width="` + number(s.pen.width) + `"`
	}
	if len(s.pen.dashes) > 0 {
		lengths := make([]string, len(s.pen.dashes))
		for i, length := range s.pen.dashes {
			lengths[i] = number(length)
		}
		attributes += ` stroke-dasharray="` + strings.Join(lengths, " ") + `"`
	}
	s.trace(path, attributes)
}

func (s *SVG) FillString(face font.Face, at vg.Point, text string) {
	s.closePath()
	x, y := s.place(at)
	if s.pen.turn == 0 {
		fmt.Fprintf(&s.body, `<text x="%s" y="%s"`, x, y)
	} else {
		fmt.Fprintf(&s.body, `<text transform="translate(%s %s) rotate(%.4g)"`, x, y, -s.pen.turn*180/math.Pi)
	}
	fmt.Fprintf(&s.body, ` font-size="%s"%s>%s</text>`, number(face.Font.Size), s.pen.paint("fill"), escape(text))
}

// WriteTo writes one svg element, which serves both as a file and inside HTML.
func (s *SVG) WriteTo(w io.Writer) (int64, error) {
	s.closePath()
	n, err := fmt.Fprintf(w, `<svg xmlns="http://www.w3.org/2000/svg" width="%[1]s" height="%[2]s" viewBox="0 0 %[1]s %[2]s" `+
		`role="img" aria-label="%[3]s" fill="none" stroke-linejoin="round" `+
		`font-family="Arial,Liberation Sans,Helvetica,sans-serif">%[4]s</svg>`+"\n",
		number(s.width), number(s.height), escape(s.title), s.body.Bytes())
	return int64(n), err
}

func (s *SVG) trace(path vg.Path, attributes string) {
	if len(path) == 0 {
		return
	}
	if attributes != s.open {
		s.closePath()
		s.body.WriteString(`<path` + attributes + ` d="`)
		s.open = attributes
	}
	for _, part := range path {
		switch part.Type {
		case vg.MoveComp:
			s.command("M", part.Pos)
		case vg.LineComp:
			s.command(" ", part.Pos) // points that follow a move are joined by lines
		case vg.ArcComp:
			s.arc(part)
		case vg.CloseComp:
			s.body.WriteByte('Z')
		}
	}
}

// arc goes in two halves, because one SVG arc cannot be a whole circle.
func (s *SVG) arc(part vg.PathComp) {
	radius, sweep := number(part.Radius*vg.Length(s.pen.scale)), "0"
	if part.Angle < 0 {
		sweep = "1"
	}
	for _, angle := range []float64{part.Start + part.Angle/2, part.Start + part.Angle} {
		sin, cos := math.Sincos(angle)
		s.command("A"+radius+" "+radius+" 0 0 "+sweep+" ", part.Pos.Add(vg.Point{X: vg.Length(cos), Y: vg.Length(sin)}.Scale(part.Radius)))
	}
}

func (s *SVG) command(prefix string, to vg.Point) {
	x, y := s.place(to)
	s.body.WriteString(prefix + x + " " + y)
}

func (s *SVG) closePath() {
	if s.open != "" {
		s.body.WriteString(`"/>`)
		s.open = ""
	}
}

// place gives a point's coordinates, with y downwards.
func (s *SVG) place(p vg.Point) (x, y string) {
	p = s.pen.apply(p)
	return number(p.X), number(s.height - p.Y)
}

func (p pen) apply(to vg.Point) vg.Point {
	sin, cos := math.Sincos(p.turn)
	x, y := float64(to.X)*p.scale, float64(to.Y)*p.scale
	return p.shift.Add(vg.Point{X: vg.Length(x*cos - y*sin), Y: vg.Length(x*sin + y*cos)})
}

func (p pen) paint(property string) string {
	c := p.colour
	attributes := fmt.Sprintf(` %s="#%02x%02x%02x"`, property, c.R, c.G, c.B)
	if c.A < math.MaxUint8 {
		attributes += fmt.Sprintf(` %s-opacity="%.2f"`, property, float64(c.A)/math.MaxUint8)
	}
	return attributes
}

// number keeps a tenth of a pixel.
func number(length vg.Length) string {
	return strconv.FormatFloat(math.Round(float64(length)*10)/10, 'f', -1, 64)
}

func escape(text string) string {
	var escaped strings.Builder
	_ = xml.EscapeText(&escaped, []byte(text)) // a Builder does not fail
	return escaped.String()
}
