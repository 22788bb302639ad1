package scale

import (
	"regexp"
	"strings"
)

// Sartorius SBI: sign, number and unit in 14 columns, perhaps after a label of six,
// as in "N     +   123.56 g  ". The unit is blank while the load moves.
var (
	sbiWeight = regexp.MustCompile(`^([A-Za-z][ -~]{5})?([ +-] [ \d.,]{7}\d) ([ -~]{3})$`)
	// A last digit that is not verified for trade is bracketed, which shifts the columns.
	sbiBracketed = regexp.MustCompile(`^([A-Za-z][ -~]{5})?([ +-][ \d.,]{6,9})\[(\d)\] ?([ -~]{3})$`)
	sbiStatus    = regexp.MustCompile(`^(?:Stat)? *(High|H|Low|L|(?:ERR|Err) *\d+) *$`)
	sbiCommand   = regexp.MustCompile(`^(\x1b[A-Z])+`)
)

func parseSBI(line string) Frame {
	// A request needs no line end, so its echo may lead the reply.
	line = line[len(sbiCommand.FindString(line)):]
	if line == "" {
		return noReading
	}
	if m := sbiStatus.FindStringSubmatch(line); m != nil {
		if m[1][0] == 'E' {
			return complaint("it shows " + m[1])
		}
		return outOfRange(m[1][0] == 'L')
	}
	if m := sbiWeight.FindStringSubmatch(line); m != nil {
		return sbiLabelled(m[1], m[2], m[3])
	}
	if m := sbiBracketed.FindStringSubmatch(line); m != nil {
		return sbiLabelled(m[1], m[2]+m[3], m[4])
	}
	return malformed
}

func sbiLabelled(label, number, unit string) Frame {
	switch strings.TrimSpace(label) {
	case "", "N", "N1", "G", "G#", "B":
		return weight(number, unit, unit == "   ")
	case "Stat":
		return complaint("it sends a status code in place of a weight")
	}
	return noReading // a tare, a count, a limit
}
