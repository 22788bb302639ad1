package store

import (
	"flag"
	"os"
	"path/filepath"
	"testing"

	"pgregory.net/rapid"
)

// quickAndSeeded sets rapid's defaults. Its flags, such as -rapid.checks=1000, still win.
func quickAndSeeded(t *testing.T) {
	given := map[string]bool{}
	flag.Visit(func(f *flag.Flag) { given[f.Name] = true })
	for name, value := range map[string]string{"rapid.checks": "4", "rapid.seed": "403"} {
		if !given[name] {
			must(t, flag.Lookup(name).Value.Set(value))
		}
	}
}

func TestAnyHistoryReadsBackAsWritten(t *testing.T) {
	quickAndSeeded(t)
	base := t.TempDir()
	rapid.Check(t, func(t *rapid.T) {
		newDir := func() string {
			dir, err := os.MkdirTemp(base, "")
			must(t, err)
			return dir
		}
		l := newLab(t, newDir())
		l.start("First")
		t.Repeat(map[string]func(*rapid.T){
			"sample": func(t *rapid.T) {
				l.sample(rapid.IntRange(1, 1500).Draw(t, "samples"))
				l.flushNow()
			},
			"point": func(t *rapid.T) {
				l.sample(rapid.IntRange(0, 100).Draw(t, "samples"))
				l.point()
			},
			"next run": func(t *rapid.T) {
				l.finish()
				l.start(rapid.String().Draw(t, "label"))
			},
			"restart":   func(*rapid.T) { l.reopen() },
			"power cut": func(*rapid.T) { l.Store = openStore(l.t, l.powerCut(newDir())) },
			"power cut, then prune": func(t *rapid.T) {
				l.Store = &Store{dir: l.powerCut(newDir())}
				var ids []uint64
				if id := rapid.IntRange(0, len(l.want)-1).Draw(t, "run"); id > 0 {
					ids = append(ids, uint64(id))
				}
				l.prune(ids...)
				wantBoltAccepts(t, l.dir)
				l.Store = openStore(l.t, l.dir)
			},
			"move by backup": func(t *rapid.T) {
				backup, dir := filepath.Join(newDir(), "backup"), newDir()
				_, err := BackupTo(l.dir, backup)
				must(t, err)
				_, _, err = Restore(dir, backup)
				must(t, err)
				l.Store = openStore(l.t, dir)
			},
			"": func(t *rapid.T) {
				wantStored(t, l.dir, l.want)
				if h := l.Health(); h.Damaged || h.Refusal != "" {
					t.Fatalf("%+v", h)
				}
			},
		})
	})
}
