package scale

import (
	"regexp"
	"strings"
)

// The "ST,GS" family of many makers: "ST,GS,+  1.234kg". CAS puts a binary id and
// lamp byte after the headers, or sends the eight characters of the number alone.
var (
	stgsHeaders = regexp.MustCompile(`^(ST|US|OL),(GS|NT|TR),?`)
	stgsWeight  = regexp.MustCompile(`^([ +\-\d.]+)([A-Za-z%]+) *$`)
	stgsUnder   = regexp.MustCompile(`^ *-[^-]`)
	casNumber   = regexp.MustCompile(`^[ +\-\d.]{7}\d$`)
)

const (
	casIDColumn = 6
	casHoldLamp = 1 << 4
)

func parseSTGS(line string) Frame {
	m := stgsHeaders.FindStringSubmatch(line)
	if m == nil {
		if casNumber.MatchString(line) {
			return weight(line, "", false)
		}
		return malformed
	}
	data, held := line[len(m[0]):], false
	if len(line) == 20 && line[casIDColumn+2] == ',' {
		data, held = line[casIDColumn+3:], line[casIDColumn+1]&casHoldLamp != 0
	}
	if m[1] == "OL" {
		return outOfRange(stgsUnder.MatchString(data))
	}
	fields := stgsWeight.FindStringSubmatch(data)
	switch {
	case fields == nil:
		return malformed
	case m[2] == "TR":
		return noReading
	}
	frame := weight(fields[1], fields[2], m[1] == "US")
	frame.held = held
	return frame
}

// cutSTGS lets the two binary bytes of a CAS frame be CR or LF.
func cutSTGS(sofar []byte, next byte) cut {
	binary := len(sofar) == casIDColumn || len(sofar) == casIDColumn+1
	if binary && sofar[casIDColumn-1] == ',' && stgsHeaders.Match(sofar) {
		if next == '\n' && strings.HasSuffix(string(sofar), "\r") {
			return lineEnd
		}
		return inside
	}
	return cutLines(sofar, next)
}
