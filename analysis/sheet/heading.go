package sheet

import (
	"regexp"
	"strings"

	"golang.org/x/text/unicode/norm"

	"pumpdaq/config/units"
)

// maxHeading is the length beyond which a cell is prose.
const maxHeading = 120

// A heading is a column's title, taken apart.
type heading struct {
	meanings []meaning // the surest first; empty for a heading that is not known
	unit     string
}

// parse finds the longest known name that leaves a unit or nothing: "P in (kPa)", "Q [L/min]",
// "speed / rpm", "arm in cm", "flow_m3_s".
func (v *vocabulary) parse(text string) heading {
	if len(text) > maxHeading {
		return heading{}
	}
	text = tidy(norm.NFKC.String(text))
	name, bracketed := cutBracket(text)
	if meanings := v.meanings[key(name)]; meanings != nil {
		switch {
		case bracketed != "":
		case isUnitName(name):
			bracketed = key(name)
		case strings.Contains(name, "%"):
			bracketed = "%"
		}
		return heading{meanings, plainUnit(bracketed)}
	}
	if meanings := v.meanings[key(text)]; meanings != nil { // "pressure (inlet)"
		return heading{meanings: meanings}
	}
	for i := len(text) - 1; i > 0; i-- {
		if !strings.ContainsRune(" _/,:", rune(text[i])) {
			continue
		}
		if meanings := v.meanings[key(text[:i])]; meanings != nil {
			if unit, ok := trailingUnit(text[i+1:], meanings); ok {
				return heading{meanings, unit}
			}
		}
	}
	return heading{unit: plainUnit(bracketed)}
}

// isUnitName is true of the headings that are their own unit.
func isUnitName(name string) bool {
	switch key(name) {
	case "rpm", "gpm", "lpm", "bhp", "seconds", "kg", "lb":
		return true
	}
	return false
}

// cutBracket splits off the brackets that end a text, which may hold others: "p (kPa (abs))".
func cutBracket(text string) (before, inside string) {
	depth := 0
	for i := len(text) - 1; i >= 0; i-- {
		switch text[i] {
		case ')', ']', '}':
			depth++
		case '(', '[', '{':
			if depth--; depth == 0 {
				return strings.TrimSpace(text[:i]), strings.TrimSpace(text[i+1 : len(text)-1])
			}
		}
		if depth <= 0 {
			break
		}
	}
	return text, ""
}

// trailingUnit accepts what follows a name without brackets only if it is a unit of that field.
func trailingUnit(text string, meanings []meaning) (string, bool) {
	text = strings.TrimLeft(text, " _/,:")
	spellings := []string{text, strings.TrimPrefix(text, "in "), strings.Replace(text, "_", "/", 1)}
	for _, unit := range spellings {
		for _, m := range meanings {
			if !m.field.label && m.field.fits(unit) {
				return usualSpelling(unit), true
			}
		}
	}
	return "", false
}

var clockFormat = regexp.MustCompile(`^(?i)(?:h+:)?(?:m+|min):(?:s+|sec)(?:[.,][s0x]+)?$`)

// plainUnit reads the pattern of a stopwatch, "mm:ss.ss", as seconds.
func plainUnit(text string) string {
	if clockFormat.MatchString(text) {
		return "s"
	}
	return usualSpelling(text)
}

// unitCell reads a cell of a row of units, which may be in brackets. A dash is no unit.
func unitCell(text string) string {
	text = tidy(norm.NFKC.String(text))
	if before, inside := cutBracket(text); before == "" {
		text = inside
	}
	if isPlaceholder(text) {
		return ""
	}
	return plainUnit(text)
}

func isUnit(text string) bool {
	_, err := units.ParseUnit(text)
	return text != "" && err == nil
}

// choose takes the meaning that suits the unit, or the surest. ok is false where the unit shows
// that the column is something else, as "P in (W)" is no suction pressure.
func (h heading) choose() (m meaning, ok bool) {
	for _, m := range h.meanings {
		if m.field.fits(h.unit) {
			return m, true
		}
	}
	if len(h.meanings) == 0 {
		return meaning{}, false
	}
	m = h.meanings[0]
	unit, err := units.ParseUnit(h.unit)
	maybeMeant := h.unit == "" || err != nil || unit.Dimension == units.Voltage || unit.Dimension == units.Current
	return m, m.certainty >= byName || m.certainty == byAlias && maybeMeant
}
