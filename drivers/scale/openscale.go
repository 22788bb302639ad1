package scale

import (
	"regexp"
	"strings"
)

// SparkFun OpenScale: "12345,10.25,lbs,23.50,". The time before the weight, and the
// raw count and temperatures after its unit, can each be turned off. It is never
// sent anything, since an "x" opens its menu.
var (
	openScaleWeight = regexp.MustCompile(`^(\d+,)?(-?(?:0|[1-9]\d*)(?:\.\d+)?),(lbs|kg),(?:-?\d+(?:\.\d+)?,){0,3}$`)
	openScaleText   = regexp.MustCompile(`^([ -~]*[A-Za-z]{4}[ -~]*|>)$`)
)

func parseOpenScale(line string) Frame {
	if m := openScaleWeight.FindStringSubmatch(line); m != nil {
		frame := weight(m[2], m[3], false)
		// Of fields that vary in width, only the weight's counts.
		frame.layout.size, frame.headless = len(m[2])+strings.Count(line, ","), m[1] == ""
		return frame
	}
	if openScaleText.MatchString(line) {
		return noReading
	}
	return malformed
}

// openScaleTail catches a line that has lost its time, or the start of its weight.
func openScaleTail(first, second Frame) bool {
	return first.headless && (!second.headless || len(first.Value) < len(second.Value))
}
