package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"pumpdaq/daq/record"
	"pumpdaq/daq/store"
)

func wantInReport(t *testing.T, html string, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if !strings.Contains(html, phrase) {
			t.Errorf("the report lacks %q", phrase)
		}
	}
}

func TestReportOfASheet(t *testing.T) {
	const lab = "../../config/examples/mece403/"
	dir := t.TempDir()
	file, sheet := filepath.Join(dir, "lab.html"), []string{"report", lab + "readings.csv", "--config", lab + "rig.toml"}
	succeed(t, append(sheet, "--manufacturer", lab+"manufacturer.csv", "--units", "us", "--point", "5", "--plots", filepath.Join(dir, "plots"), "-o", file)...)
	html, err := os.ReadFile(file)
	if err != nil {
		t.Fatal(err)
	}
	wantInReport(t, string(html), "<h1>Pump test: readings.csv</h1>", "Flow (gpm)", "Point 5, worked by hand", "not homologous")
	if plots, _ := filepath.Glob(filepath.Join(dir, "plots", "*.svg")); len(plots) == 0 || len(plots) != strings.Count(string(html), "<figure>") {
		t.Errorf("saved %v", plots)
	}

	got := pumpdaqWithInput(t, "Gauge (kPa),flow (L/s),weather\n50,2,fine\n", "report", "-", "--config", lab+"rig.toml", "--column", "Gauge=dp1")
	wantInReport(t, got.stdout, "standard input", "50 kPa", "weather")

	expectRefusal(t, 2, "no point 21", append(sheet, "--point", "21")...)
	expectRefusal(t, 2, "print that to PDF", append(sheet, "-o", filepath.Join(dir, "lab.pdf"))...)
	expectRefusal(t, 2, "a report is HTML", append(sheet, "-o", filepath.Join(dir, "readings.csv"))...)
	expectRefusal(t, 2, "needs --plots", append(sheet, "--plot-format", "png")...)
	expectRefusal(t, 1, "there is no sheet", "report", "lastest")
}

func TestReportOfRuns(t *testing.T) {
	dir := t.TempDir()
	s, err := store.Open(dir)
	if err != nil {
		t.Fatal(err)
	}
	defer s.Close()
	rig := func(density string) string { return "gravity = \"10 m/s2\"\n[fluid]\ndensity = \"" + density + "\"\n" }
	point := func(number int) record.Event {
		return record.Event{Point: &record.Point{Number: number, Typed: []record.Typed{{Channel: "dp1", Value: 72, Unit: "kPa"}, {Channel: "flow", Value: 2, Unit: "L/s"}}}}
	}
	for label, simulated := range map[string]bool{"<autumn>": true, "spring": false} {
		id, err := s.CreateRun(record.Header{Label: label, Started: time.Now(), Simulated: simulated, RigFile: record.RigFile{Text: rig("1000 kg/m3")}})
		for _, event := range []record.Event{
			point(1), {Note: &record.Note{Text: "the seal drips"}},
			{Resumed: &record.Resumed{RigFile: &record.RigFile{Text: rig("900 kg/m3")}}}, point(2),
		} {
			if err == nil {
				err = s.Append(id, event)
			}
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	wantInReport(t, succeed(t, "report", "1", "latest", "--data", dir),
		"2 pump tests compared", "&lt;autumn&gt;", "spring", "Simulated data", "the seal drips", "still open", "72000 / (1000 × 10)", "1 point used earlier")

	mended := filepath.Join(t.TempDir(), "mended.toml")
	if err := os.WriteFile(mended, []byte(rig("800 kg/m3")), 0o666); err != nil {
		t.Fatal(err)
	}
	wantInReport(t, succeed(t, "report", "2", "--data", dir, "--config", mended), "72000 / (800 × 10)", "worked out with mended.toml")
	expectRefusal(t, 1, "9", "report", "9", "--data", dir)
}
