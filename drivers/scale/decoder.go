package scale

import (
	"bytes"
	"errors"
	"io"
	"math/bits"
)

const (
	stx = 0x02
	etx = 0x03
	// longestFrame leaves room for identity replies and banners.
	longestFrame = 160
)

// A cut says what the next byte is to the frame that is being gathered.
type cut int

const (
	inside    cut = iota // part of it
	lineEnd              // ends it, and is not part of it
	last                 // its last byte
	maybeLast            // its last byte, unless a checksum follows
	first                // the first byte of another frame
)

func cutLines(_ []byte, next byte) cut {
	if next == '\r' || next == '\n' {
		return lineEnd
	}
	return inside
}

// parity records what bit 7 has been in a frame. It tells a damaged character
// where seven bits and parity are read as eight.
type parity uint8

const (
	notZero parity = 1 << iota
	notEven
	notOdd
)

func (p parity) with(b byte) parity {
	if b >= 0x80 {
		p |= notZero
	}
	if bits.OnesCount8(b)%2 == 1 {
		return p | notEven
	}
	return p | notOdd
}

// A decoder turns bytes into frames, however they are divided among reads.
type decoder struct {
	protocol protocol
	sofar    []byte
	parity   parity
	overlong bool
	// waiting is set while a frame is whole but for a checksum that may not come.
	waiting bool
}

func newDecoder(p protocol) *decoder {
	if p.cut == nil {
		p.cut = cutLines
	}
	return &decoder{protocol: p, sofar: make([]byte, 0, longestFrame)}
}

// feed appends the frames that data completes.
func (d *decoder) feed(frames []Frame, data []byte) []Frame {
	for _, b := range data {
		where := d.protocol.cut(d.sofar, b&0x7f)
		if where == first {
			frames = d.end(frames)
		}
		if where != lineEnd {
			d.add(b)
		}
		d.waiting = where == maybeLast
		if where == lineEnd || where == last {
			frames = d.end(frames)
		}
	}
	return frames
}

func (d *decoder) add(b byte) {
	d.parity = d.parity.with(b)
	if len(d.sofar) == longestFrame {
		d.overlong = true
		return
	}
	d.sofar = append(d.sofar, b&0x7f)
}

func (d *decoder) end(frames []Frame) []Frame {
	switch {
	case d.overlong:
		frames = append(frames, malformed)
	case !d.blank():
		frame := d.protocol.parse(string(d.sofar))
		if frame.layout.size == 0 {
			frame.layout.size = len(d.sofar)
		}
		if d.parity&notZero != 0 {
			frame.layout.parity = d.parity
		}
		frames = append(frames, frame)
	}
	d.reset()
	return frames
}

// blank is true also of a lone STX, which is the checksum of one Toledo frame in 128.
func (d *decoder) blank() bool {
	return len(bytes.Trim(d.sofar, " \r\n")) == 0 || len(d.sofar) == 1 && d.sofar[0] == stx
}

func (d *decoder) reset() {
	d.sofar, d.parity, d.overlong, d.waiting = d.sofar[:0], 0, false, false
}

// finish ends the input. A frame that has not ended may lack digits, so it is malformed.
func (d *decoder) finish(frames []Frame) []Frame {
	whole, before := d.waiting, len(frames)
	frames = d.end(frames)
	if !whole && len(frames) > before && frames[before].State != aside {
		frames[before] = malformed
	}
	return frames
}

// Decode reads bytes captured from a scale until they end, and passes each frame to
// yield, leaving out those that are no reading, such as banners and tare replies.
// Bit 7 is taken for parity, so 7E1 captured as 8N1 reads correctly.
func Decode(protocol string, capture io.Reader, yield func(Frame) error) error {
	p, err := lookUp(protocol)
	if err != nil {
		return err
	}
	var (
		d      = newDecoder(p)
		buf    = make([]byte, 4096)
		frames []Frame
		// The capture may begin inside a frame, which only the next one can show.
		doubtFirst = p.tailOf != nil
	)
	for {
		n, readErr := capture.Read(buf)
		frames = d.feed(frames, buf[:n])
		if readErr != nil {
			frames = d.finish(frames)
		} else if doubtFirst && len(frames) < 2 {
			continue
		}
		if doubtFirst && len(frames) >= 2 && frames[0].hasWeight() && frames[1].hasWeight() && p.tailOf(frames[0], frames[1]) {
			frames[0] = malformed
		}
		if err := yieldReadings(frames, yield); err != nil {
			return err
		}
		frames, doubtFirst = frames[:0], false
		if errors.Is(readErr, io.EOF) {
			return nil
		} else if readErr != nil {
			return readErr
		}
	}
}

func yieldReadings(frames []Frame, yield func(Frame) error) error {
	for _, frame := range frames {
		if frame.State == aside {
			continue
		}
		if err := yield(frame); err != nil {
			return err
		}
	}
	return nil
}

// Recognise returns the protocol that makes most sense of a capture, and the last
// frame that gave a weight or an out-of-range load. The name is empty if none does.
func Recognise(capture []byte) (protocol string, latest Frame) {
	best := 0
	for _, p := range protocols {
		score, frame := 0, Frame{}
		for i, f := range newDecoder(p).feed(nil, capture) {
			switch {
			case f.hasWeight():
				score, frame = score+2, f
			case f.State == Overload || f.State == Underload:
				score, frame = score+1, f
			case f.isMalformed() && i > 0: // the first may have been joined late
				score--
			}
		}
		if score > best {
			best, protocol, latest = score, p.name, frame
		}
	}
	return protocol, latest
}
