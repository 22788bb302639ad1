package scale

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// Yaohua XK3190 indicators send one of three forms, none with a motion flag.
var (
	// Sign, digits, the number of decimals, checksum.
	xkFramed = regexp.MustCompile(`^\x02(([+-])([ \d]{6})([0-4]))([\dA-F]{2})\x03$`)
	// The display from right to left, then the sign.
	xkReversed = regexp.MustCompile(`^=([\d.][ \d.]{6})([ 01-])$`)
	// The A12E: gross or net, weight, unit, checksum.
	xkLine  = regexp.MustCompile(`^(W[GN]([ -~]{7})(kg|lb))([\dA-F]{2})$`)
	xkRange = regexp.MustCompile(`^ +(OL|LO)23$`)
)

const xkReversedSize = 9

func parseXK3190(frame string) Frame {
	if m := xkFramed.FindStringSubmatch(frame); m != nil && xorHex(m[1]) == m[5] {
		return weight(m[2]+withPoint(m[3], int(m[4][0]-'0')), "", false).withChecksum()
	}
	if m := xkReversed.FindStringSubmatch(frame); m != nil {
		number := []byte(m[1])
		if m[2] == "-" || m[2] == "1" { // the A22 writes 1
			number = append(number, '-')
		}
		slices.Reverse(number)
		return weight(string(number), "", false)
	}
	if m := xkLine.FindStringSubmatch(frame); m != nil && xorHex(m[1]) == m[4] {
		return weight(m[2], m[3], false).withChecksum()
	}
	if m := xkRange.FindStringSubmatch(frame); m != nil {
		return outOfRange(m[1] == "LO")
	}
	return malformed
}

func xorHex(text string) string {
	var sum byte
	for _, b := range []byte(text) {
		sum ^= b
	}
	return fmt.Sprintf("%02X", sum)
}

// cutXK3190 ends the reversed form, which has no terminator, only on seeing what
// follows: one more of its characters means that a byte has got in among them.
func cutXK3190(sofar []byte, next byte) cut {
	reversed := len(sofar) > 0 && sofar[0] == '='
	switch {
	case next == stx, next == '=':
		return first
	case next == etx:
		return last
	case reversed && len(sofar) == xkReversedSize-1 && next >= ' ':
		return maybeLast
	case reversed && len(sofar) == xkReversedSize && next != sofar[xkReversedSize-1] && !strings.ContainsRune("01-\r\n", rune(next)):
		return first
	}
	return cutLines(sofar, next)
}
