package daq

import (
	"log/slog"
	"math"
	"time"

	"pumpdaq/analysis"
	"pumpdaq/config"
	"pumpdaq/daq/derive"
	"pumpdaq/daq/internal/live"
	"pumpdaq/daq/internal/role"
	"pumpdaq/daq/store"
)

// A watch looks over the rig a few times a second, for the live operating point and the warnings.
type watch struct {
	rig   *config.Rig
	board *live.Board
	tank  *tank

	looked   time.Duration
	point    analysis.Result
	warnings []Warning
	// since holds the time at which each doubt that is still there was first seen.
	since       map[WarningCode]time.Duration
	loggedStore string
}

// A situation is what the engine knows of the lab's progress. Either may be nil.
type situation struct {
	run     *derive.Run
	capture *capture
}

func (e *Engine) situation() situation {
	s := situation{capture: e.capture}
	if e.run != nil {
		s.run = e.run.derived
	}
	return s
}

// lastPoint is the latest point that was taken, or nil.
func (s situation) lastPoint() *analysis.Result {
	if s.run == nil || len(s.run.Results) == 0 {
		return nil
	}
	return &s.run.Results[len(s.run.Results)-1]
}

func newWatch(rig *config.Rig, board *live.Board) *watch {
	return &watch{rig: rig, board: board, tank: newTank(rig, board), looked: -beat, since: map[WarningCode]time.Duration{},
		point: analysis.Result{Point: analysis.Point{Arrangement: config.Single}}}
}

func (w *watch) look(now time.Duration, s situation) {
	// The samples of one poll come a hair apart, so a whole beat would often just miss the next poll.
	if now-w.looked < beat*3/4 {
		return
	}
	w.looked = now
	w.tank.look(now)
	point := w.livePoint(now, s)
	shut := w.seemsShut(analysis.Evaluate(w.rig, point), s)
	if s.capture != nil && s.capture.settled && config.IsClosed(s.capture.point.Valve) {
		point.Valve = config.ValveClosed
	}
	w.point = analysis.Evaluate(w.rig, point)
	w.warnings = append(w.instrumentWarnings(now), w.pumpWarnings(now, shut, s)...)
}

// livePoint holds the last second's readings, with the run's zero and scale check applied.
func (w *watch) livePoint(now time.Duration, s situation) analysis.Point {
	point := analysis.Point{Readings: map[string]analysis.Reading{}}
	offsets := instrumentOffsets(s.run)
	for _, c := range w.board.Channels {
		if value, ok := w.board.Recent(c.Name, now); ok && c.Name != config.RoleMass {
			point.Readings[c.Name] = analysis.Reading{Value: value - offsets[c.Name]}
		}
	}
	if s.capture != nil {
		for _, t := range s.capture.point.Typed {
			if value, err := w.rig.Channel(t.Channel).Convert(t.Value, t.Unit); err == nil {
				point.Readings[t.Channel] = analysis.Reading{Value: value - offsetOf(s.run, t.Channel, true), Typed: true}
			}
		}
	}
	if w.tank.massFlow > 0 {
		point.Trials = []analysis.Trial{{MassFlow: analysis.Some(w.tank.massFlow)}}
	}
	if s.run != nil {
		if check := s.run.LatestScaleCheck(); check != nil {
			point.ScaleFactor = analysis.Some(check.Gain)
		}
	}
	point.Arrangement = arrangementNow(point.Readings, s)
	return point
}

func offsetOf(run *derive.Run, channel string, typed bool) float64 {
	for _, offset := range run.Offsets() {
		if offset.Channel == channel && offset.Typed == typed {
			return offset.Value
		}
	}
	return 0
}

func instrumentOffsets(run *derive.Run) map[string]float64 {
	if run == nil || len(run.Zeros) == 0 {
		return nil
	}
	offsets := map[string]float64{}
	for _, offset := range run.Offsets() {
		if !offset.Typed {
			offsets[offset.Channel] = offset.Value
		}
	}
	return offsets
}

// pumpsRunning is 1 or 2 where the two transducers tell, and otherwise 0.
func pumpsRunning(readings map[string]analysis.Reading) int {
	const leastRise = 3e3 // Pa
	first, hasFirst := readings[config.RoleDP1]
	second, hasSecond := readings[config.RoleDP2]
	switch {
	case !hasFirst || !hasSecond || first.Value < leastRise:
		return 0
	case second.Value < 0.1*first.Value:
		return 1
	}
	return 2
}

// arrangementNow goes by the capture, and between captures by the plan, unless the
// transducers show that the pipes have not been changed over yet.
func arrangementNow(readings map[string]analysis.Reading, s situation) config.Arrangement {
	if s.capture != nil {
		return s.capture.arrangement()
	}
	var likely []config.Arrangement
	if s.run != nil && s.run.NextStep() != nil {
		likely = append(likely, config.Arrangement(s.run.NextStep().Arrangement))
	}
	if last := s.lastPoint(); last != nil {
		likely = append(likely, last.Arrangement)
	}
	for _, arrangement := range likely {
		if pumps := pumpsRunning(readings); pumps == 0 || (pumps == 1) == (arrangement == config.Single) {
			return arrangement
		}
	}
	return config.Single
}

func isRunning(point analysis.Result) bool {
	if speed, ok := point.Speed.Get(); ok {
		return math.Abs(speed) > role.RunningSpeed
	}
	return point.Working.PressureRise.Or(0) > greatestOffset
}

// seemsShut tells whether the pump runs against a shut valve. A scale sees flow only
// during a fill, so the pressure has to tell.
func (w *watch) seemsShut(point analysis.Result, s situation) bool {
	if !isRunning(point) || w.tank.rising {
		return false
	}
	if meter := w.board.Channel(config.RoleFlow); meter != nil {
		if flow, ok := point.Readings[config.RoleFlow]; ok {
			return !meterShowsFlow(meter, flow.Value)
		}
	}
	if s.capture != nil && s.capture.settled {
		return config.IsClosed(s.capture.point.Valve)
	}
	pressure, ok := point.Working.PressureRise.Get()
	shut, measured := shutPressure(w.rig, s.run, point.Arrangement, point.Speed.Or(0))
	if !measured {
		return ok && shut > 0 && pressure > 0.93*shut
	}
	return ok && pressure > 0.985*shut
}

func (w *watch) logStore(health store.Health, log *slog.Logger) {
	trouble := storeTrouble(health)
	// The text may count down the room that is left, so only its coming and going is logged.
	if was := w.loggedStore; (trouble == "") != (was == "") || health.Refusal != "" && was != health.Refusal {
		if trouble == "" {
			log.Info("the store is well again")
		} else {
			log.Error(trouble)
		}
	}
	w.loggedStore = trouble
}

func storeTrouble(health store.Health) string {
	if health.Refusal != "" {
		return health.Refusal
	}
	return health.Warning
}

func optional(o analysis.Optional) *float64 {
	if value, ok := o.Get(); ok {
		return &value
	}
	return nil
}

func liveOf(point analysis.Result) Live {
	return Live{
		Arrangement: string(point.Arrangement), SpeedRPM: optional(point.Speed.Times(rpm.FromSI(1))),
		Pressure: optional(point.Working.PressureRise), TransducerHead: optional(point.TransducerHead),
		Flow: optional(point.Flow.Value), Head: optional(point.Head.Value), Torque: optional(point.Torque.Value),
		HydraulicPower: optional(point.HydraulicPower.Value), ShaftPower: optional(point.ShaftPower.Value),
		EfficiencyPct: optional(point.Efficiency.Value.Times(100)), NPSHAvailable: optional(point.NPSHa),
	}
}
