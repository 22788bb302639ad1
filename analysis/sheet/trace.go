package sheet

import (
	"io"
	"strings"
	"time"

	"pumpdaq/analysis/sheet/internal/grid"
	"pumpdaq/config/units"
)

// A Sample is a reading of a scale.
type Sample struct {
	At   time.Duration // since the log's first sample
	Mass float64       // kg
}

var traceKind = &kind{
	fields: newVocabulary([]*field{
		{name: fieldTime, dimension: units.Time, aliases: "t, elapsed, elapsed time, timestamp, time stamp, seconds, date time"},
		{name: "mass", dimension: units.Mass, aliases: "m, weight, scale, scale reading, net, net weight, gross, gross weight, kg, lb", symbols: "w, reading, value, load"},
	}),
	maxRows: 1_000_000, columnFlag: "--column", example: "time (s),mass (kg)",
	enough: func(has func(string) bool) bool { return has(fieldTime) && has("mass") },
}

// ReadTrace reads a log of a scale, with the columns "time (s)" and "mass (kg)". The samples are in
// the order of the file, and a time may be up to a second before the one above it.
func ReadTrace(r io.Reader, o Options) (samples []Sample, notes []string, err error) {
	t, err := readTable(r, traceKind, o)
	if err != nil {
		return nil, nil, err
	}
	var start, last float64
	for _, b := range t.blocks {
		if !t.require(b, fieldTime, "mass") {
			break
		}
		times, masses := b.column(fieldTime), b.column("mass")
		for _, row := range b.rows {
			at, timed := t.instant(b, row, times)
			mass, weighed := t.quantity(b, row, masses)
			if !timed || !weighed {
				t.noteRow(row.Number, "no time or no mass, and not read")
				continue
			}
			if len(samples) == 0 {
				start, last = at, at
			}
			const longestLog = 366 * 86400
			switch {
			case at < last-1:
				t.cellProblem(row.Number, times, "the time goes back by %.4g s; sort the rows by time, or put each log in a file of its own", last-at)
			case at-start > longestLog:
				t.cellProblem(row.Number, times, "this is more than a year after the first row; check the time and its unit")
				continue
			}
			last = at
			samples = append(samples, Sample{time.Duration((at-start)*1e6+0.5) * time.Microsecond, mass.si})
		}
	}
	if notes, err = t.finish(len(samples)); err != nil {
		return nil, nil, err
	}
	return samples, notes, nil
}

// instant reads a time in seconds, which may be written as a date and a time of day.
func (t *table) instant(b *block, row grid.Row, c *column) (float64, bool) {
	if cell := row.Cell(c.index); len(cell) >= len(time.DateTime) && cell[4] == '-' {
		for _, layout := range []string{time.RFC3339, "2006-01-02T15:04:05"} {
			if at, err := time.Parse(layout, strings.Replace(cell, " ", "T", 1)); err == nil {
				return float64(at.UnixMicro()) / 1e6, true
			}
		}
	}
	q, ok := t.quantity(b, row, c)
	return q.si, ok
}

// require reports each of the fields that the block lacks.
func (t *table) require(b *block, fields ...string) bool {
	ok := true
	for _, name := range fields {
		if !b.has(name) && len(b.rows) > 0 {
			ok = false
			t.rowProblem(b.header.Number, "no column gives %s in a unit that fits; head the columns as in %q", name, t.example)
		}
	}
	return ok
}
