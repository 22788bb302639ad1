package boltfile

// Check reads every page in use, and returns the first damage that it finds. Each page
// must be either free or in exactly one place in a tree.
func (s *Snapshot) Check() error {
	c, err := s.check(true)
	if err != nil {
		return err
	}
	for id := uint64(2); id < s.pages; id++ {
		if !c.claimed[id] {
			return &DamageError{id, "is neither free nor in use"}
		}
	}
	return nil
}

// CheckBranches is like Check, but of each tree's leaves it reads only the last. That is
// about a hundredth of the file, and enough to know that bbolt can safely open it.
func (s *Snapshot) CheckBranches() error {
	_, err := s.check(false)
	return err
}

type checker struct {
	*Snapshot
	allLeaves bool
	claimed   []bool
}

func (s *Snapshot) check(allLeaves bool) (*checker, error) {
	if s.pages < 2 || s.pages > 1<<31 {
		return nil, &DamageError{0, "gives an impossible size"}
	}
	// This finds a file that was cut short.
	if _, err := s.readPages(s.pages-1, 1); err != nil {
		return nil, err
	}
	c := &checker{s, allLeaves, make([]bool, s.pages)}
	if err := c.claimFreelist(); err != nil {
		return nil, err
	}
	root, err := s.readNode(s.root)
	if err != nil {
		return nil, err
	}
	_, err = c.tree(root, 0, true)
	return c, err
}

func (c *checker) claim(first, count uint64) error {
	if count > 0 && (first < 2 || first >= c.pages) {
		return &DamageError{first, "is outside the file"}
	}
	for id := first; id < first+count; id++ {
		if c.claimed[id] {
			return &DamageError{id, "is used twice"}
		}
		c.claimed[id] = true
	}
	return nil
}

func (c *checker) claimFreelist() error {
	data, err := c.readPage(c.freelist)
	if err != nil {
		return err
	}
	count, ids := uint64(order.Uint16(data[10:])), data[pageHeaderSize:]
	if count == 0xFFFF { // too many for the header
		count, ids = order.Uint64(ids), ids[8:]
	}
	if order.Uint16(data[8:]) != freelistPage || count > uint64(len(ids)/8) {
		return &DamageError{c.freelist, "is not a list of free pages"}
	}
	for i := range count {
		if err := c.claim(order.Uint64(ids[8*i:]), 1); err != nil {
			return err
		}
	}
	return c.claim(c.freelist, uint64(len(data)/PageSize))
}

// tree checks a node and all below it, and returns its height: 0 for a leaf.
func (c *checker) tree(n node, depth int, ofBuckets bool) (height int, err error) {
	if err := c.claim(n.id, n.pages); err != nil {
		return 0, err
	}
	if n.leaf {
		return 0, c.leaf(n, ofBuckets)
	}
	for i := len(n.elements) - 1; i >= 0; i-- {
		// All children are as high as the last, so these are known to be leaves.
		if height == 1 && !c.allLeaves && !ofBuckets {
			if err := c.claim(n.elements[i].child, 1); err != nil {
				return 0, err
			}
			continue
		}
		child, err := c.child(n, i, depth)
		if err != nil {
			return 0, err
		}
		if height, err = c.tree(child, depth+1, ofBuckets); err != nil {
			return 0, err
		}
		height++
	}
	return height, nil
}

func (c *checker) leaf(n node, ofBuckets bool) error {
	for _, e := range n.elements {
		if !ofBuckets {
			if e.bucket {
				return misplacedBucket(n)
			}
			continue
		}
		top, err := c.bucketRoot(n, e)
		if err != nil {
			return err
		}
		if _, err := c.tree(top, 0, false); err != nil {
			return err
		}
	}
	return nil
}
