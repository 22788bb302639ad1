package boltfile

import (
	"bytes"
	"cmp"
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"go.etcd.io/bbolt"
	"pgregory.net/rapid"
)

func init() {
	_ = flag.Lookup("rapid.seed").Value.Set("403")
	_ = flag.Lookup("rapid.checks").Value.Set("25")
}

const bucket = "log"

type pair struct{ key, value string }

func openBolt(t testing.TB) *bbolt.DB {
	t.Helper()
	db, err := bbolt.Open(filepath.Join(t.TempDir(), "db"), 0o600, &bbolt.Options{PageSize: PageSize, NoSync: true, NoGrowSync: true})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { db.Close() })
	return db
}

func keyOf(n int) []byte { return fmt.Appendf(nil, "%060d", n) } // long, for a tall tree

// putRange gives count keys a value of the given size, or deletes them if that is negative.
func putRange(db *bbolt.DB, first, count, size int) error {
	return db.Update(func(tx *bbolt.Tx) error {
		b, err := tx.CreateBucketIfNotExists([]byte(bucket))
		for n := first; n < first+count && err == nil; n++ {
			if size < 0 {
				err = b.Delete(keyOf(n))
			} else {
				err = b.Put(keyOf(n), bytes.Repeat([]byte{byte(n + tx.ID())}, size))
			}
		}
		return err
	})
}

func scanAll(s *Snapshot, from []byte) (pairs []pair, err error) {
	err = s.Scan(bucket, from, func(k, v []byte) bool {
		pairs = append(pairs, pair{string(k), string(v)})
		return true
	})
	return pairs, err
}

// bbolt's own cursor gives the expected values.
func TestWhateverBoltWritesIsReadAsBoltReadsIt(outer *testing.T) {
	rapid.Check(outer, func(t *rapid.T) {
		db := openBolt(outer)
		file, err := os.Open(db.Path())
		if err != nil {
			t.Fatal(err)
		}
		defer file.Close()
		for range 8 {
			size := rapid.SampledFrom([]int{-1, -1, 0, 30, 2000, 9000}).Draw(t, "size")
			count := rapid.SampledFrom([]int{1, 3, 40, 300}).Draw(t, "count")
			if err := putRange(db, rapid.IntRange(0, 400).Draw(t, "first"), count, size); err != nil {
				t.Fatal(err)
			}
			from := keyOf(rapid.IntRange(0, 700).Draw(t, "from"))
			var want []pair
			_ = db.View(func(tx *bbolt.Tx) error {
				cursor := tx.Bucket([]byte(bucket)).Cursor()
				for k, v := cursor.Seek(from); k != nil; k, v = cursor.Next() {
					want = append(want, pair{string(k), string(v)})
				}
				return nil
			})
			s, err := Open(file)
			if err != nil {
				t.Fatal(err)
			}
			got, err := scanAll(s, from)
			if err := errors.Join(err, s.Check(), s.CheckBranches()); err != nil || !slices.Equal(got, want) || !s.Current() {
				t.Fatalf("%d pairs, want %d; %v", len(got), len(want), err)
			}
		}
	})
}

// This is the claim about bbolt on which reading without its lock rests.
func TestACommitLeavesThePagesOfTheLastAloneAndIsNoticed(t *testing.T) {
	db := openBolt(t)
	if err := putRange(db, 0, 200, 500); err != nil {
		t.Fatal(err)
	}
	file, err := os.Open(db.Path())
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	for commit := range 10 {
		s, errOpen := Open(file)
		before, errBefore := scanAll(s, nil)
		errPut := putRange(db, 0, 200, 400+20*commit)
		after, errAfter := scanAll(s, nil)
		if err := errors.Join(errOpen, errBefore, errPut, errAfter); err != nil || !slices.Equal(before, after) || s.Current() {
			t.Fatalf("commit %d changed the snapshot, or went unnoticed (%v)", commit, err)
		}
	}
}

// No file makes the reader panic or go round for ever, and one that passes Check is in order.
func FuzzDamagedFile(f *testing.F) {
	db := openBolt(f)
	errPut := errors.Join(putRange(db, 0, 40, 200), putRange(db, 20, 1, 6000))
	sound, err := os.ReadFile(db.Path())
	if err := errors.Join(errPut, err); err != nil {
		f.Fatal(err)
	}
	for page := range uint8(len(sound) / PageSize) {
		for _, at := range []uint16{8, 10, 12, 16, 20, 24, 28} {
			f.Add(page, at, []byte{page, 0})
		}
	}
	f.Fuzz(func(t *testing.T, page uint8, at uint16, patch []byte) {
		content := slices.Clone(sound)
		copy(content[(int(page)*PageSize+int(at%PageSize))%len(content):], patch)
		Salvage(bytes.NewReader(content), int64(len(content)), func(found Found) {
			if !bytes.HasPrefix(content[found.Offset:], found.Value) {
				t.Fatalf("the value at %d is elsewhere", found.Offset)
			}
		})
		s, err := Open(bytes.NewReader(content))
		if err != nil {
			return
		}
		pairs, errScan := scanAll(s, nil)
		if s.Check() == nil && (s.CheckBranches() != nil || errScan == nil && !slices.IsSortedFunc(pairs, func(a, b pair) int { return cmp.Compare(a.key, b.key) })) {
			t.Fatal("a file that passed the check is out of order")
		}
	})
}
