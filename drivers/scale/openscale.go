package scale

import (
	"regexp"
	"strings"
)

// SparkFun OpenScale: "12345,10.25,lbs,23.50,". The time before the weight, and the
// raw count and temperatures after its unit, can each be turned off. It is never
// sent anything, since an "x" opens its menu.
var (
	openScaleWeight = regexp.MustCompile(`^(?:\d+,)?(-?\d+(?:\.\d+)?),(lbs|kg),(?:-?\d+(?:\.\d+)?,){0,3}$`)
	openScaleText   = regexp.MustCompile(`^([ -~]*[A-Za-z]{4}[ -~]*|>)$`)
)

func parseOpenScale(line string) Frame {
	if m := openScaleWeight.FindStringSubmatch(line); m != nil {
		frame := weight(m[1], m[2], false)
		frame.layout.size = strings.Count(line, ",")
		return frame
	}
	if openScaleText.MatchString(line) {
		return noReading
	}
	return malformed
}

// openScaleTail catches a line that has lost its time, and so perhaps digits of its weight.
func openScaleTail(first, second Frame) bool { return first.layout.size == second.layout.size-1 }
