package calc

import (
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// mustNotBreak accepts any error, but a worksheet must be fit to print.
func mustNotBreak(t *testing.T, line string) {
	w, err := solve(t, line)
	if err != nil {
		return
	}
	var text strings.Builder
	_, err = w.WriteCSV(&text)
	err = errors.Join(err, w.WriteText(&text, true), w.WriteJSON(io.Discard))
	if err != nil || strings.Contains(text.String(), "NaN") || strings.Contains(text.String(), "Inf") {
		t.Errorf("%s: %v\n%s", line, err, &text)
	}
}

func TestSpoiltCases(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	number := regexp.MustCompile(` -?[0-9][0-9.]*`)
	for _, c := range slices.Concat(courseCases, roundCases) {
		for range 15 {
			flags := slices.DeleteFunc(strings.Split(c.line, " --")[1:], func(string) bool { return random.IntN(12) == 0 })
			line := strings.Join(append(strings.Fields(c.line)[:1], flags...), " --")
			mustNotBreak(t, number.ReplaceAllStringFunc(line, func(old string) string {
				if random.IntN(5) > 0 {
					return old
				}
				return " " + []string{"0", "-1", "1e-14", "1e14", "1e300", "0.5", "7"}[random.IntN(7)]
			}))
		}
	}
}

func TestEquationsReadBack(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 100 {
		a, b, c, gpm := 1+100*random.Float64(), 0.01+random.Float64(), 1+2*random.Float64(), 10*random.Float64()
		text := fmt.Sprintf("%v-%e*q^%v (ft, gpm)", a, b, c)
		p, err := parsePump(text)
		if want := foot * (a - b*math.Pow(gpm, c)); err != nil || math.Abs(p.At(gpm*3.785411784e-3/60)-want) > 1e-3 {
			t.Errorf("%s at %v gpm: want %v m, got %+v, %v", text, gpm, want, p, err)
		}
	}
}

func FuzzPumpAndPipe(f *testing.F) {
	f.Add("52 - 1010 Q^2 (m, m3/s)", "bore=20 mm; length=2 m; roughness=0.0015 mm; k=1")
	f.Add("22 m at 0 L/s; 23 m at 2 L/s; 19 m at 5 L/s; 13 m at 8 L/s", "bore=2 in, k=3")
	f.Fuzz(func(t *testing.T, pump, pipe string) {
		if all := pump + pipe; strings.Contains(all, "--") || strings.Contains(all, "NaN") || strings.Contains(all, "Inf") {
			t.Skip()
		}
		for _, topic := range []string{"operating-point --throttle-to 50 %", "parallel", "series"} {
			mustNotBreak(t, topic+" --pump "+pump+" --pipe "+pipe)
		}
	})
}
