package daq

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"pumpdaq/analysis"
	"pumpdaq/config"
	"pumpdaq/config/units"
	"pumpdaq/daq/derive"
)

// The states of an item in the checklist.
const (
	done      = "done"
	todo      = "todo"
	unchecked = "unchecked"
)

func say(action, text, detail string) Instruction {
	return Instruction{Action: action, Text: text, TextUS: text, Detail: detail}
}

// A measure is a quantity in words, in both systems of units.
type measure struct{ si, us string }

func sayMeasure(action, format string, m measure, detail string) Instruction {
	return Instruction{Action: action, Text: fmt.Sprintf(format, m.si), TextUS: fmt.Sprintf(format, m.us), Detail: detail}
}

var kPa, psi, pound = units.Must("kPa"), units.Must("psi"), units.Must("lb")

// inUnit rounds to three digits, which is as well as a valve can be set.
func inUnit(si float64, unit units.Unit) string {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(unit.FromSI(si), 'g', 3, 64), 64)
	return strconv.FormatFloat(rounded, 'f', -1, 64) + " " + unit.Symbol
}

func pressureText(pa float64) measure { return measure{inUnit(pa, kPa), inUnit(pa, psi)} }

// massText is not rounded so far, since people time this very mass.
func massText(kg float64) measure {
	inPounds := fmt.Sprintf("%.5g lb", pound.FromSI(kg))
	if lb := pound.FromSI(kg); math.Abs(lb-math.Round(lb)) < 1e-6 {
		return measure{inPounds, inPounds} // the scale is marked in pounds
	}
	inKilograms := fmt.Sprintf("%.5g kg", kg)
	return measure{inKilograms, inKilograms}
}

func setSpeed(target float64, detail string) Instruction {
	instruction := say("set-speed", fmt.Sprintf("Set %.0f rpm", target), detail)
	instruction.Target = &target
	return instruction
}

// guide gives the one thing to do now, and between captures all that the next point needs.
func (w *watch) guide(s situation, capture *Capture) (next Instruction, checklist []Instruction) {
	checklist = []Instruction{}
	switch {
	case s.run == nil:
		return say("start-run", "Start a run", "Readings are recorded from then on."), checklist
	case capture != nil:
		return s.capture.instruction(capture, w.tank), checklist
	}
	step := s.run.NextStep()
	if step != nil {
		checklist = w.checklist(s, *step)
	}
	switch {
	case w.tank.needsDraining && w.tank.rising:
		return say("stop", "Stop and drain the tank", "The point is saved."), checklist
	case step == nil && len(s.run.Plan) > 0:
		return say("finish", "Finish the run", "Every point of the plan is taken. Look over the curves first, while a point can still be redone."), checklist
	case w.shouldZero(s):
		return say("zero", "Zero the instruments", "The pump is off, which is the time for it."), checklist
	case step == nil && w.tank.lacksRoom():
		return say("drain", "Drain the tank", "Then set the rig for the next point."), checklist
	case step == nil:
		return say("capture", "Set the rig, then capture", "Set the speed and the valve for the next point."), checklist
	}
	return firstOf(checklist), checklist
}

func (w *watch) shouldZero(s situation) bool {
	return len(s.run.Results) == 0 && len(s.run.Zeros) == 0 && w.point.Working.PressureRise.Known() && !isRunning(w.point)
}

// firstOf puts what is known to be wrong ahead of what no instrument can check.
func firstOf(checklist []Instruction) Instruction {
	for _, state := range []string{todo, unchecked} {
		if i := slices.IndexFunc(checklist, func(item Instruction) bool { return item.State == state }); i >= 0 {
			next := checklist[i]
			if state == unchecked {
				next.Detail = strings.TrimSpace(next.Detail + " Capture the point when the rig is set.")
			}
			return next
		}
	}
	return say("capture", "Capture the point", "The rig is set.")
}

func stateOf(right bool) string {
	if right {
		return done
	}
	return todo
}

// carriedOver is the state of what no instrument checks: right if the last point had it so.
func carriedOver(same bool) string {
	if same {
		return done
	}
	return unchecked
}

func (w *watch) checklist(s situation, step derive.Step) []Instruction {
	last := s.lastPoint()
	if last == nil {
		last = &analysis.Result{}
	}
	var list []Instruction
	if slices.ContainsFunc(s.run.Plan, func(other derive.Step) bool { return other.Arrangement != string(config.Single) }) {
		list = append(list, w.checkArrangement(config.Arrangement(step.Arrangement), last.Arrangement))
	}
	if step.SpeedRPM > 0 {
		list = append(list, w.checkSpeed(step.SpeedRPM, last))
	}
	if step.Valve != "" {
		list = append(list, w.checkValve(s.run, step, last))
	}
	if w.tank.known && !config.IsClosed(step.Valve) {
		drain := say("drain", "Drain the tank", "")
		drain.State = stateOf(!w.tank.lacksRoom())
		list = append(list, drain)
	}
	return list
}

func (w *watch) checkArrangement(wanted, last config.Arrangement) Instruction {
	item := say("set-arrangement", "Run pump 1 alone", "")
	if wanted != config.Single {
		item = say("set-arrangement", "Pipe the pumps in "+string(wanted), "")
	}
	// The transducers tell one pump from two, but not series from parallel.
	switch pumps := pumpsRunning(w.point.Readings); {
	case pumps != 0 && (pumps == 1) != (wanted == config.Single):
		item.State = todo
	default:
		item.State = carriedOver(pumps == 1 || wanted == last)
	}
	return item
}

func (w *watch) checkSpeed(wanted float64, last *analysis.Result) Instruction {
	item := setSpeed(wanted, "")
	near := func(speed float64) bool {
		return math.Abs(rpm.FromSI(speed)-wanted) <= w.rig.Limits.SpeedTolerance*wanted
	}
	if speed, measured := w.point.Speed.Get(); measured {
		item.State = stateOf(near(speed))
	} else {
		item.State = carriedOver(near(last.NominalSpeed.Or(0)))
	}
	return item
}

func (w *watch) checkValve(run *derive.Run, step derive.Step, last *analysis.Result) Instruction {
	arrangement := config.Arrangement(step.Arrangement)
	speed := rpm.ToSI(step.SpeedRPM)
	if speed == 0 {
		speed = w.point.Speed.Or(0)
	}
	pressure, measured := w.point.Working.PressureRise.Get()
	var item Instruction
	var expected float64
	var right bool
	switch {
	case isOpen(step.Valve):
		item, expected = say("set-valve", "Open the valve fully", ""), openPressure(run, arrangement, speed)
		right = pressure < 1.1*expected
	case config.IsClosed(step.Valve):
		item = say("set-valve", "Close the valve fully", "Do not leave it closed for long.")
		if shut, known := shutPressure(w.rig, run, arrangement, speed); known {
			expected, right = shut, pressure > 0.95*shut
		}
	default:
		expected = suggestedPressure(w.rig, run, step, speed)
		item, right = w.throttle(step, expected), math.Abs(pressure-expected) < 0.03*expected
	}
	if item.State = carriedOver(step.Valve == last.Valve && item.Target == nil); measured && expected > 0 {
		item.State = stateOf(right)
	}
	return item
}

func (w *watch) throttle(step derive.Step, target float64) Instruction {
	if target == 0 {
		return say("set-valve", "Set the valve to "+step.Valve, "A pressure to aim for is given once a point is taken with the valve open.")
	}
	verb := "Close"
	if w.point.Working.PressureRise.Or(0) > 1.03*target {
		verb = "Open"
	}
	detail := "This spaces the points evenly; near enough will do."
	// Without a live pressure, people go by the dial of pump 1.
	if gauge := w.rig.Channel(config.RoleDP1); gauge.Typed() && w.rig.Declares(config.RoleDP1) {
		own := target / stages(config.Arrangement(step.Arrangement))
		reads := inUnit(own, gauge.Display)
		if gauge.Sensitivity != 0 {
			reads = inUnit(own/gauge.Sensitivity+gauge.Zero, gauge.SignalUnit)
		}
		detail = "Pump 1 then reads about " + reads + ". " + detail
	}
	item := sayMeasure("set-valve", verb+" the valve until the pressure reads %s", pressureText(target), detail)
	item.Target = &target
	return item
}
