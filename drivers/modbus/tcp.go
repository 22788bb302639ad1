package modbus

import (
	"bytes"
	"encoding/binary"

	goburrow "github.com/goburrow/modbus"
)

// tcpHead is the transaction id, protocol id and length, which come before the unit id.
const tcpHead = 6

var tcpFraming = framing{
	packager: func() (goburrow.Packager, *byte) {
		handler := goburrow.NewTCPClientHandler("")
		return handler, &handler.SlaveId
	},
	find:         findTCP,
	holdsDamaged: func([]byte, request) bool { return false },
	length:       func(body int) int { return tcpHead + body },
}

// findTCP knows a frame by a head that agrees with itself. There is no checksum, so
// it never looks inside a frame that has begun.
func findTCP(input, sent []byte) frame {
	for start := 0; start+tcpHead+3 <= len(input); start++ {
		rest := input[start:]
		if len(sent) > 0 && bytes.HasPrefix(rest, sent) {
			return frame{kind: echoFrame, start: start, end: start + len(sent)}
		}
		protocol, declared := binary.BigEndian.Uint16(rest[2:]), int(binary.BigEndian.Uint16(rest[4:]))
		s, length, ok := shapeOf(rest[tcpHead:])
		const mostPadding = 8 // after an exception code
		padded := s.count == 0 && declared > length && declared <= length+mostPadding
		switch {
		case !ok || protocol != 0 || declared != length && !padded:
			continue
		case len(rest) < tcpHead+declared:
			return frame{}
		}
		return frame{kind: replyFrame, start: start, end: start + tcpHead + declared, shape: s}
	}
	return frame{}
}

func sameTransaction(reply, sent []byte) bool {
	return len(sent) >= 2 && reply[0] == sent[0] && reply[1] == sent[1]
}
