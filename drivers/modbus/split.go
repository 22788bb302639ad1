package modbus

import (
	"slices"
	"time"

	goburrow "github.com/goburrow/modbus"
)

// rejoinAfter is how long refused reads stay split: the cause may have passed.
const rejoinAfter = time.Minute

// splitUp replaces a refused job by smaller ones, if that may help.
func (in *instrument) splitUp(j *job, exception byte) bool {
	if exception > goburrow.ExceptionCodeServerDeviceFailure {
		return false
	}
	parts := j.split()
	if parts == nil {
		return false
	}
	for _, part := range parts {
		part.due = j.due
	}
	at := slices.Index(in.jobs, j)
	in.jobs = slices.Replace(in.jobs, at, at+1, parts...)
	if in.rejoinAt.IsZero() {
		in.rejoinAt = time.Now().Add(rejoinAfter)
	}
	return true
}

// replan undoes the splits after refusals. Each job takes over from the one that had its first channel.
func (in *instrument) replan() {
	jobs := plan(in.link.bus, in.channels)
	for _, j := range jobs {
		for _, old := range in.jobs {
			if slices.Contains(old.channels, j.channels[0]) {
				j.due, j.health = old.due, old.health
			}
		}
	}
	in.jobs, in.rejoinAt = jobs, time.Time{}
}

// splitIfIgnored follows the silence of a unit that has just given the job's first
// value alone. The second time, its channels are read one by one from then on:
// joining them again would cost seconds of readings each time.
func (in *instrument) splitIfIgnored(j *job) {
	if j.ignored++; j.ignored < 2 {
		return
	}
	for _, c := range j.channels {
		c.Modbus.MaxRegisters = c.Modbus.Type.Registers()
	}
	in.answered(j)
	in.replan()
}
