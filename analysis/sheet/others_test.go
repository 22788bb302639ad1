package sheet

import (
	"fmt"
	"strings"
	"testing"
)

func TestTraces(t *testing.T) {
	const want = "[{0s 4.5} {100ms 4.9} {1m1.25s 95}]"
	for _, log := range []string{
		"time (s),mass (kg)\n0.5,4.5\n0.6,4.9\n61.75,95\n",
		"Scale log\r\nWeight [g];T [ms];State\r\n4500;0;ST\r\n4900;100;US\r\n;200;OL\r\n95000;61250;US\r\nAverage;1;\r\n",
		"time_s;mass_kg\n0,000;4,500\n0,100;4,900\n61,250;95,000\n",
		"time\tnet\n14:05:00\t4.5 kg\n14:05:00.1\t4.9 kg\n14:06:01.25\t95 kg\n",
		"timestamp,kg\n2024-03-01 23:59:30,4.5\n2024-03-01T23:59:30.1,4.9\n2024-03-02T00:00:31.25Z,95\n",
	} {
		if samples, _, err := ReadTrace(strings.NewReader(log), Options{}); fmt.Sprint(samples) != want {
			t.Errorf("%q gave %v, %v", log, samples, err)
		}
	}
	for log, want := range map[string]string{
		"time (s),mass (kg)\n9,1\n0,2":     "row 3, column A \"time (s)\": the time goes back by 9 s",
		"time (s),mass (kg)\n0,1\n1e14,2":  "more than a year",
		"time (s),mass (kg)\n0,1\n1,ERR":   `row 3, column B "mass (kg)": "ERR" is not a number`,
		"time (s),mass\n0,1":               "has no unit",
		"time (s),weight (m)\n0,1":         "no column gives mass",
		"time (s),Gewicht (kg)\n0,1\n1,2 ": "--column 'Gewicht (kg)=mass'",
	} {
		_, _, err := ReadTrace(strings.NewReader(log), Options{})
		checkRefusal(t, log, err, want)
	}
}

func TestManufacturer(t *testing.T) {
	describe := func(sheet string) string {
		points, _, err := ReadManufacturer(strings.NewReader(sheet), Options{})
		if err != nil {
			return err.Error()
		}
		p := points[len(points)-1]
		return fmt.Sprintf("%d: %.4g", len(points), []float64{p.Speed.Or(-1), p.Diameter.Or(-1), p.Flow, p.Head, p.Efficiency.Or(-1), p.Power.Or(-1), p.NPSHr.Or(-1)})
	}
	for sheet, want := range map[string]string{
		example(t, "mece403/manufacturer.csv"):                                                  "29: [377 0.083 0.002 10.5 -1 -1 -1]",
		"RPM,Impeller (in),GPM,TDH (ft),Eff %,BHP,NPSHr (ft)\n1750,6,0,60,,,\n,,100,50,70,2,10": "2: [183.3 0.1524 0.006309 15.24 0.7 1491 3.048]",
		"Q (m3/h);H (m);η (-)\n36;12,5;0,7":                                                     "1: [-1 -1 0.01 12.5 0.7 -1 -1]",
		"Q (m3/h),H (m),efficiency (-)\n36,12,70":                                               "an efficiency of 7000 % is impossible",
		"Q (m3/h),H (m),efficiency\n36,12,70":                                                   "has no unit",
		"Q (m3/h),H (m)\n-36,12":                                                                "flow cannot be -36",
		"Q (m3/h),Höhe (m)\n36,12":                                                              "--manufacturer-column 'Höhe (m)=head'",
	} {
		if got := describe(sheet); !strings.Contains(got, want) {
			t.Errorf("%.60q gave %s, want %s", sheet, got, want)
		}
	}
}

func BenchmarkReadTrace(b *testing.B) {
	var log strings.Builder
	log.WriteString("time (s),mass (kg)\n")
	for i := range 100_000 {
		fmt.Fprintf(&log, "%.4f,%.3f\n", float64(i)/10, float64(i%300)*0.317)
	}
	b.ReportAllocs()
	for b.Loop() {
		if _, _, err := ReadTrace(strings.NewReader(log.String()), Options{}); err != nil {
			b.Fatal(err)
		}
	}
}
