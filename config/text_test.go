package config

import (
	"encoding/binary"
	"strings"
	"testing"
	"unicode/utf16"
)

func wide(text string, order binary.AppendByteOrder) string {
	var data []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		data = order.AppendUint16(data, unit)
	}
	return string(data)
}

func TestFileLoadsHoweverItWasSaved(t *testing.T) {
	const text = "name = \"Prüfstand\"\n[fluid]\ntemperature = \"25 °C\"\ndensity = \"997 kg/m³\"\n"
	windows := strings.ReplaceAll(text, "\n", "\r\n")
	for name, saved := range map[string]string{
		"CRLF":                windows,
		"CR":                  strings.ReplaceAll(text, "\n", "\r"),
		"UTF-8 with a mark":   "\ufeff" + windows,
		"UTF-16 LE":           wide("\ufeff"+windows, binary.LittleEndian),
		"UTF-16 BE":           wide("\ufeff"+windows, binary.BigEndian),
		"UTF-16 with no mark": wide(windows, binary.LittleEndian),
		"Windows-1252":        strings.NewReplacer("ü", "\xfc", "°", "\xb0", "³", "\xb3").Replace(windows),
		"two editors":         strings.ReplaceAll(windows, "°", "\xb0"),
		"zeros at the end":    text + "\x00\x00\x00",
	} {
		t.Run(name, func(t *testing.T) {
			rig := mustParse(t, saved)
			wantEqual(t, rig.Name, "Prüfstand")
			wantEqual(t, rig.Fluid, Fluid{Density: 997, Temperature: 298.15})
			wantEqual(t, rig.Source.Text, text)
			if guessed := name == "Windows-1252" || name == "two editors"; guessed {
				wantError(t, Problems(rig.Warnings), "rig.toml:1: name: the file is not UTF-8")
			} else {
				wantEqual(t, rig.Warnings, nil)
			}
		})
	}
}
