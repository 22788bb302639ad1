package calc

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"pumpdaq/analysis/curve"
	"pumpdaq/config/units"
)

const pumpHelp = `

Write a pump's curve as an equation with the units of head and flow, "52 - 1010 Q^2 (m, m3/s)",
or as points, "52 m at 0 L/s; 41.9 m at 100 L/s". Two points give H = a − b·Q²; more are fitted.`

// A pump is a head curve in SI: the sum of its terms.
type pump struct {
	terms     []term
	low, high float64 // the flows that its points span, or as far as its equation gives a head
	origin    string  // how it was found
}

// A term is factor·Q^power.
type term struct{ factor, power float64 }

func (p pump) Range() (low, high float64) { return p.low, p.high }

func (p pump) At(flow float64) (head float64) {
	for _, t := range p.terms {
		head += t.factor * math.Pow(flow, t.power)
	}
	return head
}

// formula writes the curve in terms of a flow's symbol.
func (p pump) formula(flow string) string {
	var text strings.Builder
	for i, t := range p.terms {
		if t.factor < 0 {
			text.WriteString(" − ")
		} else if i > 0 {
			text.WriteString(" + ")
		}
		text.WriteString(digits(math.Abs(t.factor), 6))
		switch t.power {
		case 0:
		case 1:
			text.WriteString("·" + flow)
		case 2:
			text.WriteString("·" + flow + "²")
		default:
			text.WriteString("·" + flow + "^" + digits(t.power, 6))
		}
	}
	return strings.TrimSpace(text.String())
}

var pointSeparator = regexp.MustCompile(`(?i)\s+at\s+|\s*@\s*`)

func parsePump(text string) (pump, error) {
	parse := parseEquation
	if pointSeparator.MatchString(text) {
		parse = parsePoints
	}
	p, err := parse(text)
	if err == nil && !(p.At(p.low) > 0 && p.At(p.high) < p.At((p.low+p.high)/2) && isFinite(p.At(p.high))) {
		err = errFalls
	}
	return p, err
}

var errFalls = errors.New("a pump's head is above zero at first, and falls at its greater flows; check the signs")

var (
	pointFlow = &Input{label: "flow", kind: flowRate, limit: notNegative, sample: "20 L/s"}
	pointHead = &Input{label: "head", kind: length, limit: notNegative, sample: "8 m"}
)

// parsePoint reads "8 m at 20 L/s".
func parsePoint(text string) (flow, head entry, err error) {
	parts := pointSeparator.Split(text, -1)
	if len(parts) != 2 {
		return flow, head, fmt.Errorf(`write %q as a head at a flow, such as "8 m at 20 L/s", with ";" between points`, strings.TrimSpace(text))
	}
	if head, err = pointHead.parse(parts[0]); err != nil {
		return flow, head, err
	}
	flow, err = pointFlow.parse(parts[1])
	return flow, head, err
}

func parsePoints(text string) (pump, error) {
	var flows, heads []float64
	for point := range strings.SplitSeq(strings.Trim(text, "; "), ";") {
		flow, head, err := parsePoint(point)
		if err != nil {
			return pump{}, err
		}
		flows, heads = append(flows, flow.value), append(heads, head.value)
	}
	p := pump{low: slices.Min(flows), high: slices.Max(flows)}
	if p.low == p.high {
		return p, errors.New(`give points at two or more flows, with ";" between them`)
	}
	if len(flows) == 2 {
		b := (heads[1] - heads[0]) / (flows[1]*flows[1] - flows[0]*flows[0])
		p.terms, p.origin = []term{{heads[0] - b*flows[0]*flows[0], 0}, {b, 2}}, "through its two points"
		return p, nil
	}
	fits, err := curve.FitHead(flows, heads)
	if err != nil {
		return p, fmt.Errorf("no curve fits these points: %w", err)
	}
	switch fit := fits.Best().(type) {
	case *curve.PowerLaw:
		p.terms = []term{{fit.A, 0}, {fit.B, fit.C}}
	case *curve.Polynomial:
		for i, c := range fit.Coefficients {
			p.terms = append(p.terms, term{c, float64(i)})
		}
	}
	var worst float64
	for i, flow := range flows {
		worst = max(worst, math.Abs(p.At(flow)-heads[i]))
	}
	p.origin = fmt.Sprintf("within %s m of its %d points", digits(math.Ceil(worst*1000)/1000, 2), len(flows))
	return p, nil
}

var (
	equationPattern = regexp.MustCompile(`^(?:[Hh]\s*=)?([^(\[]+)[(\[]([^,;]+)[,;](.+)[)\]]$`)
	termPattern     = regexp.MustCompile(`^\s*([+-]?)\s*([0-9.,]+(?:[eE][+-]?[0-9]+)?)?\s*(?:\*?\s*([Qq])(?:\s*\^\s*([0-9]+(?:\.[0-9]+)?))?)?\s*`)
	plainSigns      = strings.NewReplacer("−", "-", "–", "-", "·", "*", "×", "*", "²", "^2", "³", "^3", "**", "^")
)

// parseEquation reads "52 - 1010 Q^2 (m, m3/s)".
func parseEquation(text string) (pump, error) {
	p := pump{origin: "from its equation"}
	errForm := errors.New(`write an equation with its units, such as "52 - 1010 Q^2 (m, m3/s)", or points, such as "52 m at 0 L/s; 41.9 m at 100 L/s"`)
	parts := equationPattern.FindStringSubmatch(text)
	if parts == nil {
		return p, errForm
	}
	headUnit, headErr := units.UnitOf(strings.TrimSpace(parts[2]), units.Length)
	flowUnit, flowErr := units.UnitOf(strings.TrimSpace(parts[3]), units.Flow)
	if err := errors.Join(headErr, flowErr); err != nil {
		return p, fmt.Errorf("give the unit of head, then that of flow: %w", err)
	}
	for rest := plainSigns.Replace(parts[1]); rest != ""; {
		found := termPattern.FindStringSubmatch(rest)
		sign, number, flow, exponent := found[1], found[2], found[3], found[4]
		if number+flow == "" || sign == "" && len(p.terms) > 0 {
			return p, errForm
		}
		t := term{factor: 1}
		if number != "" {
			var err error
			if t.factor, err = units.ParseNumber(number); err != nil {
				return p, err
			}
		}
		if sign == "-" {
			t.factor = -t.factor
		}
		if exponent != "" {
			t.power, _ = strconv.ParseFloat(exponent, 64) // the pattern admits only numbers
		} else if flow != "" {
			t.power = 1
		}
		t.factor *= headUnit.Factor() / math.Pow(flowUnit.Factor(), t.power)
		p.terms, rest = append(p.terms, t), rest[len(found[0]):]
	}
	for flow := 1e-9; flow < 1e6; flow *= 1.1 {
		if p.At(flow) < 0 {
			p.high, _ = curve.Crossing(p.At, flow/1.1, flow)
			return p, nil
		}
	}
	return p, errors.New("that head never falls to zero; check the signs, or give the curve as points")
}

// pumps reads the curves that an input gives.
func (w *Worksheet) pumps(in *Input) ([]pump, error) {
	var pumps []pump
	for i, e := range w.all(in) {
		p, err := parsePump(e.text)
		if err != nil {
			return nil, fmt.Errorf("--pump %q: %w", e.text, err)
		}
		name := "The pump"
		if len(w.all(in)) > 1 {
			name = fmt.Sprintf("Pump %d", i+1)
		}
		w.note("%s follows H = %s in m and m3/s, %s.", name, p.formula("Q"), p.origin)
		pumps = append(pumps, p)
	}
	return pumps, nil
}

// checkCovers notes a duty for which a pump's curve had to be continued.
func (w *Worksheet) checkCovers(name string, p pump, flow float64) {
	switch {
	case p.At(flow) < 0:
		w.note("%s is driven past the flow at which its head is zero, so it only resists; its curve is a guess there.", name)
	case !curve.Covers(p, flow):
		w.note("%s works outside the flows of its points, where its curve is extrapolated.", name)
	}
}
