package modbus

import (
	"bytes"
	"slices"

	goburrow "github.com/goburrow/modbus"
)

const crcLength = 2

var rtuFraming = framing{
	packager: func() (goburrow.Packager, *byte) {
		handler := goburrow.NewRTUClientHandler("")
		return handler, &handler.SlaveId
	},
	find:         findRTU,
	holdsDamaged: holdsDamagedRTU,
	length:       func(body int) int { return body + crcLength },
}

// findRTU goes by length and CRC, never by silence: a USB adapter holds bytes back
// for longer than the gap between frames.
func findRTU(input, sent []byte) frame {
	for start := range input {
		rest := input[start:]
		if len(sent) > 0 && bytes.HasPrefix(rest, sent) {
			return frame{kind: echoFrame, start: start, end: start + len(sent)}
		}
		s, length, ok := shapeOf(rest)
		length += crcLength
		if ok && length > len(rest) && s == shapeAsked(sent) {
			break // the reply has begun, and its data might pass for a frame
		}
		if !ok || length > len(rest) || crc(rest[:length]) != 0 {
			continue
		}
		// At a few addresses, the first seven bytes of a request pass for its reply.
		if !bytes.HasPrefix(sent, rest[:length]) {
			return frame{kind: replyFrame, start: start, end: start + length, shape: s}
		}
	}
	return frame{}
}

// shapeAsked is that of the reply to an RTU request.
func shapeAsked(sent []byte) shape {
	if len(sent) < 6 {
		return shape{}
	}
	return shape{unit: sent[0], function: sent[1], count: int(sent[5])}
}

// beginsReply tells whether input starts as the registers that r asks for would.
func beginsReply(input []byte, r request) bool {
	s, _, ok := shapeOf(input)
	return ok && s == r.shape()
}

// hidesAnother tells whether a frame, with the byte that came after it, is also
// another frame with one byte inserted. The CRC alone passes one in 65536 of those.
func hidesAnother(frameAndByte []byte) bool {
	const head = 3
	dataEnd := len(frameAndByte) - 1 - crcLength
	for at := head; at < dataEnd; at++ {
		other := slices.Delete(slices.Clone(frameAndByte), at, at+1)
		if crc(other) == 0 && !bytes.Equal(other[:dataEnd], frameAndByte[:dataEnd]) {
			return true
		}
	}
	return false
}

// holdsDamagedRTU looks for the reply's length, with either its head or a CRC that
// would be right under that head.
func holdsDamagedRTU(input []byte, r request) bool {
	head := []byte{r.unit, r.function, byte(2 * r.count)}
	if r.first>>8 == 2*r.count {
		return false // the request begins alike, and this may be its echo
	}
	length, headSum := len(head)+2*r.count+crcLength, crc(head)
	for start := 0; start+length <= len(input); start++ {
		if rest := input[start : start+length]; bytes.HasPrefix(rest, head) || extendCRC(headSum, rest[len(head):]) == 0 {
			return true
		}
	}
	return false
}

var crcTable = func() (table [256]uint16) {
	for i := range table {
		sum := uint16(i)
		for range 8 {
			sum = sum>>1 ^ (sum&1)*0xA001
		}
		table[i] = sum
	}
	return table
}()

// crc is CRC-16/MODBUS, which is zero over a frame that ends in its own. goburrow
// does not export its own, and checks the frame again.
func crc(data []byte) uint16 { return extendCRC(0xFFFF, data) }

func extendCRC(sum uint16, data []byte) uint16 {
	for _, b := range data {
		sum = sum>>8 ^ crcTable[byte(sum)^b]
	}
	return sum
}
