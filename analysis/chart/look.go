package chart

import (
	"fmt"
	"image/color"
	"strings"
	"unicode"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"

	"pumpdaq/analysis/chart/internal/canvas"
)

// A Format is a kind of picture file, named by its extension.
type Format string

// The formats.
const (
	SVG Format = "svg"
	PNG Format = "png"
	PDF Format = "pdf"
)

// Validate refuses a format that is not one of these.
func (f Format) Validate() error {
	switch f {
	case "", SVG, PNG, PDF:
		return nil
	}
	return fmt.Errorf("unknown plot format %q: use svg, png or pdf", string(f))
}

// A Look says how a chart is drawn. The zero value is a light SVG, 680 pixels wide.
type Look struct {
	Width  int // in pixels, kept between 240 and 1600; a PNG has three dots to each
	Dark   bool
	Format Format
}

// Sizes in pixels.
const (
	margin    vg.Length = 6
	smallText vg.Length = 12
	largeText vg.Length = 13
	lineOfKey vg.Length = 19
)

func (l Look) width() vg.Length {
	if l.Width == 0 {
		return 680
	}
	return vg.Length(min(max(l.Width, 240), 1600))
}

func (l Look) surface(width, height vg.Length, title string) (vg.CanvasWriterTo, error) {
	switch l.Format {
	case PNG:
		return vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(3*72))}, nil
	case PDF:
		return canvas.NewPDF(width, height), nil
	}
	return canvas.NewSVG(width, height, title), l.Format.Validate()
}

type theme struct {
	paper, ink, muted, grid, warning color.NRGBA
	series                           []color.NRGBA
}

// The series' colours stay apart for the colour-blind, and stand out from the paper by 3 to 1.
var (
	light = theme{
		paper: rgb(0xffffff), ink: rgb(0x14212c), muted: rgb(0x526271), grid: rgb(0xe3e8ed), warning: rgb(0xb3201a),
		series: []color.NRGBA{rgb(0x0067a8), rgb(0xcc5500), rgb(0x00835f), rgb(0xa8428c), rgb(0x8f7300), rgb(0x5a4fcf), rgb(0x7d4b32), rgb(0x1b93a8)},
	}
	dark = theme{
		paper: rgb(0x161d26), ink: rgb(0xe8eef4), muted: rgb(0x9dadbd), grid: rgb(0x2a3644), warning: rgb(0xff9f97),
		series: []color.NRGBA{rgb(0x56b4e9), rgb(0xff9445), rgb(0x3fd0a0), rgb(0xee8fd0), rgb(0xe6cf4a), rgb(0xa59dff), rgb(0xd2a488), rgb(0x7fe3f0)},
	}
)

func rgb(hex uint32) color.NRGBA {
	return color.NRGBA{R: uint8(hex >> 16), G: uint8(hex >> 8), B: uint8(hex), A: 0xff}
}

func faded(c color.NRGBA, opacity float64) color.NRGBA {
	c.A = uint8(opacity * 0xff)
	return c
}

func (l Look) theme() *theme {
	if l.Dark {
		return &dark
	}
	return &light
}

// lettering measures with Liberation Sans, whose widths are those of Arial and Helvetica.
func lettering(colour color.Color, size vg.Length) text.Style {
	return text.Style{
		Color: colour, Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: size},
		Handler: plot.DefaultTextHandler, YAlign: text.YCenter,
	}
}

func (t *theme) newPlot(x, y scale) *plot.Plot {
	p := plot.New()
	p.BackgroundColor = nil
	t.dress(&p.X, x)
	t.dress(&p.Y, y)
	// gonum's own grid would paint over the axes.
	p.Add(painter(func(v view) {
		line := draw.LineStyle{Color: t.grid, Width: 1}
		for _, tick := range x.ticks()[1:] {
			v.StrokeLine2(line, v.x(tick.Value), v.Min.Y, v.x(tick.Value), v.Max.Y)
		}
		for _, tick := range y.ticks()[1:] {
			v.StrokeLine2(line, v.Min.X, v.y(tick.Value), v.Max.X, v.y(tick.Value))
		}
	}))
	return p
}

func (t *theme) dress(axis *plot.Axis, s scale) {
	axis.Min, axis.Max, axis.Tick.Marker = s.low, s.high, s.ticks()
	axis.LineStyle = draw.LineStyle{Color: t.muted, Width: 1}
	axis.Padding, axis.Label.Padding = 0, 4
	axis.Tick.LineStyle, axis.Tick.Length = axis.LineStyle, 5
	axis.Tick.Label.Color, axis.Tick.Label.Font = t.muted, lettering(nil, smallText).Font
	axis.Label.TextStyle.Color, axis.Label.TextStyle.Font = t.ink, lettering(nil, largeText).Font
}

// newPage lays the paper and the note, and returns the room that is left.
func (t *theme) newPage(surface vg.CanvasSizer, note string) draw.Canvas {
	page := draw.New(surface)
	page.SetColor(t.paper)
	page.Fill(page.Path())
	page = draw.Crop(page, margin, -margin, margin, -margin)
	if note != "" {
		style := lettering(t.warning, smallText)
		style.XAlign = text.XRight
		page.FillText(style, vg.Point{X: page.Max.X - margin, Y: page.Max.Y - lineOfKey/3}, shorten(note, style, page.Size().X-margin))
	}
	return draw.Crop(page, 0, 0, 0, -noteHeight(note))
}

func noteHeight(note string) vg.Length {
	if note == "" {
		return 0
	}
	return lineOfKey - margin
}

// shorten makes one line of a user's text. It cuts from the middle, as names often differ at the end.
func shorten(words string, style text.Style, room vg.Length) string {
	letters := []rune(strings.Join(strings.FieldsFunc(words, func(r rune) bool { return unicode.IsSpace(r) || unicode.IsControl(r) }), " "))
	const longest = 200
	if len(letters) <= longest && style.Width(string(letters)) <= room {
		return string(letters)
	}
	for keep := min(len(letters), longest) / 2; keep > 0; keep-- {
		if cut := string(letters[:keep]) + "…" + string(letters[len(letters)-keep:]); style.Width(cut) <= room {
			return cut
		}
	}
	return "…"
}
