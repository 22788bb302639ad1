package store

import (
	"go.etcd.io/bbolt"
	"golang.org/x/sys/unix"
)

// releaseMap takes the pages of bbolt's map out of resident memory, which would otherwise
// grow with the file. They stay in the page cache. Only the writer may call it.
func releaseMap(db *bbolt.DB) {
	// This fails, and does nothing, if the file is no longer mapped.
	_ = db.View(func(tx *bbolt.Tx) error {
		_, _, _ = unix.Syscall(unix.SYS_MADVISE, db.Info().Data, uintptr(tx.Size()), unix.MADV_DONTNEED)
		return nil
	})
}
