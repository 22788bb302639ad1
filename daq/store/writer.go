package store

import (
	"errors"
	"os"
	"time"

	"pumpdaq/daq/record"
)

const (
	// repairWanted, added to the file's name, asks the next start to repair it.
	repairWanted = "-repair-wanted"
	// maxRepairs keeps a dying card from being filled with damaged copies.
	maxRepairs = 3
)

// A writer is the part of a Store that its mutex guards.
type writer struct {
	maxBytes int64
	db       *database // nil after a failure, until it is opened again
	journal  journal
	// pending holds, by run, what has left the queue but is not yet committed.
	pending   map[uint64]*backlog
	commitDue time.Time
	closed    bool

	// failure is why the last write failed. The next is tried at retryAt.
	failure error
	retryAt time.Time
	// full says why there is too little room for samples and new runs.
	full    string
	repairs []RepairReport
	// putOff is why a repair that could wait has been left for the next start.
	putOff error

	syncs, written uint64
}

// A backlog is the next samples of one run.
type backlog struct {
	first   uint64
	samples []record.Sample
	// synced counts those that are in the journal.
	synced  int
	dropped uint64
}

// connect opens the file, after making or repairing it if need be.
func (s *Store) connect() error {
	if _, err := os.Stat(s.path); isAbsent(err) {
		clear(s.pending)
		if err := replace(s.path, "", func(b *builder) error { return b.putCatalog(0) }); err != nil {
			return err
		}
	}
	db, err := openDatabase(s.path, s.maxBytes)
	canWait := err == nil && !isDamage(s.failure)
	if err == nil && (isDamage(s.failure) || s.putOff == nil && exists(s.path+repairWanted)) {
		db.close()
		err = damaged("it failed while in use")
	}
	if isDamage(err) && len(s.repairs) < maxRepairs {
		report, repairErr := repair(s.path, err)
		switch {
		case repairErr == nil:
			s.repairs, s.failure, s.putOff = append(s.repairs, report), nil, nil
			s.damageSeen.Store(nil)
		case errors.Is(repairErr, errNewer):
			return repairErr
		case canWait:
			s.putOff = explainWrite(s.dir, repairErr)
		default:
			return damaged("%v, and the repair failed: %v", err, explainWrite(s.dir, repairErr))
		}
		db, err = openDatabase(s.path, s.maxBytes)
	}
	if err == nil {
		s.db = db
		_ = os.Remove(s.path + draftSuffix) // what a power cut left of a draft only takes room
	}
	return err
}

func (s *Store) disconnect() {
	s.journal.close()
	if s.db != nil {
		s.db.close()
		s.db = nil
	}
}

// fail closes the file, since bbolt may have lost its map of it, and sets when to try again.
func (s *Store) fail(err error) {
	wait := time.Second
	if isDamage(err) {
		wait = 0
		if s.db == nil {
			wait = time.Minute // a repair has just failed, after reading the whole file
		}
	}
	s.disconnect()
	s.failure, s.retryAt = err, time.Now().Add(wait)
}

// noteDamage hears from readers. Repairing a large file takes minutes, so damage that
// does not stop recording waits for the next start.
func (s *Store) noteDamage(err error) {
	if s.damageSeen.CompareAndSwap(nil, &err) {
		if file, err := createFile(s.path + repairWanted); err == nil {
			file.Close()
		}
	}
}

// write commits an edit, if there is one, together with every sample recorded so far.
func (s *Store) write(edit func(*change) error) error {
	if s.closed {
		return errorOf(ErrRefused, "the store is closed")
	}
	defer s.assess()
	for attempt := 0; attempt < 2; attempt++ {
		if isDamage(s.failure) && time.Now().Before(s.retryAt) {
			break
		}
		err := s.commit(edit)
		if err == nil {
			s.failure = nil
			return nil
		}
		if errors.Is(err, ErrNoRun) || errors.Is(err, errUnstorable) {
			return err
		}
		if s.fail(err); !isDamage(err) {
			break
		}
	}
	return errorOf(ErrRefused, "%s", s.describeFailure())
}

func (s *Store) commit(edit func(*change) error) error {
	if s.db != nil && !s.db.isAt(s.path) {
		s.disconnect() // writing on to a file that was deleted would lose it all
	}
	if s.db == nil {
		if err := s.connect(); err != nil {
			return err
		}
	}
	if err := s.drain(); err != nil {
		return err
	}
	c := newChange(s.db)
	for id, b := range s.pending {
		if err := c.addBacklog(id, b); errors.Is(err, ErrNoRun) {
			s.queue.discarded(len(b.samples) - b.synced)
			delete(s.pending, id)
		} else if err != nil {
			return err
		}
	}
	if edit != nil {
		if err := edit(c); err != nil {
			return err
		}
	}
	if err := c.commit(); err != nil {
		return err
	}
	s.syncs += 2
	for _, b := range s.pending {
		s.written += uint64(len(b.samples) - b.synced)
	}
	clear(s.pending)
	s.journal.empty()
	return nil
}

// drain moves the queue's samples to pending. While they cannot be written, they are
// left in the queue, which is bounded.
func (s *Store) drain() error {
	if s.full != "" || s.failure != nil && s.pendingSamples() > 0 {
		return nil
	}
	samples, drops := s.queue.take()
	var failure error
	backlogOf := func(id uint64) *backlog {
		if s.pending[id] == nil {
			run, err := s.db.run(id)
			if errors.Is(err, ErrNoRun) || !run.Pruned.IsZero() {
				return nil
			} else if err != nil {
				failure = err
				return nil
			}
			if len(s.pending) == 0 {
				s.commitDue = time.Now().Add(commitEvery)
			}
			s.pending[id] = &backlog{first: run.Samples}
		}
		return s.pending[id]
	}
	for id, list := range samples {
		if b := backlogOf(id); b != nil {
			b.samples = append(b.samples, list...)
		} else if failure != nil {
			s.queue.putBack(id, list)
		} else {
			s.queue.discarded(len(list))
		}
	}
	for id, n := range drops {
		if b := backlogOf(id); b != nil {
			b.dropped += n
		}
	}
	return failure
}

func (s *Store) pendingSamples() (n int) {
	for _, b := range s.pending {
		n += len(b.samples)
	}
	return n
}

// flush makes the queued samples safe: in the journal as a rule, and by a commit when
// one is due. What goes wrong is reported by Health.
func (s *Store) flush() {
	defer s.assess()
	if s.failure != nil {
		if !time.Now().Before(s.retryAt) {
			_ = s.write(nil)
		}
		return
	}
	if err := s.drain(); err != nil {
		s.fail(err)
		return
	}
	if len(s.pending) == 0 {
		return
	}
	if time.Now().After(s.commitDue) || s.pendingSamples() >= queueLimit/4 || s.syncJournal() != nil {
		_ = s.write(nil)
	}
}

func (s *Store) syncJournal() error {
	var entries []entry
	for id, b := range s.pending {
		entries = appendChunks(entries, key{kindChunk, id, b.first + uint64(b.synced)}, b.samples[b.synced:])
	}
	if len(entries) == 0 {
		return nil
	}
	if err := s.journal.append(entries); err != nil {
		return err
	}
	s.syncs++
	for _, b := range s.pending {
		s.written += uint64(len(b.samples) - b.synced)
		b.synced = len(b.samples)
	}
	return nil
}
