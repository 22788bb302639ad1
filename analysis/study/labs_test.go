package study

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io/fs"
	"math"
	"slices"
	"strings"
	"testing"

	"pumpdaq/analysis"
	"pumpdaq/analysis/export"
	"pumpdaq/analysis/sheet"
	"pumpdaq/config"
	"pumpdaq/config/examples"
)

func exampleText(t testing.TB, path string) string {
	t.Helper()
	text, err := fs.ReadFile(examples.FS, path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// studyOf takes the text of a rig file, of a sheet and, unless it is empty, of the maker's data.
func studyOf(t testing.TB, rigText, readings, maker string) *Study {
	t.Helper()
	rig, err := config.Parse(config.Source{Name: "rig.toml", Text: rigText})
	if err != nil {
		t.Fatal(err)
	}
	points, _, err := sheet.ReadPoints(strings.NewReader(readings), rig, sheet.Options{})
	var o Options
	if err == nil && maker != "" {
		o.Manufacturer, _, err = sheet.ReadManufacturer(strings.NewReader(maker), sheet.Options{})
	}
	if err != nil {
		t.Fatal(err)
	}
	return Of(rig, analysis.EvaluateAll(rig, points), o)
}

func mece403(t testing.TB) *Study {
	return studyOf(t, exampleText(t, "mece403/rig.toml"), exampleText(t, "mece403/readings.csv"), exampleText(t, "mece403/manufacturer.csv"))
}

// checkFigure compares a value with a printed figure, to half a unit in its last place.
func checkFigure(t *testing.T, what string, got float64, figure string) {
	t.Helper()
	_, decimals, _ := strings.Cut(figure, ".")
	if fmt.Sprintf("%.*f", len(decimals), got) != figure {
		t.Errorf("%s is %g, want %s", what, got, figure)
	}
}

func concludes(s *Study, text string) bool {
	return slices.ContainsFunc(s.Conclusions, func(r Remark) bool { return strings.Contains(r.Text, text) })
}

// The figures are those of the lab's own report, recomputed with SciPy.
func TestMECE403Conclusions(t *testing.T) {
	s := mece403(t)
	checkFigure(t, "cot β", nan(s.Similarity.EulerSlope), "1.540")
	shutOff := s.Similarity.ShutOff[2]
	checkFigure(t, "U²/g", shutOff.IdealHead, "42.2")
	checkFigure(t, "half of U²/g", shutOff.RuleOfThumbHead, "21.1")
	checkFigure(t, "shut-off head", shutOff.Head, "21.8")
	checkFigure(t, "the first flow at twice its speed", s.Similarity.Points[0].Flow, "0.0063176")
	checkFigure(t, "the first head at twice its speed", s.Similarity.Points[0].Head, "11.633")
	if !s.Similarity.Collapse.Holds {
		t.Errorf("the points scatter by %g %%", s.Similarity.Collapse.ScatterPct)
	}

	best := s.Manufacturer.Curves[2].BestListed
	checkFigure(t, "specific speed", nan(best.SpecificSpeed), "0.545")
	checkFigure(t, "specific speed in US units, in tens", nan(best.SpecificSpeedUS)/10, "149")
	family := s.Manufacturer.Family
	trimmed := family.Points[slices.IndexFunc(family.Points, func(p FamilyPoint) bool { return p.Flow == 0.0076 })]
	checkFigure(t, "Ψ at 102 mm", trimmed.HeadCoefficient, "0.21")
	checkFigure(t, "Φ scaled", trimmed.ScaledFlowCoefficient, "0.17")
	checkFigure(t, "Φ unscaled", trimmed.UnscaledFlowCoefficient, "0.16")
	if family.Homologous {
		t.Error("the family collapses better unscaled")
	}

	parallel, series := s.Combinations[0].ByValve[0], s.Combinations[1].ByValve[0]
	checkFigure(t, "flow in parallel", parallel.PredictedFlow, "0.009715")
	checkFigure(t, "head in parallel", parallel.PredictedHead, "7.81")
	checkFigure(t, "flow in series", series.PredictedFlow, "0.004858")
	checkFigure(t, "head in series", series.PredictedHead, "11.2")
	if equal := s.Combinations[1].AtEqualFlow; !equal[0].Extrapolated || equal[2].Extrapolated {
		t.Errorf("in series, only flows beyond the single pump's are extrapolated: %+v", equal)
	}
	if !concludes(s, `"stopwatch"`) || !concludes(s, "0.2 to 7 %") {
		t.Errorf("the stopwatch is not blamed in %v", s.Conclusions)
	}
}

// The figures are SciPy's curve_fit, with Q in L/min.
func TestENGR30002Curves(t *testing.T) {
	s := studyOf(t, exampleText(t, "engr30002/rig.toml"), exampleText(t, "engr30002/readings.csv"), "")
	for i, want := range [][4]float64{{3.06051, -0.103581, 0.956079, 0.0427863}, {4.90809, -0.0803514, 1.014747, 0.0320597}, {5.66652, -0.0240688, 1.242553, 0.0186590}} {
		law := s.Curves[i].PowerLaw
		for j, got := range []float64{law.A, law.B * math.Pow(60000, -law.C), law.C, law.SSE} {
			if math.Abs(got/want[j]-1) > 2e-5 {
				t.Errorf("%s: got %g, want %g", s.Curves[i].Name, got, want[j])
			}
		}
	}
	var text strings.Builder
	if err := s.WriteText(&text, export.Options{}); err != nil || !strings.Contains(text.String(), "H = 3.0605 − 0.10358·Q^0.95608") {
		t.Errorf("got %s, %v", &text, err)
	}
}

func TestStreamedJSONIsTheMarshalledOne(t *testing.T) {
	s := mece403(t)
	var streamed, compact bytes.Buffer
	if err := s.WriteJSON(&streamed); err != nil {
		t.Fatal(err)
	}
	want, err := json.Marshal(s)
	if err != nil || json.Compact(&compact, streamed.Bytes()) != nil || !bytes.Equal(compact.Bytes(), want) {
		t.Errorf("they differ: %v", err)
	}
}
