package main

import (
	"strings"
	"testing"
)

func TestManualHasEveryCommandAndItsFlags(t *testing.T) {
	page := succeed(t, "manual")
	for _, cmd := range newRootCommand().Commands() {
		if strings.Contains(page, "\n.SS pumpdaq "+cmd.Name()) == cmd.Hidden {
			t.Errorf("%s (hidden: %t) is wrongly in or out of the manual", cmd.Name(), cmd.Hidden)
		}
	}
	if want := `\fB\-o, \-\-output\fR \fIFILE\fR`; !strings.Contains(page, want) {
		t.Errorf("the manual lacks %s", want)
	}
}

// The escapes are those of groff_man_style(7).
func TestTextIsNotTakenForRoff(t *testing.T) {
	if got, want := roff("a\\b -c\n.csv\n'd'"), "a\\eb \\-c\n\\&.csv\n\\(aqd\\(aq"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
