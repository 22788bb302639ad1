package sheet

import "strings"

// usualSpellings leaves out the units, such as MPa and mW, whose letter case tells them from others.
var usualSpellings = func() map[string]string {
	spellings := map[string]string{}
	for unit := range strings.FieldsSeq(`V mV mA Pa hPa kPa bar mbar psi psig psia mmHg inHg mH2O mmH2O inH2O ftH2O
		m cm mm ft in kg g lb s ms min L L/s L/min L/h m3/s m3/h gpm rpm rad/s N kgf lbf N·m Nm W kW hp °C °F degC degF K`) {
		spellings[strings.ToLower(unit)] = unit
	}
	return spellings
}()

// usualSpelling undoes what a heading in capitals or in title case does to a unit: "KPA", "K Pa".
func usualSpelling(unit string) string {
	folded := strings.ToLower(unit)
	if usual, ok := usualSpellings[folded]; ok {
		return usual
	}
	// A space multiplies, as in "m s", so it is dropped only after what can be a prefix alone.
	if usual, ok := usualSpellings[strings.Replace(folded, "k ", "k", 1)]; ok {
		return usual
	}
	return unit
}
