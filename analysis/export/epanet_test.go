package export

import (
	"io"
	"math"
	"strconv"
	"strings"
	"testing"

	"pumpdaq/analysis"
)

func onCurve(name string, head func(litres float64) float64) []analysis.Result {
	results := make([]analysis.Result, 7)
	for i := range results {
		results[i].Curve, results[i].Flow.Value, results[i].Head.Value = name, some(float64(i)/1000), some(head(float64(i)))
	}
	return results
}

// curvesIn reads a [CURVES] section as EPANET does: a semicolon starts a comment.
func curvesIn(t *testing.T, section string) map[string][][2]float64 {
	t.Helper()
	curves := map[string][][2]float64{}
	for line := range strings.Lines(strings.TrimPrefix(section, "[CURVES]\n")) {
		data, _, _ := strings.Cut(line, ";")
		fields := strings.Fields(data)
		if len(fields) == 0 {
			continue
		}
		if len(fields) != 3 || len(fields[0]) > 31 {
			t.Fatalf("EPANET would refuse %q", line)
		}
		flow, _ := strconv.ParseFloat(fields[1], 64)
		head, _ := strconv.ParseFloat(fields[2], 64)
		curves[fields[0]] = append(curves[fields[0]], [2]float64{flow, head})
	}
	return curves
}

func falling(q float64) float64 { return 22 - 0.1*math.Pow(q, 2.5) }

func TestEPANETRebuildsThePowerLawFromThreePoints(t *testing.T) {
	for _, c := range []struct {
		us         bool
		flow, head float64
	}{{false, 6, 22}, {true, 6 * 15.850323, 22 / 0.3048}} {
		p := curvesIn(t, points(t, onCurve("single 3600 rpm", falling), Options{Format: EPANET, US: c.us}))["single_3600_rpm"]
		if len(p) != 3 || p[0][0] != 0 {
			t.Fatalf("got %v", p)
		}
		exponent := math.Log((p[0][1]-p[2][1])/(p[0][1]-p[1][1])) / math.Log(p[2][0]/p[1][0])
		if math.Abs(exponent-2.5) > 1e-4 || math.Abs(p[0][1]/c.head-1) > 1e-6 || math.Abs(p[2][0]/c.flow-1) > 1e-6 {
			t.Errorf("got %v, whose exponent is %g", p, exponent)
		}
	}
}

func TestEPANETGetsOnlyFallingHeadsUnderDistinctIDs(t *testing.T) {
	results := onCurve("a;\n[PIPES]", func(q float64) float64 { return 20 + 1.4*q - 0.42*q*q })
	results = append(results, onCurve("A PIPES", falling)...)
	results = append(results, onCurve("rising", func(q float64) float64 { return 5 + q*q })...)
	section := points(t, results, Options{Format: EPANET})
	curves := curvesIn(t, section)
	if len(curves) != 2 || len(curves["a_PIPES"]) < 4 || curves["A_PIPES"] != nil || !strings.Contains(section, ";Left out: rising") {
		t.Fatalf("got\n%s", section)
	}
	for id, p := range curves {
		for i := 1; i < len(p); i++ {
			if p[i][0] <= p[i-1][0] || p[i][1] >= p[i-1][1] {
				t.Errorf("%s does not fall: %v", id, p)
			}
		}
	}
}

func TestEPANETWithNoCurveIsAnError(t *testing.T) {
	if err := Points(io.Discard, evaluated("open"), Options{Format: EPANET}); err == nil || !strings.Contains(err.Error(), "too few points") {
		t.Errorf("got %v", err)
	}
}
