package modbus

import (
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
	find:   findTCP,
	length: func(body int) int { return tcpHead + body },
}

// findTCP never skips a byte: with no checksum, a frame is known only by its place.
func findTCP(input, _ []byte) frame {
	if len(input) < tcpHead+3 {
		return frame{}
	}
	protocol, declared := binary.BigEndian.Uint16(input[2:]), binary.BigEndian.Uint16(input[4:])
	s, length, ok := shapeOf(input[tcpHead:])
	switch {
	case !ok || protocol != 0 || int(declared) != length:
		return frame{kind: brokenStream}
	case len(input) < tcpHead+length:
		return frame{}
	}
	return frame{kind: replyFrame, end: tcpHead + length, shape: s}
}

func sameTransaction(reply, sent []byte) bool {
	return len(sent) >= 2 && reply[0] == sent[0] && reply[1] == sent[1]
}
