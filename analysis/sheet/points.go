package sheet

import (
	"io"
	"math"
	"regexp"
	"slices"

	"gonum.org/v1/gonum/stat"

	"pumpdaq/analysis"
	"pumpdaq/analysis/internal/stats"
	"pumpdaq/analysis/sheet/internal/grid"
	"pumpdaq/config"
)

// ReadPoints reads a sheet that has a row for each operating point. The rig says what its signals are worth.
func ReadPoints(r io.Reader, rig *config.Rig, o Options) (points []analysis.Point, notes []string, err error) {
	t, err := readTable(r, pointsKind(rig), o)
	if err != nil {
		return nil, nil, err
	}
	p := &pointReader{table: t, rig: rig, spellings: map[spelling]string{}}
	for _, b := range t.blocks {
		p.start(b)
		points = slices.Grow(points, len(b.rows))
		for _, row := range b.rows {
			if point, ok := p.read(row); ok {
				point.Number = len(points) + 1
				points = append(points, point)
			}
		}
	}
	if notes, err = t.finish(len(points)); err != nil {
		return nil, nil, err
	}
	return points, notes, nil
}

// A pointReader turns rows into points, remembering what the rows above have set.
type pointReader struct {
	*table
	rig *config.Rig

	block    *block
	trials   []*column
	settings settings
	labels   labels
	// spellings holds the first spelling of each label, so that "Setting 1" and "setting 1" are one curve.
	spellings map[spelling]string
}

func (p *pointReader) start(b *block) {
	p.block, p.settings, p.labels = b, settings{}, labels{}
	p.trials = slices.DeleteFunc(slices.Clone(b.columns), func(c *column) bool { return trialNumber(c.field) == 0 })
	slices.SortFunc(p.trials, func(a, b *column) int { return trialNumber(a.field) - trialNumber(b.field) })
}

func (p *pointReader) read(row grid.Row) (analysis.Point, bool) {
	if !p.block.hasReadings(row) {
		p.readSettings(row)
		return analysis.Point{}, false
	}
	point := analysis.Point{Readings: map[string]analysis.Reading{}}
	p.readChannels(row, &point)
	if head, ok := p.quantity(p.block, row, p.block.column(fieldHead)); ok {
		point.TotalHead = analysis.Some(head.si)
	}
	p.readLabels(row, &point)
	p.readTrials(row, &point)
	return point, true
}

// readSettings takes what a row without readings sets for those below it.
func (p *pointReader) readSettings(row grid.Row) {
	for _, c := range p.block.columns {
		if c.field.setting && !c.field.label && isNumberLike(row.Cell(c.index)) {
			p.carried(p.settings, p.block, row, c)
		}
	}
	p.readHeadline(row)
	p.noteRow(row.Number, "no readings, and so not a point")
}

func (p *pointReader) readChannels(row grid.Row, point *analysis.Point) {
	for _, c := range p.block.columns {
		if c.field.channel == nil {
			continue
		}
		var q quantity
		var ok bool
		if c.field.setting {
			q, ok = p.carried(p.settings, p.block, row, c)
		} else {
			q, ok = p.quantity(p.block, row, c)
		}
		if ok {
			point.Readings[c.field.name] = analysis.Reading{Value: q.si, Raw: q.raw, RawUnit: q.unit, Typed: true}
		}
	}
	p.moveToDatum(point, config.RoleSuction)
	p.moveToDatum(point, config.RoleDischarge)
}

// moveToDatum makes a pressure absolute or gauge, as the rig file has it, where its unit says the other.
func (p *pointReader) moveToDatum(point *analysis.Point, role string) {
	reading, ok := point.Readings[role]
	channel := p.rig.Channel(role)
	if !ok || channelFor(channel, reading.RawUnit) == channel {
		return
	}
	atmosphere := p.rig.Atmosphere
	if barometer, ok := point.Readings[config.RoleBarometer]; ok {
		atmosphere = barometer.Value
	}
	if !channel.Absolute {
		atmosphere = -atmosphere
	}
	reading.Value += atmosphere
	point.Readings[role] = reading
}

// threeFields is how both a clock and a stopwatch that shows hundredths are read out.
var threeFields = regexp.MustCompile(`^\d+:\d\d:\d\d$`)

func (p *pointReader) readTrials(row grid.Row, point *analysis.Point) {
	const longestLikelyFill = 600 // s
	var times []float64
	for _, c := range p.trials {
		cell := row.Cell(c.index)
		switch q, ok := p.quantity(p.block, row, c); {
		case !ok, q.si == 0 && point.ShutOff():
		case q.si <= 0:
			p.cellProblem(row.Number, c, "a fill cannot take %s; correct it, or empty the cell and label the valve closed if nothing flowed", quote(cell))
		case q.si >= longestLikelyFill && threeFields.MatchString(cell):
			p.cellProblem(row.Number, c, "%s is ambiguous: it may end in seconds or in hundredths; write minutes and seconds as in 1:01.12", quote(cell))
		default:
			times = append(times, q.si)
		}
	}
	volumes := p.block.column(fieldVolume)
	if volumes == nil {
		for _, time := range times {
			point.Trials = append(point.Trials, analysis.Trial{Time: analysis.Some(time)})
		}
		return
	}
	if len(times) == 0 && row.Cell(volumes.index) == "" {
		return
	}
	switch volume, ok := p.carried(p.settings, p.block, row, volumes); {
	case len(times) == 0:
	case !ok || volume.si < 0:
		p.cellProblem(row.Number, volumes, "a timed fill needs its volume")
	default:
		p.note("flow is the volume over the mean time")
		point.Readings[config.RoleFlow] = p.flowByVolume(volume.si, times)
		if len(times) == 1 {
			point.Flags = append(point.Flags, analysis.Flag{Code: analysis.FlagScatterUnknown,
				Message: "With one stopwatch trial the scatter is unknown, and no uncertainty includes that of flow: time a second fill."})
		}
	}
}

// flowByVolume is Q = V/t, for a measuring tank in place of a scale.
func (p *pointReader) flowByVolume(volume float64, times []float64) analysis.Reading {
	mean, deviation := stat.MeanStdDev(times, nil)
	flow := analysis.Reading{Value: volume / mean, Raw: volume / mean, RawUnit: "m3/s", Typed: true}
	if n := len(times); n > 1 {
		scatter := stats.StudentT(n-1) * deviation / math.Sqrt(float64(n))
		flow.Random = flow.Value * math.Hypot(scatter, p.rig.Fill.TimeUncertainty) / mean
	}
	return flow
}
