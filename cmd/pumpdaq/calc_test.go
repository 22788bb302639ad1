package main

import (
	"encoding/json"
	"regexp"
	"strings"
	"testing"
)

func TestEveryCalcExampleWorks(t *testing.T) {
	word := regexp.MustCompile(`"[^"]*"|\S+`)
	for _, topic := range newCalcCommand().Commands() {
		for line := range strings.Lines(strings.ReplaceAll(topic.Example, "\\\n", "")) {
			args := word.FindAllString(line, -1)[1:]
			for i := range args {
				args[i] = strings.Trim(args[i], `"`)
			}
			if text := succeed(t, args...); !strings.Contains(text, "\nWorking") || !strings.Contains(text, "\nResult") || strings.Contains(text, "no part") {
				t.Errorf("%s gave\n%s", line, text)
			}
			var result struct{ Results map[string]float64 }
			if err := json.Unmarshal([]byte(succeed(t, append(args, "--format", "json")...)), &result); err != nil || len(result.Results) == 0 {
				t.Errorf("%s gave the results %v, %v", line, result, err)
			}
		}
	}
}

func TestCalcOutputsAndMistakes(t *testing.T) {
	// 10 L/s against 2 bar is 2 kW, or 2.682 hp.
	const power = "power --flow 10L/s --pressure-rise 2bar"
	for _, c := range []struct {
		line   string
		status int
		want   string
	}{
		{power + " --units us", 0, "2.682 hp  2 kW"},
		{power + " --format csv", 0, "hydraulic_power_w\n"},
		{power + " --power 1kW", 1, "no answer"},
		{"power --flow 10 L/s", 2, "quotes"},
		{"power --flow 10 --head 2m", 2, "no unit"},
		{"pelten --head 2m", 2, "try pelton"},
		{"", 0, "penstock"},
	} {
		got := pumpdaq(t, strings.Fields("calc "+c.line)...)
		if got.status != c.status || !strings.Contains(got.stdout+got.stderr, c.want) {
			t.Errorf("%s: want status %d and %q, got %+v", c.line, c.status, c.want, got)
		}
	}
}
