package boltfile

import "io"

// A Found is a key and value that Salvage came upon.
type Found struct {
	Key, Value []byte
	// Offset is that of Value in the file.
	Offset int64
	// Reached is set if the latest commit leads to it. Otherwise it may be an old copy.
	Reached bool
}

// Salvage visits what looks like a key and value anywhere in a damaged file: first
// those that can still be reached, then those in every page, free ones too. Much is
// visited twice and some is nonsense, so values must carry their own checksums.
func Salvage(file io.ReaderAt, size int64, visit func(Found)) {
	s, _ := Open(file)
	s.pages = uint64(size / PageSize)
	if root, err := s.readNode(s.root); err == nil {
		s.salvageTree(root, map[uint64]bool{}, visit)
	}
	for id := uint64(2); id < s.pages; id++ {
		data, err := s.readPage(id)
		if err != nil {
			// The header is no guide, so allow for a few pages of overflow.
			data, err = s.readPages(id, min(4, s.pages-id))
		}
		if err == nil {
			salvageLeaf(data, int64(id)*PageSize, true, visit)
		}
	}
}

func (s *Snapshot) salvageTree(n node, seen map[uint64]bool, visit func(Found)) {
	for _, e := range n.elements {
		var (
			below node
			err   error
		)
		switch {
		case !n.leaf:
			below, err = s.readNode(e.child)
		case e.bucket:
			below, err = s.bucketRoot(n, e)
		default:
			visit(Found{e.key, e.value, e.offset, true})
			continue
		}
		if inline := below.pages == 0; err == nil && (inline || !seen[below.id]) {
			seen[below.id] = true
			s.salvageTree(below, seen, visit)
		}
	}
}

// salvageLeaf tries each slot of a page as a leaf's element, whatever its header says.
func salvageLeaf(data []byte, offset int64, intoBuckets bool, visit func(Found)) {
	for i := range PageSize / elementSize {
		e, _, ok := parseElement(data, i, true)
		if !ok {
			continue
		}
		visit(Found{e.key, e.value, offset + e.offset, false}) // its mark as a bucket may be the damage
		if e.bucket && intoBuckets && len(e.value) > bucketHeaderSize {
			salvageLeaf(e.value[bucketHeaderSize:], offset+e.offset+bucketHeaderSize, false, visit)
		}
	}
}
