package port

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"

	"go.bug.st/serial"
)

// Info describes one serial port.
type Info struct {
	// Path is the name for a rig file: one that survives a reboot, if there is one.
	Path string
	// Device is the kernel's name for the port today, such as /dev/ttyUSB0.
	Device string
	// Note is what to know before relying on Path, or empty.
	Note string
}

// List returns the machine's serial ports, sorted by device. On Linux it opens none.
func List() ([]Info, error) {
	if runtime.GOOS == "linux" {
		return listLinux("/"), nil
	}
	names, err := serial.GetPortsList()
	if err != nil {
		return nil, fmt.Errorf("listing serial ports: %w", err)
	}
	slices.Sort(names)
	var ports []Info
	for _, name := range names {
		ports = append(ports, Info{Path: name, Device: name})
	}
	return ports, nil
}

var (
	serialDevice = regexp.MustCompile(`^(ttyUSB|ttyACM|ttyAMA|ttyS|ttySC|rfcomm)\d+$`)
	// CH340 (vendor 1a86) and PL2303 adapters without a serial number: two of a
	// kind get the same link in by-id.
	sharedID = regexp.MustCompile(`^usb-(1a86_USB(2\.0-Ser(ial|_)|_Serial)|Prolific_Technology_Inc\._USB-Serial_Controller(_D)?)-if\d+`)
)

func listLinux(root string) []Info {
	dev := filepath.Join(root, "dev")
	byID := linksTo(filepath.Join(dev, "serial", "by-id", "*"))
	byPath := linksTo(filepath.Join(dev, "serial", "by-path", "*"))
	aliases := linksTo(filepath.Join(dev, "serial[0-9]"))
	entries, _ := os.ReadDir(dev) // no folder, no ports
	var ports []Info
	for _, entry := range entries {
		name := entry.Name()
		if !serialDevice.MatchString(name) || isPlaceholder(root, name) {
			continue
		}
		info := Info{Path: filepath.Join(dev, name), Device: filepath.Join(dev, name)}
		switch id := byID[name]; {
		case id != "" && (byPath[name] == "" || !sharedID.MatchString(filepath.Base(id))):
			info.Path = id
		case byPath[name] != "":
			info.Path = byPath[name]
			info.Note = "has no serial number, so it is named by its socket: keep it plugged in there"
		case aliases[name] != "":
			info.Path = aliases[name]
			info.Note = uartNotes[name]
		}
		ports = append(ports, info)
	}
	return ports
}

var uartNotes = map[string]string{
	"ttyS0":    "the Raspberry Pi's mini UART: 3.3 V, and no parity",
	"ttyAMA10": "the Raspberry Pi 5's debug header; GPIO 14 and 15 are /dev/ttyAMA0",
}

// linksTo maps the name of each device to the first link to it that matches pattern.
func linksTo(pattern string) map[string]string {
	links, _ := filepath.Glob(pattern) // fails only on a malformed pattern
	byDevice := map[string]string{}
	for _, link := range slices.Backward(links) {
		if target, err := os.Readlink(link); err == nil {
			byDevice[filepath.Base(target)] = link
		}
	}
	return byDevice
}

// isPlaceholder tells a ttyS device with no UART behind it.
func isPlaceholder(root, name string) bool {
	kind, err := os.ReadFile(filepath.Join(root, "sys", "class", "tty", name, "type"))
	return err == nil && string(kind) == "0\n"
}
