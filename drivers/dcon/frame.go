package dcon

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"pumpdaq/drivers"
)

// checksum is the sum of the characters, kept to one byte, in hexadecimal.
func checksum(text string) string {
	var sum byte
	for _, b := range []byte(text) {
		sum += b
	}
	return fmt.Sprintf("%02X", sum)
}

// replyIn finds the reply in a line, after any stray bytes, and takes its checksum off.
func replyIn(line string, checked bool) (reply string, ok bool) {
	start := strings.IndexAny(line, ">!?")
	if start < 0 {
		return "", false
	}
	if reply = line[start:]; !checked {
		return reply, true
	}
	end := len(reply) - len("FF")
	if end < 1 || checksum(reply[:end]) != reply[end:] {
		return "", false
	}
	return reply[:end], true
}

// A value is a sign and five digits with a point among them. Insisting on that
// catches a lost or added byte where there is no checksum.
var valueField = regexp.MustCompile(`^[+-]\d+\.\d+$`)

const valueSize = 7

// parseValue reads what follows ">". The kind is empty for a good value.
func parseValue(field string) (float64, drivers.FaultKind) {
	switch field {
	case "+9999.9", "+9999", "+999999":
		return 0, drivers.Overload
	case "-9999.9", "-0000", "-999999":
		return 0, drivers.Underload
	case "+888888", strings.Repeat(" ", valueSize): // an open sensor; an input that is switched off
		return 0, drivers.NoValue
	}
	if len(field) != valueSize || !valueField.MatchString(field) {
		return 0, drivers.Garbled
	}
	value, _ := strconv.ParseFloat(field, 64)
	return value, ""
}

// configuration is what follows the address in a reply to $AA2: range, baud rate and format.
var configuration = regexp.MustCompile(`^[\dA-F]{4}([\dA-F]{2})$`)

// inEngineeringUnits is false for per cent of the range, which looks just like a value, and for hexadecimal.
func inEngineeringUnits(settings string) bool {
	const formatBits, percent, hexadecimal = 0b11, 1, 2
	m := configuration.FindStringSubmatch(settings)
	if m == nil {
		return true
	}
	format, _ := strconv.ParseUint(m[1], 16, 8)
	return format&formatBits != percent && format&formatBits != hexadecimal
}

// rangeUnits gives the unit of the range codes of the ADAM-4117, which the 4017+ shares.
var rangeUnits = map[string]string{
	"07": "mA", "0D": "mA", "4D": "mA",
	"08": "V", "09": "V", "0A": "V", "15": "V", "48": "V", "49": "V", "4A": "V", "55": "V",
	"0B": "mV", "0C": "mV", "4B": "mV", "4C": "mV",
}
