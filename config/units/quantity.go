package units

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// A Quantity is a number with its unit, as it was written.
type Quantity struct {
	Value float64
	Unit  Unit
}

// SI is the quantity in SI.
func (q Quantity) SI() float64 { return q.Unit.ToSI(q.Value) }

func (q Quantity) String() string {
	return strings.TrimSpace(strconv.FormatFloat(q.Value, 'g', 6, 64) + " " + q.Unit.Symbol)
}

// Parse reads a quantity of the wanted dimension, and returns it in SI. Only a
// Ratio may lack a unit.
func Parse(text string, want Dimension) (float64, error) {
	q, err := QuantityOf(text, want)
	return q.SI(), err
}

// ParseDifference is Parse for a step or an uncertainty: "0.5 degC" is 0.5 K.
func ParseDifference(text string, want Dimension) (float64, error) {
	q, err := QuantityOf(text, want)
	return q.Value * q.Unit.factor, err
}

// QuantityOf reads a quantity of the wanted dimension, and keeps its unit.
func QuantityOf(text string, want Dimension) (Quantity, error) {
	value, symbol, err := Split(text)
	if err != nil {
		return Quantity{}, err
	}
	if symbol == "" && want != Ratio {
		return Quantity{}, fmt.Errorf("%s has no unit; %s is in %s, as in %q",
			quote(strings.TrimSpace(text)), want.withArticle(), want.usualUnits(), want.Example())
	}
	unit, err := UnitOf(symbol, want)
	if err != nil {
		return Quantity{}, err
	}
	return finite(Quantity{value, unit}, text)
}

// ParseQuantity reads a quantity of any dimension. A bare number is a Ratio whose
// unit has an empty Symbol.
func ParseQuantity(text string) (Quantity, error) {
	value, symbol, err := Split(text)
	if err != nil {
		return Quantity{}, err
	}
	unit, err := ParseUnit(symbol)
	if err != nil {
		return Quantity{}, err
	}
	return finite(Quantity{value, unit}, text)
}

func finite(q Quantity, text string) (Quantity, error) {
	if math.IsInf(q.SI(), 0) {
		return Quantity{}, fmt.Errorf("%s is too large", quote(text))
	}
	return q, nil
}

var (
	leadingNumber = regexp.MustCompile(`^[-+]?[.,]?\d[\d.,]*(?:[ ']\d{3}[\d.,]*)*(?:[eE][-+]?\d+)?`)
	leadingClock  = regexp.MustCompile(`^(\d+:[\d:.,]+)\s*(?:s|min)?$`)
	fraction      = regexp.MustCompile(`^(?:(\d{1,3})[ -])?(\d{1,2})/([1-9]\d?)\s*([^\d.,].*)$`)
)

// Split separates text into its number and the text of its unit, which may be
// empty and is not checked. A stopwatch's "1:01.12" is 61.12 and "s".
func Split(text string) (value float64, unit string, err error) { return EitherMark.Split(text) }

// Split is the function Split, with this decimal mark.
func (m DecimalMark) Split(text string) (value float64, unit string, err error) {
	plain := plainNumber(text)
	if clock := leadingClock.FindStringSubmatch(plain); clock != nil {
		if seconds, ok := parseClock(clock[1]); ok {
			return seconds, "s", nil
		}
		return 0, "", fmt.Errorf("%s is not a time; write minutes and seconds as in 1:01.12", quote(plain))
	}
	if parts := fraction.FindStringSubmatch(plain); parts != nil { // a pipe size: 1 1/2 in
		whole, _ := parsePlain(parts[1])
		above, _ := parsePlain(parts[2])
		below, _ := parsePlain(parts[3])
		return whole + above/below, parts[4], nil
	}
	number := leadingNumber.FindString(plain)
	if number == "" {
		return 0, "", fmt.Errorf("%s does not start with a number", quote(plain))
	}
	value, err = m.ParseNumber(number)
	return value, strings.TrimSpace(plain[len(number):]), err
}
