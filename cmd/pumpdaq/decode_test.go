package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestDecodeWritesARowAFrame(t *testing.T) {
	const capture = "0.5lb\r\nUS,GS,+  200.5lb\r\nST,TR,+   15.0lb\r\nOL,GS,+  310.0lb\r\nST,NT,-   1.20kg\r\n"
	const want = "value,unit,state\n,,error\n200.5,lb,motion\n,,overload\n-1.20,kg,stable\n"
	path := filepath.Join(t.TempDir(), "capture.bin")
	if err := os.WriteFile(path, []byte(capture), 0o600); err != nil {
		t.Fatal(err)
	}
	if got := succeed(t, "decode", "--protocol", "st-gs", path); got != want {
		t.Errorf("from a file: %q", got)
	}
	if got := pumpdaqWithInput(t, capture, "decode", "--protocol", "ST-GS"); got != (outcome{0, want, ""}) {
		t.Errorf("from standard input: %+v", got)
	}
}

func TestDecodeReadsACaptureSavedByAnEditor(t *testing.T) {
	got := pumpdaqWithInput(t, "\uFEFFS S      71.50 kg\n", "decode", "--protocol", "mt-sics")
	if got.stdout != "value,unit,state\n71.50,kg,stable\n" {
		t.Errorf("got %+v", got)
	}
}

func TestDecodeExplainsMistakes(t *testing.T) {
	for _, c := range []struct {
		args, stdin, says string
		status            int
	}{
		{"", "", "mt-sics", 2},
		{"--protocol nci", "", "toledo", 2},
		{"--protocol and absent.bin", "", "absent.bin", 1},
		{"--protocol and", "S S      71.50 kg\r\n", "--protocol mt-sics", 0},
	} {
		got := pumpdaqWithInput(t, c.stdin, strings.Fields("decode "+c.args)...)
		if got.status != c.status || !strings.Contains(got.stderr, c.says) {
			t.Errorf("decode %s gave %+v", c.args, got)
		}
	}
}
