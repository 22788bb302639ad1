package calc

import (
	"fmt"
	"strings"

	"pumpdaq/analysis/system"
	"pumpdaq/config"
)

// losses works through the pipes at the flow Q, and returns their total, hL.
func (w *Worksheet) losses(pipes []config.Pipe, flow float64) float64 {
	var total float64
	var terms []string
	for i, pipe := range pipes {
		index, of := "", ""
		if len(pipes) > 1 {
			index, of = fmt.Sprint(i+1), pipe.Name+": "
		}
		through := w.fluid.Through(pipe, flow)
		terms, total = append(terms, w.pipeLosses(through, index, of, len(terms))...), total+through.Loss()
	}
	if len(terms) == 0 {
		terms = []string{"0"}
	}
	return w.answer("head_loss", "head loss", "hL = "+strings.Join(terms, " + "), total, length)
}

// pipeLosses returns the symbols of a pipe's losses, numbered on from those before.
// In its equations, # stands for the pipe's index.
func (w *Worksheet) pipeLosses(p system.PipeFlow, index, of string, before int) (symbols []string) {
	indexed := func(text string) string { return strings.ReplaceAll(text, "#", index) }
	list := func(in *Input, value float64) {
		g := given{Label: of + in.label, Symbol: in.symbol + index, Value: value, Unit: in.kind.siUnit()}
		if w.rig != nil {
			g.Source = rigFile
		} else if w.has(in) && before == 0 {
			g.Typed = w.entries[in][0].text
		}
		w.give(g)
	}
	list(boreIn, p.Bore)
	w.step(of+"velocity", indexed("v# = 4·Q/(π·D#²)"), p.Velocity, velocity)
	w.step(of+"velocity head", indexed("hv# = v#²/(2·g)"), p.VelocityHead, length)
	if usesRoughness(p.Pipe) {
		list(roughnessIn, p.Roughness)
		w.frictionFactor(index, of, p.Reynolds, p.Friction)
	} else if usesFriction(p.Pipe) {
		list(frictionIn, p.Friction)
	}

	var formulas []string
	if p.Length > 0 {
		list(lengthIn, p.Length)
		formulas = append(formulas, "f#·L#/D#")
	}
	for _, f := range p.Fittings {
		formula := digits(f.K, 6)
		if f.LengthRatio > 0 {
			formula = "f#·" + digits(f.LengthRatio, 6)
		}
		if f.Count > 1 {
			formula = fmt.Sprintf("%d·%s", f.Count, formula)
		}
		formulas = append(formulas, formula)
	}
	for i, loss := range p.Losses {
		symbols = append(symbols, fmt.Sprintf("h%d", before+i+1))
		w.step(of+loss.Item, symbols[i]+indexed(" = "+formulas[i]+"·hv#"), loss.Head, length)
	}
	return symbols
}

func (w *Worksheet) frictionFactor(index, of string, reynolds, friction float64) {
	indexed := func(text string) string { return strings.ReplaceAll(text, "#", index) }
	regime := system.RegimeAt(reynolds)
	w.step(of+"Reynolds number", indexed("Re# = ρ·v#·D#/μ"), reynolds, pure)
	label := fmt.Sprintf("%sfriction factor (%s flow)", of, regime)
	if regime == system.Laminar {
		w.step(label, indexed("f# = 64/Re#"), friction, pure)
		return
	}
	w.solved(label, "f"+index, indexed("Colebrook's 1/√f# = −2·log₁₀(ε#/(3.7·D#) + 2.51/(Re#·√f#))"), friction, pure)
	if regime == system.Transitional {
		w.note("At Re = %s the flow is transitional, where no friction factor is reliable.", digits(reynolds, 3))
	}
}
