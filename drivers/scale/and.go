package scale

import (
	"regexp"
	"strings"
)

// The A&D standard format: a header, nine characters of signed number and three of
// unit, as in "ST,+00123.45 kg". An RS-485 address may come first.
var (
	andAddress = regexp.MustCompile(`^@\d\d`)
	andWeight  = regexp.MustCompile(`^(ST|WT|US|QT|PT|TR)[,;]([+-][\d.,]{8})([ A-Za-z%]{2}[A-Za-z%])$`)
	andRange   = regexp.MustCompile(`^OL[,;]([+-])`)
	andError   = regexp.MustCompile(`^(EC,E\d\d|I|\?)$`)
	andCommand = regexp.MustCompile(`^(Q|S|SI|SIR|C|Z|T|)$`)
)

const acknowledge = "\x06"

func parseAND(line string) Frame {
	line = strings.TrimLeft(line, acknowledge)
	line = line[len(andAddress.FindString(line)):]
	if m := andWeight.FindStringSubmatch(line); m != nil {
		if m[1] == "QT" || m[1] == "PT" || m[1] == "TR" { // a count of pieces, or a tare
			return noReading
		}
		return weight(m[2], m[3], m[1] == "US")
	}
	if m := andRange.FindStringSubmatch(line); m != nil {
		return outOfRange(m[1] == "-")
	}
	switch {
	case andError.MatchString(line):
		return complaint("it refuses the command (" + line + ")")
	case andCommand.MatchString(line):
		return noReading
	}
	return malformed
}
