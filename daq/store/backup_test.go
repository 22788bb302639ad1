package store

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"reflect"
	"slices"
	"sync/atomic"
	"testing"

	"golang.org/x/sync/errgroup"

	"pumpdaq/daq/record"
)

func TestABackupDuringARunIsConsistent(t *testing.T) {
	const perPoint, backups = 300, 8
	l := newLab(t, t.TempDir())
	l.finishedRun(2, 5000)
	l.start("In progress")

	var (
		writer       errgroup.Group
		stop         atomic.Bool
		acknowledged atomic.Int64
	)
	wrote := make(chan struct{})
	writer.Go(func() error {
		defer close(wrote)
		for !stop.Load() {
			l.sample(perPoint / 2)
			l.flushNow()
			l.sample(perPoint / 2)
			if err := l.tryPoint(); err != nil {
				return err
			}
			acknowledged.Add(1)
			select {
			case wrote <- struct{}{}:
			default:
			}
		}
		return nil
	})
	usb, atLeast := t.TempDir(), map[string]int{}
	var err error
	for i := 0; i < backups && err == nil; i++ {
		<-wrote
		path := filepath.Join(usb, fmt.Sprint(i))
		atLeast[path] = int(acknowledged.Load())
		_, err = BackupTo(l.dir, path)
	}
	stop.Store(true)
	must(t, errors.Join(err, writer.Wait()))

	for path, points := range atLeast {
		got, err := readAll(reader{path: path})
		must(t, err)
		events, samples := len(got[1].Events), len(got[1].samples)
		if events < points || samples < events*perPoint || samples > (events+1)*perPoint {
			t.Fatalf("a backup after point %d has %d points and %d samples", points, events, samples)
		}
		then := slices.Clone(l.want)
		then[1].Events, then[1].samples = then[1].Events[:events], then[1].samples[:samples]
		wantStored(t, path, then)
	}
}

func TestARestoredStoreGoesOnAndTheOldOneIsKept(t *testing.T) {
	l := newLab(t, t.TempDir())
	l.finishedRun(2, 1000)
	l.start("In progress")
	l.sample(50)
	l.flushNow()
	var stream bytes.Buffer
	must(t, l.Backup(&stream))
	backup := filepath.Join(t.TempDir(), "backup")
	writeFile(t, backup, stream.Bytes())

	// This one's journal goes on from where the backup's open run ends.
	other := newLab(t, t.TempDir())
	other.finishedRun(1, 10)
	other.start("Another")
	other.sample(50)
	other.point()
	other.sample(30)
	other.flushNow()
	dir := other.powerCut(t.TempDir())

	contents, keptAs, err := Restore(dir, backup)
	must(t, err)
	if contents.Runs != 2 || contents.Points != 2 || contents.Samples != 2050 {
		t.Errorf("restored %+v", contents)
	}
	wantStored(t, keptAs, other.want)
	wantStored(t, dir, l.want)
	wantBoltAccepts(t, dir)
	l.Store = openStore(t, dir)
	l.sample(10)
	l.finish()
	wantStored(t, dir, l.want)
}

func TestADamagedBackupReplacesNothing(t *testing.T) {
	l := newLab(t, t.TempDir())
	l.finishedRun(2, 3000)
	backup := filepath.Join(t.TempDir(), "backup")
	_, err := BackupTo(l.dir, backup)
	must(t, errors.Join(err, l.Close()))
	whole, before := readFile(t, backup), filesIn(t, l.dir)
	for _, bad := range [][]byte{nil, whole[:len(whole)/2], bytes.ReplaceAll(whole, []byte("28.55"), []byte("28.56"))} {
		writeFile(t, backup, bad)
		_, _, err := Restore(l.dir, backup)
		if wantError(t, err, backup); !maps.Equal(filesIn(t, l.dir), before) {
			t.Fatal("the store was changed")
		}
	}

	// Nor does a damaged store replace a good backup.
	writeFile(t, backup, whole)
	writeFile(t, l.path, bytes.ReplaceAll(readFile(t, l.path), []byte("28.55"), []byte("28.56")))
	_, err = BackupTo(l.dir, backup)
	wantError(t, err, "damaged", "verify --repair")
	wantStored(t, backup, l.want)
}

func TestPruningKeepsTheEventsAndGivesTheRoomBack(t *testing.T) {
	l := newLab(t, t.TempDir())
	l.finishedRun(3, 10000)
	l.finishedRun(1, 100)
	l.finishedRun(3, 10000)
	l.start("In progress")
	l.sample(50)
	l.flushNow()
	l.Store = openStore(t, l.powerCut(t.TempDir()))
	must(t, l.Close())

	before := filesIn(t, l.dir)
	for words, ids := range map[string][]uint64{"still open": {1, 4}, "no run 5": {1, 5}} {
		_, err := Prune(l.dir, ids)
		if wantError(t, err, words); !reflect.DeepEqual(filesIn(t, l.dir), before) {
			t.Fatalf("a refusal to prune %v changed the store", ids)
		}
	}
	report := l.prune(1, 3, 3)
	if report.Runs != 2 || report.Samples != 60000 || !report.Compacted ||
		report.BytesAfter != sizeOf(l.path) || report.BytesAfter > report.BytesBefore/4 {
		t.Errorf("%+v", report)
	}
	wantStored(t, l.dir, l.want)
	wantBoltAccepts(t, l.dir)
	wantError(t, l.Samples(1, func(record.Sample) error { return nil }), "pruned", "backup")

	l.reopen()
	l.sample(10)
	l.finish()
	wantStored(t, l.dir, l.want)
}
