package scale

import "regexp"

// Mettler Toledo MT-SICS: the command's name, a status, and any values, as in
// "S D     100.00 g". Only replies named S hold a weight; those of T hold the tare.
var (
	sicsWeight  = regexp.MustCompile(`^S +([SD]) (.*\d\.?) +(\S+) *$`)
	sicsRange   = regexp.MustCompile(`^S +([+-]) *$`)
	sicsRefusal = regexp.MustCompile(`^[A-Z][A-Z\d]{0,4} +[IL+-] *$`)
	sicsReply   = regexp.MustCompile(`^([A-RT-Z][A-Z\d]{0,4}|S[A-Z\d]{1,4}) +[ABSD]( [ -~]*)?$`)
	sicsCommand = regexp.MustCompile(`^(S|SI|SIR|ZI?|T|TI|TAC?|I\d|@)$`)

	sicsErrors = map[string]string{
		"ES": "it does not know the command (ES)",
		"ET": "the command reached it damaged (ET)",
		"EL": "it cannot carry out the command (EL)",
	}
)

func parseSICS(line string) Frame {
	if m := sicsWeight.FindStringSubmatch(line); m != nil {
		return weight(m[2], m[3], m[1] == "D")
	}
	if m := sicsRange.FindStringSubmatch(line); m != nil {
		return outOfRange(m[1] == "-")
	}
	switch {
	case sicsErrors[line] != "":
		return complaint(sicsErrors[line])
	case sicsRefusal.MatchString(line):
		return complaint("it is busy, or cannot carry out the command (" + line + ")")
	case sicsReply.MatchString(line), sicsCommand.MatchString(line):
		return noReading
	}
	return malformed
}
