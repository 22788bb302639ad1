package store

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"

	"pumpdaq/daq/record"
)

// onSmallDisk runs a test in a file system of 1 MiB. A user who may not mount one runs
// the test again in a user namespace. Where that is not allowed either, the test is
// skipped, and TestTheKernelRefusesToGrowTheFile has to do.
func onSmallDisk(t *testing.T, test func(disk string)) {
	const inNamespace = "PUMPDAQ_TEST_IN_NAMESPACE"
	disk := t.TempDir()
	err := unix.Mount("tmpfs", disk, "tmpfs", 0, "size=1m")
	if err == nil {
		t.Cleanup(func() { must(t, unix.Unmount(disk, unix.MNT_DETACH)) })
		test(disk)
		return
	}
	if os.Getenv(inNamespace) != "" {
		t.Skipf("cannot mount a small disk: %v", err)
	}
	again := exec.Command(os.Args[0], "-test.v", "-test.run=^"+t.Name()+"$")
	again.Env = append(os.Environ(), inNamespace+"=1")
	again.SysProcAttr = &syscall.SysProcAttr{
		Cloneflags:  unix.CLONE_NEWUSER | unix.CLONE_NEWNS,
		UidMappings: []syscall.SysProcIDMap{{HostID: os.Getuid(), Size: 1}},
		GidMappings: []syscall.SysProcIDMap{{HostID: os.Getgid(), Size: 1}},
	}
	switch output, err := again.CombinedOutput(); {
	case !strings.Contains(string(output), "=== RUN") || strings.Contains(string(output), "--- SKIP"):
		t.Skipf("cannot mount a small disk, nor in a user namespace: %v %s", err, output)
	case err != nil:
		t.Fatalf("%v\n%s", err, output)
	}
}

// fillUp takes every free block with another file, and returns what deletes it.
func fillUp(t *testing.T, disk string) (makeRoom func()) {
	t.Helper()
	file, err := os.CreateTemp(disk, "other")
	must(t, err)
	defer file.Close()
	for err == nil {
		_, err = file.Write(make([]byte, 4096))
	}
	if !errors.Is(err, unix.ENOSPC) {
		t.Fatal(err)
	}
	return func() { must(t, os.Remove(file.Name())) }
}

func (l *lab) pointsUntilRefused() {
	l.t.Helper()
	for range 5000 {
		if err := l.tryPoint(); err != nil {
			if wantError(l.t, err, "is full", "pumpdaq prune"); !errors.Is(err, ErrRefused) {
				l.t.Fatalf("%v is not a refusal", err)
			}
			return
		}
	}
	l.t.Fatal("no point was refused")
}

func (l *lab) wantRecovery() {
	l.t.Helper()
	l.flushNow()
	if h := l.Health(); h.Refusal != "" || h.Damaged || h.SamplesDropped > 0 {
		l.t.Fatalf("with room again: %+v", h)
	}
	l.finishedRun(1, 100)
	must(l.t, l.Close())
	wantStored(l.t, l.dir, l.want)
	wantBoltAccepts(l.t, l.dir)
}

func TestTheStoreFillsTheCard(t *testing.T) {
	onSmallDisk(t, func(disk string) {
		other := filepath.Join(disk, "other")
		writeFile(t, other, make([]byte, 400<<10))
		l := newLab(t, filepath.Join(disk, "data"))
		l.recordUntilRefused()
		l.wantOnlySamplesRefused()
		must(t, os.Remove(other))
		l.wantRecovery()
	})
}

func TestAnotherFileTakesTheLastBlock(t *testing.T) {
	onSmallDisk(t, func(disk string) {
		l := newLab(t, filepath.Join(disk, "data"))
		l.finishedRun(2, 1000)
		l.start("In progress")
		l.sample(100)
		l.flushNow()
		makeRoom := fillUp(t, disk)
		l.pointsUntilRefused()
		wantStored(t, l.dir, l.want)
		_, err := BackupTo(l.dir, filepath.Join(disk, "backup"))
		wantError(t, err, "make room")
		_, err = BackupTo(l.dir, filepath.Join(t.TempDir(), "backup"))
		must(t, err)

		l.sample(500) // these wait
		l.flushNow()
		makeRoom()
		l.wantRecovery()
	})
}

func TestTheDaemonStartsOnAFullCard(t *testing.T) {
	onSmallDisk(t, func(disk string) {
		makeRoom := fillUp(t, disk)
		l := newLab(t, filepath.Join(disk, "new"))
		if _, ok, err := l.OpenRun(); ok || err != nil || !strings.Contains(l.Health().Refusal, "is full") {
			t.Fatalf("with no store yet: %v, %+v", err, l.Health())
		}
		makeRoom()
		l.wantRecovery()

		l.reopen()
		l.start("In progress")
		l.sample(8000)
		l.flushNow()
		dir := l.powerCut(filepath.Join(disk, "old")) // with a journal that there is no room to commit
		makeRoom = fillUp(t, disk)
		l.Store = openStore(t, dir)
		if run, _, err := l.OpenRun(); err != nil || run.Samples != 8000 || !strings.Contains(l.Health().Refusal, "is full") {
			t.Fatalf("with an open run: %+v, %v, %+v", run, err, l.Health())
		}
		wantStored(t, l.dir, l.want)
		makeRoom()
		l.wantRecovery()
	})
}

func TestPruningMakesRoomOnAFullCard(t *testing.T) {
	onSmallDisk(t, func(disk string) {
		l := newLab(t, filepath.Join(disk, "data"))
		l.finishedRun(5, 20000)
		l.finishedRun(1, 100)
		l.start("In progress")
		fillUp(t, disk)
		l.pointsUntilRefused()
		must(t, l.Close())
		if report := l.prune(1); report.Compacted || !strings.Contains(report.String(), "no room to compact") {
			t.Errorf("%+v", report)
		}
		l.reopen()
		l.wantRecovery()
	})
}

func TestOldDamageDoesNotStopRecordingWhereThereIsNoRoomToRepairIt(t *testing.T) {
	onSmallDisk(t, func(disk string) {
		l := newLab(t, filepath.Join(disk, "data"))
		l.finishedRun(7, 20000)
		l.spoilOldSamples()
		l.reopen()
		if h := l.Health(); h.Refusal != "" || !h.Damaged || !strings.Contains(h.Warning, "make room") {
			t.Fatalf("%+v", h)
		}
		l.finishedRun(1, 100)
		if got, err := readRun(l, 2); err != nil || !sameRun(got, l.want[1]) {
			t.Errorf("the new run gave %v", err)
		}
	})
}

// Any user may set this limit. It is also what a FAT disk does at 4 GiB.
func TestTheKernelRefusesToGrowTheFile(t *testing.T) {
	l := newLab(t, t.TempDir())
	l.finishedRun(1, 1000)
	l.start("In progress")
	// The limit is the whole process's, so it must be above the log that go test keeps.
	must(t, l.tryEvent(record.Event{Note: &record.Note{Text: strings.Repeat("x", 2<<20)}}))
	var usual unix.Rlimit
	must(t, unix.Getrlimit(unix.RLIMIT_FSIZE, &usual))
	makeRoom := func() { must(t, unix.Setrlimit(unix.RLIMIT_FSIZE, &usual)) }
	defer makeRoom()
	must(t, unix.Setrlimit(unix.RLIMIT_FSIZE, &unix.Rlimit{Cur: uint64(sizeOf(l.path)), Max: usual.Max}))

	l.pointsUntilRefused()
	wantStored(t, l.dir, l.want)
	l.sample(500)
	makeRoom()
	l.wantRecovery()
}
