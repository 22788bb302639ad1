// Package sheet reads tables as people really save them: sheets of readings, logs of a scale and
// makers' data, in CSV, TSV or xlsx. What it passes over or fills in comes back as a note, and what
// is ambiguous is an error that names the row, the column and the cure.
package sheet

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"pumpdaq/analysis/sheet/internal/grid"
)

// Options say how to read one file.
type Options struct {
	// Name is the file's name, for messages.
	Name string
	// Columns map headings that are not understood, each written "Their heading=suction". The
	// target may give a unit, as in "suction (kPa)", or be "ignore".
	Columns []string
	// Worksheet names the one to read in a workbook. Empty is the first that holds such a table.
	Worksheet string
}

// ErrBadMapping is wrapped by the error for an entry of Options.Columns that is wrongly written.
var ErrBadMapping = errors.New("cannot map a column")

// A kind is a kind of table: what its columns may be, and which it cannot do without.
type kind struct {
	fields  *vocabulary
	maxRows int
	// columnFlag and example go into messages.
	columnFlag, example string
	// enough tells whether these fields make a header.
	enough func(has func(field string) bool) bool
	// choose drops the columns that others make needless or doubtful.
	choose func(*table, *block)
}

// A table is one file being read.
type table struct {
	*kind
	messages
	layout   grid.Layout
	mappings []mapping
	blocks   []*block
}

// rowsAboveHeader is how far down a header is looked for.
const rowsAboveHeader = 200

func readTable(r io.Reader, k *kind, o Options) (*table, error) {
	t := &table{kind: k, messages: messages{file: o.Name}}
	if err := t.parseMappings(o.Columns); err != nil {
		return nil, err
	}
	rows, err := t.open(r, o.Worksheet)
	if errors.Is(err, grid.ErrTooManyRows) {
		err = t.tooManyRows()
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", t.file, err)
	}
	t.divide(rows)
	t.checkMappings()
	if t.err() == nil {
		t.settleDecimalMarks()
		for _, b := range t.blocks {
			t.settleColumns(b)
		}
	}
	return t, t.err()
}

func (t *table) tooManyRows() error {
	return fmt.Errorf("the table has more than the limit of %d rows; split it", t.maxRows)
}

// open returns the rows from the header down.
func (t *table) open(r io.Reader, worksheet string) ([]grid.Row, error) {
	file, err := grid.Open(r)
	if err != nil {
		return nil, err
	}
	for _, note := range file.Notes {
		t.note("%s", note)
	}
	layouts, err := named(file.Layouts, worksheet)
	if err != nil {
		return nil, err
	}
	header, err := t.chooseLayout(layouts)
	if err != nil {
		return nil, err
	}
	if len(file.Layouts) > 1 && t.layout.Worksheet != "" {
		t.file += ", worksheet " + quote(t.layout.Worksheet)
	}
	rows, err := t.layout.Rows(t.maxRows + rowsAboveHeader)
	if err != nil {
		return nil, err
	}
	t.noteRowsAbove(rows[:header])
	return rows[header:], nil
}

func named(layouts []grid.Layout, worksheet string) ([]grid.Layout, error) {
	if worksheet == "" {
		return layouts, nil
	}
	var names []string
	for _, l := range layouts {
		if l.Worksheet == "" {
			return nil, errors.New("this is text, which has no worksheets; leave out --worksheet")
		}
		if strings.EqualFold(strings.TrimSpace(l.Worksheet), strings.TrimSpace(worksheet)) {
			return []grid.Layout{l}, nil
		}
		names = append(names, l.Worksheet)
	}
	return nil, fmt.Errorf("there is no worksheet %s; the workbook has %s", quote(worksheet), quoteList(names))
}

// chooseLayout takes the separator that gives the best header, or the first worksheet that has
// one. It returns the header's index among the rows.
func (t *table) chooseLayout(layouts []grid.Layout) (int, error) {
	layouts = slices.Concat(
		slices.DeleteFunc(slices.Clone(layouts), func(l grid.Layout) bool { return l.Hidden }),
		slices.DeleteFunc(slices.Clone(layouts), func(l grid.Layout) bool { return !l.Hidden }))
	var (
		header, best int
		others       []string
		likeliest    grid.Row
		failure      error
	)
	for _, l := range layouts {
		rows, err := l.Head(rowsAboveHeader)
		if failure == nil {
			failure = err
		}
		switch at, score := t.findHeader(rows); {
		case score == 0:
			if row := likelyHeader(rows); len(row.Cells) > len(likeliest.Cells) {
				likeliest = row
			}
		case best > 0 && l.Worksheet != "":
			others = append(others, l.Worksheet)
		case score > best:
			t.layout, header, best = l, at, score
		}
	}
	switch {
	case best == 0 && failure != nil:
		return 0, failure
	case best == 0:
		return 0, t.noHeader(likeliest)
	case len(others) > 0:
		t.note("worksheet %s is read, and not %s; --worksheet chooses another", quote(t.layout.Worksheet), quoteList(others))
	}
	return header, nil
}
