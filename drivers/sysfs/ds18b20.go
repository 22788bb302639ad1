package sysfs

import (
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"pumpdaq/drivers"
)

// A w1_slave file gives the nine bytes of the scratchpad twice: with the kernel's
// verdict on their CRC, and with the temperature in thousandths of a degree.
var w1Slave = regexp.MustCompile(`^((?:[\da-f]{2} ){9}): crc=[\da-f]{2} (YES|NO)\r?\n((?:[\da-f]{2} ){9})t=(-?\d{1,7})$`)

const (
	pullUpCure = "check the probe's wiring and its 4.7 kΩ pull-up, and shorten its cable"
	supplyCure = "give the probe a steady 3.3 V on its own wire, not parasite power"

	// In thousandths of a degree Celsius.
	powerOnValue, weakSupplyValue = 85_000, 127_937
	coldest, hottest              = -55_000, 125_000
)

func parseW1Slave(path, text string) drivers.Sample {
	m := w1Slave.FindStringSubmatch(text)
	switch {
	case m == nil:
		return failed(drivers.Garbled, path+" is not what a DS18B20 gives", "check `path` and `format`")
	case m[2] == "NO" || m[1] != m[3]:
		return failed(drivers.Garbled, "the reading in "+path+" fails its CRC", pullUpCure)
	case strings.Trim(m[1], "0 ") == "": // which passes the CRC
		return failed(drivers.DeviceFault, path+" holds only zeros", pullUpCure)
	}
	thousandths, _ := strconv.ParseFloat(m[4], 64)
	// Byte 6 tells the power-on value from a measured 85 °C.
	if f := ds18b20Fault(path, thousandths, strings.Fields(m[1])[6] == "0c"); f != nil {
		return drivers.Sample{Fault: f}
	}
	return drivers.Sample{Raw: thousandths / 1000, Unit: "degC"}
}

func ds18b20Fault(path string, thousandths float64, mayBePowerOn bool) *drivers.Fault {
	switch {
	case thousandths == powerOnValue && mayBePowerOn:
		return fault(drivers.NoValue, path+" holds 85 °C, the probe's value at power-on", supplyCure)
	case thousandths == weakSupplyValue:
		return fault(drivers.DeviceFault, path+" holds 127.9 °C, the sign of a weak supply", supplyCure)
	case thousandths < coldest || thousandths > hottest:
		return fault(drivers.DeviceFault, path+" holds a temperature that a DS18B20 cannot measure", pullUpCure)
	}
	return nil
}

// isDS18B20Temperature tells the file beside w1_slave that holds the number alone.
func isDS18B20Temperature(path string) bool {
	return filepath.Base(path) == "temperature" && strings.HasPrefix(filepath.Base(filepath.Dir(path)), "28-")
}
