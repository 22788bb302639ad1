package modbus

import (
	"bytes"
	"encoding/hex"
	"fmt"

	goburrow "github.com/goburrow/modbus"
)

var asciiFraming = framing{
	packager: func() (goburrow.Packager, *byte) {
		handler := goburrow.NewASCIIClientHandler("")
		return handler, &handler.SlaveId
	},
	find:         findASCII,
	holdsDamaged: holdsDamagedASCII,
	length:       func(body int) int { return len(":") + 2*(body+1) + len("\r\n") },
}

// findASCII looks for a colon, pairs of hex digits that sum to zero, and CR LF.
func findASCII(input, sent []byte) frame {
	for from := 0; ; {
		length := bytes.Index(input[from:], []byte("\r\n"))
		if length < 0 {
			return frame{}
		}
		colon := bytes.LastIndexByte(input[from:from+length], ':')
		start, end := from+colon, from+length+2
		from = end
		if colon < 0 {
			continue
		}
		if bytes.Equal(input[start:end], sent) {
			return frame{kind: echoFrame, start: start, end: end}
		}
		body, err := hex.AppendDecode(nil, input[start+1:end-2])
		if s, length, ok := shapeOf(body); err == nil && ok && len(body) == length+1 && sum(body) == 0 {
			return frame{kind: replyFrame, start: start, end: end, shape: s}
		}
	}
}

// holdsDamagedASCII looks for a line with the reply's head.
func holdsDamagedASCII(input []byte, r request) bool {
	if r.first>>8 == 2*r.count || !bytes.HasSuffix(input, []byte("\n")) {
		return false // as in holdsDamagedRTU, it may be an echo
	}
	return bytes.Contains(input, fmt.Appendf(nil, ":%02X%02X%02X", r.unit, r.function, 2*r.count))
}

// endsInOpenLine tells whether stray bytes end with the start of a frame that is not
// the request's. If its end follows the start of the next, the sum may well be right:
// unit 2 with function 3 adds up as unit 1 with function 4 does.
func endsInOpenLine(stray, sent []byte) bool {
	line := stray[max(bytes.LastIndexByte(stray, ':'), 0):]
	return len(line) > 1 && line[0] == ':' && !bytes.Contains(line, []byte("\n")) && !bytes.HasPrefix(sent, line)
}

func sum(data []byte) (total byte) {
	for _, b := range data {
		total += b
	}
	return total
}
