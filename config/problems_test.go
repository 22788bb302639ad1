package config

import (
	"errors"
	"flag"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"unicode"

	"pgregory.net/rapid"
)

func TestMain(m *testing.M) {
	// The same cases every time, unless the command line gives another seed.
	if err := flag.Set("rapid.seed", "403"); err != nil {
		panic(err)
	}
	os.Exit(m.Run())
}

func wantMessages(t *testing.T, got Problems, rigPath string) {
	t.Helper()
	want, _ := DecodeText([]byte(readText(t, strings.TrimSuffix(rigPath, ".toml")+".want")))
	if got.Error()+"\n" != want {
		t.Errorf("got:\n%s\n\nwant:\n%s", got, want)
	}
}

// Each NAME.toml has beside it, in NAME.want, all that a technician is told.
func TestBrokenFiles(t *testing.T) {
	paths, _ := filepath.Glob("testdata/broken/*.toml")
	if len(paths) == 0 {
		t.Fatal("no broken files")
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			_, err := Parse(Source{Name: filepath.Base(path), Text: readText(t, path)})
			problems, _ := errors.AsType[Problems](err)
			wantMessages(t, problems, path)
		})
	}
}

func TestDoubtsAreWarnings(t *testing.T) {
	rig, err := Parse(Source{Name: "doubts.toml", Text: readText(t, "testdata/doubts.toml")})
	if err != nil {
		t.Fatal(err)
	}
	wantMessages(t, rig.Warnings, "testdata/doubts.toml")
}

// spoil gives the ways in which people get a line wrong.
func spoil(line string) []string {
	key, value, isKey := strings.Cut(line, " = ")
	if !isKey || strings.Contains(key, "#") {
		return nil
	}
	value, _, _ = strings.Cut(value, "  ")
	ways := []string{key + "e = " + value, key + ": " + value, key + " ="}
	text, quoted := strings.CutPrefix(strings.TrimSuffix(value, `"`), `"`)
	number, _, hasUnit := strings.Cut(text, " ")
	switch {
	case quoted && hasUnit && unicode.IsDigit(rune(text[0])):
		ways = append(ways, key+" = "+text, key+` = "`+text, key+" = "+number, key+` = "`+number+` acres"`, key+` = "`+number+` m3"`)
	case key != "name" && key != "port":
		ways = append(ways, key+` = "nonsense"`)
	}
	return ways
}

func problemLines(text string) (lines []int, err error) {
	_, err = Parse(Source{Text: text})
	problems, _ := errors.AsType[Problems](err)
	for _, p := range problems {
		lines = append(lines, p.Line)
	}
	return lines, err
}

func TestOneMistakeGetsOneMessage(t *testing.T) {
	good := strings.Split(readText(t, "testdata/typical.toml"), "\n")
	for i, line := range good {
		for _, bad := range spoil(line) {
			got, err := problemLines(strings.Join(slices.Replace(slices.Clone(good), i, i+1, bad), "\n"))
			if !slices.Equal(got, []int{i + 1}) {
				t.Errorf("line %d as %s gave:\n%v", i+1, bad, err)
			}
		}
	}
}

func TestMistakesNeitherHideNorEchoEachOther(t *testing.T) {
	good := strings.Split(readText(t, "testdata/typical.toml"), "\n")
	var spoilable []int
	for i, line := range good {
		if spoil(line) != nil {
			spoilable = append(spoilable, i+1)
		}
	}
	rapid.Check(t, func(t *rapid.T) {
		want := rapid.SliceOfNDistinct(rapid.SampledFrom(spoilable), 2, 12, rapid.ID).Draw(t, "lines")
		slices.Sort(want)
		lines := slices.Clone(good)
		for _, n := range want {
			lines[n-1] = rapid.SampledFrom(spoil(good[n-1])).Draw(t, "mistake")
		}
		if got, err := problemLines(strings.Join(lines, "\n")); !slices.Equal(got, want) {
			t.Fatalf("mistakes on lines %v gave:\n%v", want, err)
		}
	})
}

// checkAnyText holds for whatever a file contains.
func checkAnyText(t rapid.TB, text string) {
	rig, err := Parse(Source{Text: text})
	if err == nil {
		if _, err := Parse(rig.Source); err != nil {
			t.Fatalf("the stored text does not load again: %v", err)
		}
		for _, c := range rig.Channels {
			_, _ = c.Convert(1, "")
			c.Systematic(1)
		}
		return
	}
	problems, _ := errors.AsType[Problems](err)
	if len(problems) == 0 || len(problems) > maxProblems+1 {
		t.Fatalf("%d problems in %v", len(problems), err)
	}
	for _, p := range problems {
		if p.File == "" || p.Message == "" || strings.ContainsAny(p.String(), "\n\x1b") {
			t.Fatalf("unfit for a terminal: %q", p)
		}
	}
}

func sampleFiles(t testing.TB) (texts []string) {
	for _, pattern := range []string{"examples/*/rig.toml", "testdata/*.toml", "testdata/broken/*.toml"} {
		paths, _ := filepath.Glob(pattern)
		for _, path := range paths {
			texts = append(texts, readText(t, path))
		}
	}
	return texts
}

func TestShuffledLinesNeverPanic(t *testing.T) {
	lines := strings.Split(strings.Join(sampleFiles(t), "\n"), "\n")
	rapid.Check(t, func(t *rapid.T) {
		var text []string
		for _, start := range rapid.SliceOfN(rapid.IntRange(0, len(lines)-6), 1, 20).Draw(t, "starts") {
			text = append(text, lines[start:start+rapid.IntRange(1, 6).Draw(t, "length")]...)
		}
		checkAnyText(t, strings.Join(text, "\n"))
	})
}

func FuzzParse(f *testing.F) {
	for _, text := range sampleFiles(f) {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) { checkAnyText(t, text) })
}
