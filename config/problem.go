package config

import (
	"fmt"
	"strings"
)

// A Problem is one mistake, or one doubt, in a rig file or a device profile.
type Problem struct {
	File string
	Line int    // from 1; zero when it concerns the whole file
	Key  string // dotted: "channel.dp1.scale"
	// Message says what is wrong, and what would do.
	Message string
}

// String gives the problem on one line: "rig.toml:12: fill.mass: ...".
func (p Problem) String() string {
	place := p.File
	if p.Line > 0 {
		place = fmt.Sprintf("%s:%d", p.File, p.Line)
	}
	if p.Key != "" {
		place += ": " + p.Key
	}
	return place + ": " + p.Message
}

// Problems is the error of Load and Parse: every mistake found, in the order of the file.
type Problems []Problem

func (ps Problems) Error() string {
	lines := make([]string, len(ps))
	for i, p := range ps {
		lines[i] = p.String()
	}
	return strings.Join(lines, "\n")
}
