package sim

import (
	"encoding/binary"
	"io"
	"math/rand/v2"
	"slices"
)

// The module is a Modbus RTU server (MODBUS over Serial Line V1.02).
const (
	moduleUnit = 1

	readHolding = 3
	readInput   = 4

	illegalFunction = 1
	illegalAddress  = 2
	illegalValue    = 3

	requestLength = 8 // of functions 1 to 6
	mostRegisters = 125
)

// serveModule answers the requests on a line until it closes.
func (r *Rig) serveModule(line io.ReadWriter) {
	var pending []byte
	chunk := make([]byte, 256)
	for {
		n, err := line.Read(chunk)
		if err != nil {
			return
		}
		pending = append(pending, chunk[:n]...)
		for {
			var request []byte
			if request, pending = nextRequest(pending); request == nil {
				break
			}
			if reply := r.moduleReply(request); reply != nil {
				_, _ = line.Write(reply) // a wire does not tell whether anyone listens
			}
		}
	}
}

// nextRequest finds the first request by its CRC, since a pseudo-terminal keeps no
// silent gaps. Bytes that can start none are dropped.
func nextRequest(stream []byte) (request, rest []byte) {
	for ; len(stream) >= requestLength; stream = stream[1:] {
		if crc(stream[:requestLength]) == 0 {
			return stream[:requestLength], stream[requestLength:]
		}
	}
	return nil, stream
}

// moduleReply is nil where the module stays silent.
func (r *Rig) moduleReply(request []byte) []byte {
	r.mu.Lock()
	defer r.mu.Unlock()
	if request[0] != moduleUnit || r.plant.controls.has(ModuleOff) {
		return nil
	}
	reply := answer(request, r.plant.registers())
	reply = binary.LittleEndian.AppendUint16(reply, crc(reply))
	if r.plant.controls.has(NoisyLine) {
		return damage(reply, r.plant.moduleNoise)
	}
	return reply
}

func answer(request []byte, registers [registerCount]uint16) []byte {
	function := request[1]
	first := int(binary.BigEndian.Uint16(request[2:]))
	count := int(binary.BigEndian.Uint16(request[4:]))
	exception := func(code byte) []byte { return []byte{moduleUnit, function | 0x80, code} }
	switch {
	case function != readHolding && function != readInput:
		return exception(illegalFunction)
	case count == 0 || count > mostRegisters:
		return exception(illegalValue)
	case first+count > len(registers):
		return exception(illegalAddress)
	}
	reply := []byte{moduleUnit, function, byte(2 * count)}
	for _, value := range registers[first : first+count] {
		reply = binary.BigEndian.AppendUint16(reply, value)
	}
	return reply
}

// damage spoils one frame in five.
func damage(frame []byte, random *rand.Rand) []byte {
	at := random.IntN(len(frame))
	switch random.IntN(20) {
	case 0:
		frame[at] ^= 1 << random.IntN(8)
	case 1:
		return slices.Insert(frame, at, byte(random.Uint32()))
	case 2:
		return slices.Insert(frame, 0, 0)
	case 3:
		return append(frame, 0)
	}
	return frame
}

// crc is CRC-16/MODBUS. Over a frame with its own CRC at the end, it is zero.
func crc(data []byte) uint16 {
	sum := uint16(0xFFFF)
	for _, b := range data {
		for bit := range 8 {
			feedback := (sum ^ uint16(b>>bit)) & 1
			sum = sum>>1 ^ feedback*0xA001
		}
	}
	return sum
}
