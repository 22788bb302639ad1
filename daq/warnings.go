package daq

import (
	"fmt"
	"time"

	"pumpdaq/analysis"
	"pumpdaq/config"
	"pumpdaq/daq/internal/quality"
	"pumpdaq/daq/internal/role"
)

// passingDoubt is how long a doubt may last without a warning: a lost frame, or a change of speed.
const passingDoubt = 2 * time.Second

func (w *watch) instrumentWarnings(now time.Duration) []Warning {
	var warnings []Warning
	for _, c := range w.board.Channels {
		state, title := c.State(now), role.Title(c.Name)
		switch {
		case state.Quality == quality.Stale:
			warnings = append(warnings, Warning{InstrumentStale, c.Name, fmt.Sprintf("%s is stale: %s.", title, state.Fault)})
		case state.Fault != "" && len(c.Between(now-time.Second, now).Values()) == 0:
			warnings = append(warnings, Warning{InstrumentDead, c.Name, fmt.Sprintf("%s gives no reading: %s.", title, state.Fault)})
		case state.OK && w.board.Frozen(c, now):
			warnings = append(warnings, Warning{InstrumentFrozen, c.Name,
				title + " keeps giving the same number while other readings move. Check the sensor, its power and its wires."})
		}
	}
	return warnings
}

// flagged pairs warnings with the flags of the analysis that raise them.
var flagged = []struct {
	code WarningCode
	flag string
}{
	{LostPrime, analysis.FlagLostPrime}, {Cavitation, analysis.FlagCavitation},
	{EfficiencyOver100, analysis.FlagEfficiencyOver100}, {PumpsDisagree, analysis.FlagPumpsDisagree},
}

func (w *watch) pumpWarnings(now time.Duration, shut bool, s situation) []Warning {
	var warnings []Warning
	if w.tank.aboutToOverflow() {
		warnings = append(warnings, Warning{Code: TankOverflow, Message: "The tank is about to overflow. Stop filling it, and drain it now."})
	}
	if limit := w.rig.Limits.ShutValveTime; w.lasted(ShutValve, shut, now) > limit {
		warnings = append(warnings, Warning{Code: ShutValve, Message: fmt.Sprintf(
			"The pump seems to have run against a shut valve for over %.0f s, which heats the water and harms the seal. Open the valve, or stop the pump.", limit.Seconds())})
	}
	for _, f := range flagged {
		flag, raised := w.point.Flag(f.flag)
		if f.code == LostPrime && !raised {
			flag.Message, raised = w.primeSeemsLost()
		}
		if w.lasted(f.code, raised, now) > passingDoubt {
			warnings = append(warnings, Warning{Code: f.code, Message: flag.Message})
		} else if message, ok := w.lastPointRaised(s, f.flag); ok {
			warnings = append(warnings, Warning{Code: f.code, Message: message})
		}
	}
	return warnings
}

// lasted is how long a doubt has been there without a break.
func (w *watch) lasted(code WarningCode, present bool, now time.Duration) time.Duration {
	if !present {
		delete(w.since, code)
		return 0
	}
	if _, known := w.since[code]; !known {
		w.since[code] = now
	}
	return now - w.since[code]
}

// primeSeemsLost judges without knowing the valve, so it needs a head lower than even an open one gives.
func (w *watch) primeSeemsLost() (message string, lost bool) {
	const leastSpeed = 50 // rad/s
	p := w.point
	head, hasHead := p.TransducerHead.Get()
	usual := analysis.IdealShutOffHead(p.Working.TipSpeed.Or(0), w.rig.Gravity) / 2
	if p.Arrangement == config.Series {
		head /= 2
	}
	if !hasHead || p.Speed.Or(0) < leastSpeed || usual == 0 || head+w.rig.Pipes.TapHeight > 0.2*usual || p.FlowCoefficient.Or(0) > 0.05 {
		return "", false
	}
	return fmt.Sprintf("The head is %.2g m, where this impeller should give about %.2g m at shut-off: the pump may have lost its prime. Stop it and bleed out the air.", head, usual), true
}

// lastPointRaised warns of the point just taken where live readings cannot: because they
// are typed, or because efficiency shows only during a fill.
func (w *watch) lastPointRaised(s situation, code string) (message string, raised bool) {
	last := s.lastPoint()
	if last == nil || last.Excluded || s.capture != nil {
		return "", false
	}
	judgedLive := w.point.Working.PressureRise.Known() && w.point.Speed.Known()
	if code == analysis.FlagEfficiencyOver100 {
		judgedLive = w.point.Efficiency.Value.Known()
	}
	flag, raised := last.Flag(code)
	return fmt.Sprintf("Point %d: %s", last.Number, flag.Message), raised && !judgedLive
}
