package study

import (
	"pumpdaq/analysis/curve"
	"pumpdaq/config"
)

// Manufacturer holds the maker's curves, and how the pump compares with them.
type Manufacturer struct {
	Curves      []MakerCurve      `json:"curves"`
	Comparisons []MakerComparison `json:"comparisons"`
	// Family is nil unless the maker lists several diameters.
	Family *Family `json:"family"`
}

// A MakerCurve is the maker's points at one speed and diameter, in order of flow.
type MakerCurve struct {
	Name     string   `json:"name"` // "maker 3600 rpm, 108 mm"
	SpeedRPM optional `json:"speed_rpm"`
	Diameter optional `json:"diameter_m"`
	Points   []Duty   `json:"points"`
	HeadCurve
	EfficiencyPct *curve.Polynomial `json:"efficiency_fit_pct"`
	BestListed    *BestPoint        `json:"best_listed"`
}

// A MakerComparison sets a measured curve beside the maker's, at equal flow.
type MakerComparison struct {
	Curve      string `json:"curve"`
	MakerCurve string `json:"maker_curve"`
	// Maker holds that curve's points, moved to the measured curve's speed and the rig's diameter.
	Maker []Duty `json:"maker_points"`
	// Moved is set where that changed them.
	Moved  bool        `json:"moved"`
	Points []EqualFlow `json:"points"`
	// The means are over the points within the maker's data.
	MeanHeadDifferencePct       optional `json:"mean_head_difference_pct"`
	MeanEfficiencyDifferencePct optional `json:"mean_efficiency_difference_pct"`
}

// An EqualFlow compares a measured point with what is expected at its flow. Differences are measured
// less expected: that of head as a share of the expected, that of efficiency in percentage points.
type EqualFlow struct {
	Point int `json:"point"`
	Duty
	ExpectedHead            optional `json:"expected_head_m"`
	HeadDifferencePct       optional `json:"head_difference_pct"`
	ExpectedEfficiencyPct   optional `json:"expected_efficiency_pct"`
	EfficiencyDifferencePct optional `json:"efficiency_difference_pct"`
	// Extrapolated is set beyond the data behind the expected curve.
	Extrapolated bool `json:"extrapolated"`
}

// A Family tests whether the maker's impellers are geometrically similar, or one impeller trimmed.
type Family struct {
	// ReferenceDiameter is that of the impeller whose blades the rig file describes.
	ReferenceDiameter float64       `json:"reference_diameter_m"`
	Points            []FamilyPoint `json:"points"`
	// The scatter of Ψ about one curve, with blade height and width scaled by diameter, and left alone.
	ScaledScatter   float64 `json:"scaled_scatter"`
	UnscaledScatter float64 `json:"unscaled_scatter"`
	// Homologous is set where the scaled points collapse better.
	Homologous bool `json:"homologous"`
	// BladesKnown is false where the rig file gives no blade height. Φ is then Q/(D²·U) scaled
	// and Q/(D·D_reference·U) unscaled.
	BladesKnown bool `json:"blades_known"`
}

// A FamilyPoint is one of the maker's points without dimension.
type FamilyPoint struct {
	MakerCurve              string  `json:"maker_curve"`
	Diameter                float64 `json:"diameter_m"`
	Flow                    float64 `json:"flow_m3_s"`
	HeadCoefficient         float64 `json:"head_coefficient"`
	ScaledFlowCoefficient   float64 `json:"scaled_flow_coefficient"`
	UnscaledFlowCoefficient float64 `json:"unscaled_flow_coefficient"`
}

// A Combination compares two pumps, in series or in parallel, with what the single pump predicts.
// Predictions count the velocity head as the measured points do.
type Combination struct {
	Curve       string             `json:"curve"`
	Arrangement config.Arrangement `json:"arrangement"`
	// From names the single curve behind the prediction, or two where each pump was tested alone.
	From []string `json:"predicted_from"`
	// Predicted spans the flows that the single pump's data cover. It is empty without a fit to them.
	Predicted             []HeadAt    `json:"predicted"`
	ByValve               []SameValve `json:"by_valve"`
	AtEqualFlow           []EqualFlow `json:"at_equal_flow"`
	MeanHeadDifferencePct optional    `json:"mean_head_difference_pct"` // at equal flow, within the data
}

// A SameValve compares a point with the single pump's at the same valve setting, its flow or its
// pressure rise doubled.
type SameValve struct {
	Point       int    `json:"point"`
	SinglePoint int    `json:"single_point"`
	Valve       string `json:"valve"`
	Duty
	PredictedFlow     float64  `json:"predicted_flow_m3_s"`
	PredictedHead     float64  `json:"predicted_head_m"`
	FlowDifferencePct optional `json:"flow_difference_pct"`
	HeadDifferencePct optional `json:"head_difference_pct"`
}

// A Verdict is the outcome of a test against a guarantee.
type Verdict string

// The verdicts.
const (
	Pass Verdict = "pass"
	Fail Verdict = "fail"
	// Open means that the uncertainty, or a lack of data, allows either.
	Open Verdict = "open"
	// NotGuaranteed is the verdict on an efficiency that the rig file does not guarantee.
	NotGuaranteed Verdict = "not guaranteed"
)

// An Acceptance tests a curve against the rig file's guarantee point, at the guaranteed speed.
type Acceptance struct {
	Curve     string    `json:"curve"`
	Guarantee Guarantee `json:"guarantee"`
	// Points, and the curves through them, are at the guaranteed speed and density.
	Points []Duty `json:"points"`
	HeadCurve
	EfficiencyCurvePct *curve.Polynomial `json:"efficiency_fit_pct"`

	// Head is the curve's at the guaranteed flow, and Flow its flow at the guaranteed head.
	Head    optional `json:"head_at_guaranteed_flow_m"`
	HeadU95 optional `json:"head_u95_m"`
	Flow    optional `json:"flow_at_guaranteed_head_m3_s"`
	// Efficiency is read at EfficiencyFlow, where the line from the origin through the guarantee point meets the curve.
	EfficiencyFlow   optional `json:"efficiency_flow_m3_s"`
	EfficiencyPct    optional `json:"efficiency_pct"`
	EfficiencyU95Pct optional `json:"efficiency_u95_pct"`

	HeadVerdict       Verdict `json:"head_verdict"`
	EfficiencyVerdict Verdict `json:"efficiency_verdict"`
	Verdict           Verdict `json:"verdict"`
	// Reasons explain the verdicts.
	Reasons []string `json:"reasons"`
}

// A Guarantee is the guarantee point, with the ends of its tolerance cross.
type Guarantee struct {
	SpeedRPM           optional `json:"speed_rpm"`
	Flow               float64  `json:"flow_m3_s"`
	MinFlow            float64  `json:"min_flow_m3_s"`
	MaxFlow            float64  `json:"max_flow_m3_s"`
	Head               float64  `json:"head_m"`
	MinHead            float64  `json:"min_head_m"`
	MaxHead            float64  `json:"max_head_m"`
	EfficiencyPct      optional `json:"efficiency_pct"`
	LeastEfficiencyPct optional `json:"least_efficiency_pct"`
}
