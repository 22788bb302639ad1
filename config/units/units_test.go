package units

import (
	"errors"
	"flag"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func TestMain(m *testing.M) {
	// The same cases every time, unless the command line gives another seed.
	if err := flag.Set("rapid.seed", "403"); err != nil {
		panic(err)
	}
	os.Exit(m.Run())
}

func agree(got, want float64) bool { return math.Abs(got-want) <= 5e-7*math.Abs(want) }

// The sizes are those of NIST Special Publication 811, appendix B, to its seven digits.
func TestSpellings(t *testing.T) {
	for _, c := range []struct {
		dimension Dimension
		si        float64
		spellings string
	}{
		{Pressure, 6894.757, "psi|PSI|psig|psia|psid|psi (g)|lbf/in2|lbf/in²|lb/in^2|lb/sq in|pounds per square inch"},
		{Pressure, 1e5, "bar|Bar|barg|bara|bar(g)|bar abs"},
		{Pressure, 1e3, "kPa|KPa|kpa|kPag|kN/m2|kilopascal"},
		{Pressure, 1e6, "MPa|Mpa|N/mm2"},
		{Pressure, 100, "mbar|hPa|millibar"},
		{Pressure, 98066.5, "kgf/cm2|kgf/cm²|kg/cm2|kg/cm^2|Kgf/Cm2|kp/cm2|kg/cm2g"},
		{Pressure, 3386.389, `inHg|in Hg|in. Hg|"Hg|inches of mercury|in-Hg`},
		{Pressure, 133.3224, "mmHg|mm Hg|mm of mercury|torr"},
		{Pressure, -133.3224, "mmHg vacuum|mmHg vac"},
		{Pressure, 9806.65, "m|mH2O|m H2O|mH₂O|m of water|m water|metres of water|mWC|m w.c.|mwg|m-H2O"},
		{Pressure, 2989.067, "ft|ftH2O|ft H2O|ft of water|feet of water|ft WC"},
		{Pressure, 249.0889, "inH2O|in. w.c.|inches of water"},
		{Mass, 0.4535924, "lb|lbs|LB|lbs.|lbm|pounds"},
		{Mass, 1, "kg|Kg|KG|kilograms"},
		{Length, 0.0254, `in|in.|inch|"|″`},
		{Length, 0.3048, "ft|feet|ftH2O|ft of water"},
		{Length, 1e-6, "um|µm|μm"},
		{Flow, 6.309020e-5, "gpm|GPM|US gpm|usgpm|gal/min|US gal/min|gallons per minute|gpm (US)"},
		{Flow, 7.576817e-5, "igpm|UK gpm|imp gal/min"},
		{Flow, 1.0 / 60e3, "L/min|l/min|lpm|LPM|litres/min|liters per minute|L min-1|L·min⁻¹|ℓ/min|dm3/min"},
		{Flow, 1.0 / 3600, "m3/h|m³/h|m^3/h|m3/hr|M3/H|cubic metres per hour|m3 h-1"},
		{Flow, 1e-3, "L/s|l/sec|lps"},
		{Flow, 0.02831685, "cfs|ft3/s|cu ft/s"},
		{Speed, 0.1047198, "rpm|RPM|r/min|rev/min|1/min|min-1|min⁻¹|/min|U/min|r.p.m.|revolutions per minute"},
		{Speed, 1, "rad/s"},
		{Torque, 1, "N·m|Nm|N m|N*m|N.m|N-m|N⋅m|newton metre|newton-meters"},
		{Torque, 1.355818, "lbf·ft|lbf ft|lbf-ft|ft·lbf|ft-lb|lb-ft|ft.lbs|ftlb|lbf*ft|foot-pounds"},
		{Torque, 0.1129848, "lbf·in|in-lb"},
		{Torque, 9.80665, "kgf·m|kg m|kgfm"},
		{Force, 4.448222, "lbf|lb"},
		{Power, 1, "W|w|watts"},
		{Power, 1e3, "kW|KW|kw"},
		{Power, 745.6999, "hp|HP|bhp|horsepower"},
		{Power, 735.4988, "PS"},
		{Temperature, 274.15, "°C|degC|deg C|C|℃|ºC|° C|Celsius|degrees Celsius|deg. C"},
		{Temperature, 255.9278, "°F|degF|deg F|F|℉|Fahrenheit"},
		{Voltage, 1, "V|v|volts|Vdc"},
		{Voltage, 1e-3, "mV|mv|millivolts"},
		{Current, 1e-3, "mA|ma|milliamps"},
		{Density, 16.01846, "lb/ft3|lbm/ft³"},
		{Density, 1000, "g/cm3|kg/L|g/mL"},
		{Viscosity, 1e-3, "cP|mPa·s|mPa s"},
		{Acceleration, 0.3048, "ft/s2|ft/s²|ft/s/s"},
		{Angle, 0.01745329, "deg|°|degrees"},
		{Ratio, 0.01, "%|percent"},
	} {
		for symbol := range strings.SplitSeq(c.spellings, "|") {
			if got, err := Parse("1 "+symbol, c.dimension); err != nil || !agree(got, c.si) {
				t.Errorf("1 %s = %.7g, %v; want %.7g", symbol, got, err, c.si)
			}
		}
	}
}

func TestNumbersAsPeopleWriteThem(t *testing.T) {
	for text, want := range map[string]float64{
		"8.75 s": 8.75, "8,75s": 8.75, " +.5  s ": 0.5, "−2 s": -2, "1.5e-3 s": 0.0015, "1.5 × 10^3 s": 1500,
		"1 800 s": 1800, "1\u202f800,5\u00a0s": 1800.5, "1,800.5 s": 1800.5, "1.800,5 s": 1800.5, "1'800 s": 1800,
		"0,125 s": 0.125, "1.234 s": 1.234, "1:01.12": 61.12, "1:00:01": 3601, "1 1/2 s": 1.5, "3/4 s": 0.75,
	} {
		if got, err := Parse(text, Time); err != nil || !agree(got, want) {
			t.Errorf("%q = %g, %v; want %g", text, got, err, want)
		}
	}
}

func TestDoubtIsRefused(t *testing.T) {
	for _, c := range []struct {
		text      string
		dimension Dimension
		says      string
	}{
		{"200", Mass, `has no unit; a mass is in kg, g or lb`},
		{"200 psi", Mass, "psi is a pressure, but a mass is needed"},
		{"200 stone", Mass, `"stone" is not a known unit`},
		{"1,234 kg", Mass, "write 1.234 or 1234"},
		{"1.2.3 kg", Mass, "not a number"},
		{"NaN kg", Mass, "does not start with a number"},
		{"1e999 kg", Mass, "not a number"},
		{"1e308 t", Mass, "too large"},
		{"50 Hz", Speed, "the drive's frequency"},
		{"20 mm", Pressure, "of water or of mercury"},
		{"2 mw", Power, "not a known unit"},
		{"1:75", Time, "not a time"},
	} {
		if got, err := Parse(c.text, c.dimension); err == nil || !strings.Contains(err.Error(), c.says) {
			t.Errorf("%q = %g, %v; want an error with %q", c.text, got, err, c.says)
		}
	}
	if _, err := DecimalComma.ParseNumber("1.234"); !errors.Is(err, ErrAmbiguous) {
		t.Errorf("1.234 among decimal commas: %v", err)
	}
}

func TestATemperatureDifferenceHasNoZeroPoint(t *testing.T) {
	if got, err := ParseDifference("9 degF", Temperature); err != nil || !agree(got, 5) {
		t.Errorf("9 degF = %g K, %v", got, err)
	}
	if got, err := Parse("9 degF/V", Temperature-Voltage); err != nil || !agree(got, 5) {
		t.Errorf("9 degF/V = %g K/V, %v", got, err)
	}
}

func TestAnyQuantityReadsBackAsWritten(t *testing.T) {
	var symbols []string
	for _, e := range entries {
		symbols = append(symbols, strings.Fields(e.spellings)...)
	}
	symbols = slices.DeleteFunc(symbols, func(s string) bool { return s == "1" || s == "-" })
	rapid.Check(t, func(t *rapid.T) {
		value := rapid.Float64Range(-1e12, 1e12).Draw(t, "value")
		above, below := Must(rapid.SampledFrom(symbols).Draw(t, "above")), Must(rapid.SampledFrom(symbols).Draw(t, "below"))
		number := strconv.FormatFloat(value, 'g', -1, 64)
		if q, err := ParseQuantity(number + " " + above.Symbol); err != nil || q != (Quantity{value, above}) {
			t.Fatalf("%s %s = %v, %v", number, above, q, err)
		}
		if strings.Contains(above.Symbol+below.Symbol, ".") {
			return // within a product, a point multiplies
		}
		ratio, err := ParseUnit(above.Symbol + "/" + below.Symbol)
		if err != nil || ratio.Dimension != above.Dimension-below.Dimension || !agree(ratio.Factor(), above.Factor()/below.Factor()) {
			t.Fatalf("%s/%s = %#v, %v", above, below, ratio, err)
		}
	})
}

func FuzzParseQuantity(f *testing.F) {
	for _, seed := range []string{"200 lb", "5 psi/V", "1 1/2 in", "1:01.12", "1.800,5 m³/h", "95 mmHg vacuum", "20 °C"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		q, err := ParseQuantity(text)
		if err == nil && (q.Unit.IsZero() || math.IsNaN(q.SI()) || math.IsInf(q.SI(), 0) || q.Unit.Dimension.String() == "") {
			t.Errorf("%q = %#v", text, q)
		}
	})
}
