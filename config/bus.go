package config

import (
	"fmt"
	"slices"
	"time"
)

// A Protocol is what a bus speaks.
type Protocol string

// The protocols.
const (
	ModbusRTU        Protocol = "modbus-rtu"
	ModbusTCP        Protocol = "modbus-tcp"
	ModbusRTUOverTCP Protocol = "modbus-rtu-over-tcp"
	ModbusASCII      Protocol = "modbus-ascii"
	DCON             Protocol = "dcon" // also written "adam"
	Sysfs            Protocol = "sysfs"

	STGS      Protocol = "st-gs"
	MTSICS    Protocol = "mt-sics"
	Toledo    Protocol = "toledo"
	AND       Protocol = "and"
	Ohaus     Protocol = "ohaus"
	Sartorius Protocol = "sartorius"
	RiceLake  Protocol = "rice-lake"
	XK3190    Protocol = "xk3190"
	OpenScale Protocol = "openscale"
)

var (
	modbusProtocols = []Protocol{ModbusRTU, ModbusTCP, ModbusRTUOverTCP, ModbusASCII}
	scaleProtocols  = []Protocol{STGS, MTSICS, Toledo, AND, Ohaus, Sartorius, RiceLake, XK3190, OpenScale}
)

// IsModbus tells whether p is one of the four forms of Modbus.
func (p Protocol) IsModbus() bool { return slices.Contains(modbusProtocols, p) }

// IsScale tells whether p is a scale's protocol.
func (p Protocol) IsScale() bool { return slices.Contains(scaleProtocols, p) }

// A Parity is the middle letter of a framing such as 8N1.
type Parity byte

// The parities.
const (
	NoParity   Parity = 'N'
	EvenParity Parity = 'E'
	OddParity  Parity = 'O'
)

// Framing is the shape of a character on a serial line.
type Framing struct {
	DataBits int // 7 or 8
	Parity   Parity
	StopBits int // 1 or 2
}

// ParseFraming reads a framing such as "8N1" or "7E1".
func ParseFraming(text string) (Framing, error) {
	if len(text) == 3 {
		const lowerCaseBit = 0x20
		f := Framing{int(text[0] - '0'), Parity(text[1] &^ lowerCaseBit), int(text[2] - '0')}
		parityOK := f.Parity == NoParity || f.Parity == EvenParity || f.Parity == OddParity
		if parityOK && (f.DataBits == 7 || f.DataBits == 8) && (f.StopBits == 1 || f.StopBits == 2) {
			return f, nil
		}
	}
	return Framing{}, fmt.Errorf(`%.40q is not a framing; give data bits (7 or 8), parity (N, E or O) and stop bits (1 or 2), as in "8N1"`, text)
}

func (f Framing) String() string { return fmt.Sprintf("%d%c%d", f.DataBits, f.Parity, f.StopBits) }

// A ScaleMode says whether a scale must be asked for its weight.
type ScaleMode string

// The modes.
const (
	Auto     ScaleMode = "auto"     // listen, and ask when it is silent; the default
	Streamed ScaleMode = "streamed" // it sends by itself
	Polled   ScaleMode = "polled"   // ask for each weight
)

// A Bus is one serial line, network connection or set of system files.
type Bus struct {
	Name     string
	Protocol Protocol
	// Exactly one of Port and Address (host:port) is set, but neither for Sysfs.
	Port    string
	Address string
	Baud    int           // default: that of a device profile on the bus, else 9600
	Framing Framing       // default: likewise, else 8N1
	Timeout time.Duration // for a reply; default 500 ms on a Port, 1 s on an Address
	// ConnectPause follows each opening, and RequestPause each reply.
	ConnectPause time.Duration
	RequestPause time.Duration
	// MaxRegisters bounds one Modbus request. Default 125.
	MaxRegisters int

	Mode ScaleMode
	// Unit is that of a scale's frames that carry none, as the file spells it; or empty.
	Unit string
	// Request, when not empty, is sent in place of the protocol's own request for a weight.
	Request string
	// Checksum is set when DCON commands and replies carry one.
	Checksum bool
}
