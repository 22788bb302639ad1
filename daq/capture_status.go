package daq

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"pumpdaq/config"
	"pumpdaq/daq/timing"
)

// status shares nothing with the capture, so that it can be read without the engine's lock.
func (c *capture) status(now time.Duration) *Capture {
	p := c.point
	s := &Capture{ID: c.id, Arrangement: p.Arrangement, Valve: p.Valve, SpeedRPM: p.SpeedRPM, Step: p.Step,
		Trials: c.wanted, Trial: min(len(p.Trials)+1, c.wanted), Done: []TrialStatus{},
		WaitingFor: append([]Hold{}, c.holds...), Asks: append([]Ask{}, c.asks...),
		StopwatchOffered: c.settled && c.offersStopwatch(now)}
	if c.wanted > 0 {
		s.TargetKg = c.rig.Fill.Mass
	}
	for _, trial := range p.Trials {
		done := TrialStatus{FillTimeS: trial.Seconds(c.rig.Fill.Mass), Stopwatch: trial.Fill == nil, Remarks: []string{}}
		if trial.Fill != nil {
			for _, flag := range trial.Fill.Flags {
				done.Remarks = append(done.Remarks, timing.Flag(flag).Explain())
			}
		}
		s.Done = append(s.Done, done)
	}
	switch {
	case !c.settled:
		s.Phase = Settling
		for _, hold := range c.holds {
			if hold.Reason == holdFault {
				s.Asks = append(s.Asks, askFor(c.rig.Channel(hold.Channel), false))
			}
		}
	case c.saving:
		s.Phase = Saving
	case c.measured:
		s.Phase, s.Progress = Typing, 1
	case c.method == byAverage:
		s.Phase, s.Progress = Averaging, c.averageProgress(now)
		s.ToGoS = new((1 - s.Progress) * c.rig.Limits.AverageTime.Seconds())
	case s.StopwatchOffered:
		s.Phase = Stopwatch
	default:
		c.showFill(s)
	}
	return s
}

func (c *capture) showFill(s *Capture) {
	fill := c.timer.Status()
	s.Phase, s.GainedKg = Phase(fill.State), fill.Gained
	s.Progress = min(max(fill.Gained/s.TargetKg, 0), 1)
	if fill.State == timing.Filling && fill.ToGo > 0 {
		s.ToGoS = new(fill.ToGo.Seconds())
	}
}

// instruction is what the people at the rig should do for the capture.
func (c *capture) instruction(s *Capture, tank *tank) Instruction {
	trial := fmt.Sprintf("Trial %d of %d", s.Trial, s.Trials)
	switch s.Phase {
	case Settling:
		return settlingInstruction(s)
	case Averaging:
		if config.IsClosed(s.Valve) {
			return say("wait", "Hold everything still", "Averaging at shut-off. Open the valve as soon as this is done.")
		}
		return say("wait", "Hold everything still", "Averaging the readings.")
	case Waiting:
		if c.risen > 0.9*s.TargetKg && !tank.rising {
			return say("drain", "Drain the tank", "That fill could not be timed: it must rise steadily for two seconds or more. "+
				trial+" starts by itself when the tank fills again.")
		}
		if tank.needsDraining {
			return say("drain", "Drain the tank", trial+" starts by itself when the tank fills again.")
		}
		return say("fill", "Fill the tank", trial+". Shut the drain; the timer starts by itself.")
	case Filling:
		return say("filling", "Filling", trial+". Leave the valve and the speed alone.")
	case Full:
		return say("stop", "Stop and drain the tank", "That is enough water.")
	case Draining:
		return say("drain", "Drain the tank", trial+" starts by itself when the tank fills again.")
	case Stopwatch:
		detail := trial + ". Start as the scale passes a mark, and stop when it has gained that much."
		if c.method == byScale {
			detail = "The scale gives no reading: mend that, or use the stopwatch. " + detail
		}
		return sayMeasure("stopwatch", "Time %s of water", massText(c.rig.Fill.Mass), detail)
	case Typing:
		titles := make([]string, len(s.Asks))
		for i, ask := range s.Asks {
			titles[i] = ask.Title
		}
		return say("type", "Type the readings", "Still to read: "+strings.Join(titles, ", ")+".")
	}
	return say("fix", "The point is not saved yet", "The disk cannot take it. Do not switch off: it is saved as soon as there is room.")
}

func settlingInstruction(s *Capture) Instruction {
	// Waiting mends unsteadiness alone, so any other reason comes first.
	i := slices.IndexFunc(s.WaitingFor, func(h Hold) bool { return h.Reason != holdUnsteady })
	if i < 0 {
		messages := make([]string, len(s.WaitingFor))
		for i, hold := range s.WaitingFor {
			messages[i] = hold.Message
		}
		return say("wait", "Wait for steady readings", strings.Join(messages, " "))
	}
	switch hold := s.WaitingFor[i]; {
	case hold.Reason == holdFault:
		return say("fix", "An instrument is not reading", hold.Message+" Mend it, or type its reading.")
	case s.SpeedRPM > 0:
		return setSpeed(s.SpeedRPM, hold.Message)
	default:
		return say("set-speed", "Start the pump", hold.Message)
	}
}
