package sheet

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/width"

	"pumpdaq/analysis/sheet/internal/grid"
	"pumpdaq/config/units"
)

// isNumberLike tells whether a cell starts as a number does.
func isNumberLike(cell string) bool {
	for _, r := range cell {
		if !strings.ContainsRune("+-−–.,", r) {
			return unicode.IsDigit(r)
		}
	}
	return false
}

// isPlaceholder is true of what people write for a reading that was not taken.
func isPlaceholder(cell string) bool {
	return strings.Trim(cell, "-–—−") == "" || len(cell) <= 4 && key(cell) == "na" && cell[0] != '#'
}

func near(a, b, share float64) bool { return math.Abs(a-b) <= share*max(math.Abs(a), math.Abs(b)) }

// A decimalMark is what a file shows of how it writes numbers. It decides only 1,234 and 1.234.
type decimalMark uint8

const (
	decimalPoint decimalMark = 1 << iota
	decimalComma
	// unknownMark refuses both.
	unknownMark = decimalPoint | decimalComma
)

// markShown is the decimal mark that a cell proves, or zero.
func markShown(cell string) decimalMark {
	number := strings.TrimLeft(cell, "+-−")
	if end := strings.IndexFunc(number, func(r rune) bool { return r != '.' && r != ',' && (r < '0' || r > '9') }); end >= 0 {
		number = number[:end]
	}
	last := strings.LastIndexAny(number, ".,")
	if last < 0 || last == len(number)-1 || strings.IndexByte(number, number[last]) < last {
		return 0
	}
	couldGroup := len(number)-last == 4 && last >= 1 && last <= 3 && number[0] != '0' && strings.IndexAny(number, ".,") == last
	switch {
	case couldGroup:
		return 0
	case number[last] == ',':
		return decimalComma
	}
	return decimalPoint
}

// settleDecimalMarks gives each column the mark that the file's numbers prove, or else its own.
func (t *table) settleDecimalMarks() {
	var inFile decimalMark
	for _, b := range t.blocks {
		for _, c := range b.columns {
			for i := 0; !c.field.label && i < len(b.rows); i++ {
				c.mark |= markShown(b.rows[i].Cell(c.index))
			}
			inFile |= c.mark
		}
	}
	for _, b := range t.blocks {
		for _, c := range b.columns {
			switch {
			case t.layout.Worksheet != "" && inFile == unknownMark && c.mark != decimalComma && !b.hasPaddedNumber(c):
				c.mark = decimalPoint // as a workbook stores its numbers, whatever its texts have
			case inFile == 0 && t.layout.Separator == ';':
				c.mark = unknownMark
			case inFile == 0, inFile == unknownMark && t.layout.Separator == ',':
				c.mark = decimalPoint
			case inFile != unknownMark || c.mark == 0:
				c.mark = inFile
			}
		}
	}
}

// hasPaddedNumber finds such as 1.800, which in a workbook must be text: the number is stored as 1.8.
func (b *block) hasPaddedNumber(c *column) bool {
	return slices.ContainsFunc(b.rows, func(row grid.Row) bool {
		return strings.HasSuffix(groupedOrNot.FindString(row.Cell(c.index)), "0")
	})
}

var groupedOrNot = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}[.,]\d{3}\b`)

// split reads a number, and the unit written beside it, if any.
func (m decimalMark) split(cell string) (value float64, unit string, err error) {
	const longest = 100
	if len(cell) > longest {
		return 0, "", notANumber(cell)
	}
	mark := units.EitherMark
	if m == decimalComma {
		mark = units.DecimalComma
	}
	if strings.ContainsFunc(cell, func(r rune) bool { return r > unicode.MaxASCII }) {
		cell = width.Fold.String(cell)
	}
	if m == unknownMark && markShown(cell) == 0 && groupedOrNot.MatchString(cell) {
		number := groupedOrNot.FindString(cell)
		return 0, "", fmt.Errorf("%s is ambiguous: its mark may be for decimals or for thousands, and the other cells do not show which; write %s0 or %s",
			quote(cell), number, strings.NewReplacer(",", "", ".", "").Replace(number))
	}
	if value, err = mark.ParseNumber(cell); err == nil || errors.Is(err, units.ErrAmbiguous) {
		return value, "", err
	}
	value, unit, err = mark.Split(cell)
	switch {
	case errors.Is(err, units.ErrAmbiguous), err != nil && isNumberLike(cell) && strings.Contains(cell, ":"):
		return 0, "", err
	case err != nil, !isUnit(unit), isNumberLike(unit) && !strings.HasPrefix(unit, "1/"), isPlaceholder(unit):
		return 0, "", notANumber(cell)
	}
	return value, usualSpelling(unit), nil
}

func notANumber(cell string) error {
	if spreadsheetError.MatchString(cell) {
		return fmt.Errorf("%s is a spreadsheet's error, not a number; mend its formula, or empty the cell", quote(cell))
	}
	return fmt.Errorf("%s is not a number; correct it, or empty the cell", quote(cell))
}

// A quantity is the content of a cell.
type quantity struct {
	si, raw float64
	unit    string
}

// A unitError is the fault of a column rather than of a cell, and is reported once.
type unitError struct{ error }

func (c *column) read(cell string) (quantity, error) {
	raw, unit, err := c.mark.split(cell)
	if err != nil {
		return quantity{}, err
	}
	own := unit != ""
	if !own {
		unit = c.unit
	}
	convert := c.converters[unit]
	if convert == nil {
		if convert, err = c.newConverter(unit); err != nil {
			if own {
				return quantity{}, fmt.Errorf("%s: %w", quote(cell), err)
			}
			return quantity{}, unitError{err}
		}
		c.converters[unit] = convert
	}
	si, err := convert(raw)
	if err == nil && (math.IsNaN(si) || math.Abs(si) > largestValue) {
		err = fmt.Errorf("%s is too large to be a reading", quote(cell))
	}
	return quantity{si, raw, unit}, err
}

// largestValue is beyond any reading in SI, and small enough that no power of it overflows.
const largestValue = 1e15

func (c *column) newConverter(unit string) (converter, error) {
	if ch := c.field.channel; unit == "" && (ch == nil || ch.Unit.Dimension != units.Ratio) {
		return nil, errNoUnit
	}
	return c.field.converter(unit)
}

var errNoUnit = errors.New("no unit")
