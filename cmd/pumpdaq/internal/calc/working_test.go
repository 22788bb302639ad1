package calc

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"testing"
)

// checkWorking redoes each line of working from its printed numbers, as a student
// would on a calculator. The values come from analysis and the formulas are only
// text, so this is what holds the two together.
func checkWorking(t *testing.T, w *Worksheet) {
	t.Helper()
	for _, s := range w.steps {
		if s.Numbers == "" {
			continue
		}
		c := calculator{rest: strings.ReplaceAll(s.Numbers, " ", "")}
		if got := c.sum(); c.rest != "" || !(math.Abs(got-s.Value) <= 1e-4*math.Abs(s.Value)+1e-12) {
			t.Errorf("%s: %s = %s comes to %v, not %v", w.topic, s.Equation, s.Numbers, got, s.Value)
		}
	}
}

type calculator struct{ rest string }

func (c *calculator) take(token string) (found bool) {
	c.rest, found = strings.CutPrefix(c.rest, token)
	return found
}

func (c *calculator) sum() float64 {
	for x := c.product(); ; {
		switch {
		case c.take("+"):
			x += c.product()
		case c.take("−"):
			x -= c.product()
		default:
			return x
		}
	}
}

func (c *calculator) product() float64 {
	for x := c.power(); ; {
		switch {
		case c.take("·"):
			x *= c.power()
		case c.take("/"):
			x /= c.power()
		default:
			return x
		}
	}
}

func (c *calculator) power() float64 {
	switch x := c.atom(); {
	case c.take("²"):
		return x * x
	case c.take("³"):
		return x * x * x
	case c.take("^"):
		return math.Pow(x, c.atom())
	default:
		return x
	}
}

var leadingNumber = regexp.MustCompile(`^-?[0-9.]+(e-?[0-9]+)?`)

func (c *calculator) atom() float64 {
	switch {
	case c.take("π"):
		return math.Pi
	case c.take("√"):
		return math.Sqrt(c.atom())
	case c.take("cos"):
		return math.Cos(c.atom())
	case c.take("("):
		defer c.take(")")
		return c.sum()
	}
	number := leadingNumber.FindString(c.rest)
	x, err := strconv.ParseFloat(number, 64)
	if c.take(number); err != nil {
		return math.NaN()
	}
	return x
}
