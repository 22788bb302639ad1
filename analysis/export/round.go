package export

import (
	"math"
	"strconv"

	"pumpdaq/analysis"
)

// Rounded writes a value for people: "3.159 ± 0.060", with two digits of uncertainty and the value
// to the same place. With no uncertainty it gives four significant digits, and with no value, nothing.
func Rounded(value, u95 analysis.Optional) string {
	v, u := roundedParts(value, u95)
	if u == "" {
		return v
	}
	return v + " ± " + u
}

func roundedParts(value, u95 analysis.Optional) (v, u string) {
	x, ok := value.Get()
	switch limit := u95.Or(0); {
	case !ok:
		return "", ""
	case limit > 0:
		place := max(lastPlace(limit, 2), lastPlace(x, significantDigits))
		return toPlace(x, place), toPlace(limit, place)
	case x == 0:
		return "0", ""
	}
	return toPlace(x, lastPlace(x, 4)), ""
}

// lastPlace is the power of ten of the last digit kept, after any carry: 0.0996 to two digits is 0.10.
func lastPlace(x float64, digits int) int {
	s := strconv.FormatFloat(math.Abs(x), 'e', digits-1, 64)
	exponent, _ := strconv.Atoi(s[digits+2:])
	return exponent - digits + 1
}

func toPlace(x float64, place int) string {
	if place < -15 || place > 9 {
		return strconv.FormatFloat(x, 'g', 4, 64)
	}
	step := math.Pow10(place)
	return strconv.FormatFloat(analysis.Some(math.Round(x/step)*step).Or(x), 'f', max(-place, 0), 64)
}
