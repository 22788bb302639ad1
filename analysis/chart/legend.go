package chart

import (
	"fmt"
	"slices"

	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A legend stands in columns below the plot, where it covers nothing. gonum's own lies on the data.
type legend struct {
	entries     []entry
	style       text.Style
	columns     int
	columnWidth vg.Length
}

type entry struct {
	name string
	draw func(c draw.Canvas, left, right vg.Point)
}

const (
	sampleWidth vg.Length = 30
	sampleGap   vg.Length = 5
	columnGap   vg.Length = 10
)

func newLegend(t *theme, entries []entry, width vg.Length) legend {
	l := legend{entries: entries, style: lettering(t.ink, smallText)}
	for i := range entries {
		entries[i].name = shorten(entries[i].name, l.style, width-sampleWidth-sampleGap-columnGap)
		l.columnWidth = max(l.columnWidth, sampleWidth+sampleGap+l.style.Width(entries[i].name)+columnGap)
	}
	l.columns = 1
	if len(entries) > 0 {
		l.columns = min(max(int(width/l.columnWidth), 1), len(entries))
		l.columns = (len(entries) + l.rows() - 1) / l.rows()
		l.columnWidth = min(l.columnWidth+2*columnGap, width/vg.Length(l.columns))
	}
	return l
}

func (l legend) rows() int { return (len(l.entries) + l.columns - 1) / l.columns }

func (l legend) height() vg.Length { return vg.Length(l.rows())*lineOfKey + margin }

func (l legend) draw(c draw.Canvas) {
	indent := (c.Size().X - vg.Length(l.columns)*l.columnWidth + columnGap) / 2
	for i, e := range l.entries {
		left := vg.Point{
			X: c.Min.X + indent + vg.Length(i/l.rows())*l.columnWidth,
			Y: c.Max.Y - margin - (vg.Length(i%l.rows())+0.5)*lineOfKey,
		}
		e.draw(c, left, left.Add(vg.Point{X: sampleWidth}))
		c.FillText(l.style, left.Add(vg.Point{X: sampleWidth + sampleGap, Y: 1.5}), e.name)
	}
}

// legendEntries lists the series, and then explains each further mark that the plot holds.
func legendEntries(t *theme, layers []*layer, x, y scale) []entry {
	var entries []entry
	var banded, extended bool
	var excluded, offScale int
	for _, l := range layers {
		switch {
		case l.name == "":
		case len(l.points) >= crowd:
			entries = append(entries, entry{l.name + " (too many points for error bars)", l.drawSample})
		default:
			entries = append(entries, entry{l.name, l.drawSample})
		}
		banded, extended = banded || len(l.band) > 0, extended || len(l.beyond) > 0
		for _, p := range l.points {
			if p.Excluded {
				excluded++
			}
			if !x.holds(p.X) || !y.holds(p.Y) {
				offScale++
			}
		}
	}
	plain := brush{colour: t.muted}
	if banded {
		entries = append(entries, entry{"95 % confidence band", func(c draw.Canvas, left, right vg.Point) {
			half := vg.Point{Y: 5}
			c.FillPolygon(faded(t.muted, 0.2), []vg.Point{left.Sub(half), right.Sub(half), right.Add(half), left.Add(half)})
		}})
	}
	if extended {
		entries = append(entries, entry{"beyond the data", func(c draw.Canvas, left, right vg.Point) {
			c.StrokeLines(plain.dotted(), []vg.Point{left, right})
		}})
	}
	if excluded > 0 {
		name := "excluded"
		if offScale > 0 {
			name = fmt.Sprintf("excluded (%d off scale)", offScale)
		}
		entries = append(entries, entry{name, func(c draw.Canvas, left, right vg.Point) { plain.cross(c, midway(left, right)) }})
	}
	return entries
}

func (l *layer) drawSample(c draw.Canvas, left, right vg.Point) {
	if len(l.line) > 0 {
		c.StrokeLines(l.brush.line(), []vg.Point{left, right})
	}
	switch {
	case slices.ContainsFunc(l.points, func(p Point) bool { return !p.Excluded }):
		l.brush.mark(c, midway(left, right))
	case len(l.points) > 0:
		l.brush.cross(c, midway(left, right))
	}
}

func midway(a, b vg.Point) vg.Point { return a.Add(b).Scale(0.5) }
