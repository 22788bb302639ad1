// Package boltfile reads a bbolt file with plain, bounds-checked reads.
//
// bbolt itself cannot do two things that a store needs. It cannot read a file that
// another process has open, because of its lock. And it cannot read a damaged one: it
// trusts each page, and a wrong byte may be a bus error, endless recursion or an
// allocation of gigabytes, not all of which can be recovered from.
//
// Reading without the lock is sound because bbolt copies on write. The pages of one
// commit are not reused until the next commit has been written to a meta page. So
// whatever was read while both meta pages stayed the same belongs to one commit.
package boltfile

import (
	"bytes"
	"errors"
	"hash/fnv"
	"io"
	"sort"
)

// PageSize is the page size that the file must have been made with.
const PageSize = 4096

const magic = 0xED0CDAED

// Recognize tells whether a file is, or once was, one of bbolt's.
func Recognize(file io.ReaderAt) bool {
	var head [pageHeaderSize + 4]byte
	for id := range int64(4) {
		if _, err := file.ReadAt(head[:], id*PageSize); err != nil {
			return false
		}
		// Every page but the first two is known by bearing its own number.
		if order.Uint32(head[pageHeaderSize:]) == magic || id >= 2 && order.Uint64(head[:]) == uint64(id) {
			return true
		}
	}
	return false
}

// A Snapshot is the file as of one commit.
type Snapshot struct {
	file                  io.ReaderAt
	metas                 []byte
	root, freelist, pages uint64
}

// Open finds the latest commit. One bad meta page is damage, although bbolt would go
// on with the other: that may be a commit behind, and so lack an acknowledged write.
// Current may be called on the Snapshot even after an error.
func Open(file io.ReaderAt) (*Snapshot, error) {
	const version, summed = 2, 56

	s := &Snapshot{file: file}
	var err error
	if s.metas, err = s.readPages(0, 2); err != nil {
		return s, err
	}
	var latest uint64
	for id := range uint64(2) {
		meta := s.metas[id*PageSize+pageHeaderSize:]
		sum := fnv.New64a()
		sum.Write(meta[:summed])
		if order.Uint32(meta) != magic || order.Uint32(meta[4:]) != version ||
			order.Uint32(meta[8:]) != PageSize || order.Uint64(meta[summed:]) != sum.Sum64() {
			err = &DamageError{id, "is not a valid first page"}
		} else if txid := order.Uint64(meta[48:]); txid >= latest {
			latest, s.root, s.freelist, s.pages = txid, order.Uint64(meta[16:]), order.Uint64(meta[32:]), order.Uint64(meta[40:])
		}
	}
	return s, err
}

// Current tells whether there has been no commit since Open. If there has, all that
// was read from the Snapshot, errors too, must be thrown away.
func (s *Snapshot) Current() bool {
	now, _ := s.readPages(0, 2)
	return bytes.Equal(now, s.metas)
}

var errEnough = errors.New("enough")

// Scan visits the keys of a top-level bucket in order, starting at from, until visit
// returns false. visit may keep its arguments.
func (s *Snapshot) Scan(bucket string, from []byte, visit func(key, value []byte) bool) error {
	root, err := s.readNode(s.root)
	if err != nil {
		return err
	}
	err = s.scan(root, []byte(bucket), 0, func(parent node, e element) error {
		if string(e.key) != bucket {
			return nil
		}
		top, err := s.bucketRoot(parent, e)
		if err != nil {
			return err
		}
		err = s.scan(top, from, 0, func(leaf node, e element) error {
			if e.bucket {
				return misplacedBucket(leaf)
			}
			if !visit(e.key, e.value) {
				return errEnough
			}
			return nil
		})
		if err != nil {
			return err
		}
		return errEnough
	})
	switch {
	case errors.Is(err, errEnough):
		return nil
	case err == nil:
		return &DamageError{s.root, "lacks the bucket " + bucket}
	}
	return err
}

func (s *Snapshot) scan(n node, from []byte, depth int, visit func(node, element) error) error {
	if n.leaf {
		for _, e := range n.elements {
			if bytes.Compare(e.key, from) < 0 {
				continue
			}
			if err := visit(n, e); err != nil {
				return err
			}
		}
		return nil
	}
	after := sort.Search(len(n.elements), func(i int) bool { return bytes.Compare(n.elements[i].key, from) > 0 })
	for i := max(after-1, 0); i < len(n.elements); i++ {
		child, err := s.child(n, i, depth)
		if err != nil {
			return err
		}
		if err := s.scan(child, from, depth+1, visit); err != nil {
			return err
		}
	}
	return nil
}
