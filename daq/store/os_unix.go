//go:build unix

package store

import (
	"errors"
	"os"
	"path/filepath"
	"syscall"

	"golang.org/x/sys/unix"
)

// lockFolder locks the folder itself, which unlike the file in it is never replaced.
func lockFolder(dir string) (release func(), busy bool, err error) {
	folder, err := os.Open(dir)
	if err != nil {
		return nil, false, err
	}
	// Where a folder cannot be locked, as on NFS, bbolt's lock on the file has to do.
	if err := unix.Flock(int(folder.Fd()), unix.LOCK_EX|unix.LOCK_NB); errors.Is(err, unix.EWOULDBLOCK) {
		folder.Close()
		return nil, true, nil
	}
	return func() {
		unlock(folder)
		folder.Close()
	}, false, nil
}

func unlock(file *os.File) { _ = unix.Flock(int(file.Fd()), unix.LOCK_UN) }

func syncFolderOf(path string) error {
	folder, err := os.Open(filepath.Dir(path))
	if err != nil {
		return err
	}
	defer folder.Close()
	// Some shared and removable file systems have no such thing as syncing a folder.
	if err := folder.Sync(); !errors.Is(err, unix.EINVAL) && !errors.Is(err, errors.ErrUnsupported) {
		return err
	}
	return nil
}

// shareWithFolder lets others read a new file whatever the umask, and gives what root
// makes to the owner of the folder, who is the daemon. FAT allows neither, and needs neither.
func shareWithFolder(file *os.File) {
	_ = file.Chmod(fileMode)
	info, err := os.Stat(filepath.Dir(file.Name()))
	if err != nil || os.Geteuid() != 0 {
		return
	}
	if owner, ok := info.Sys().(*syscall.Stat_t); ok {
		_ = file.Chown(int(owner.Uid), int(owner.Gid))
	}
}

func diskSpace(dir string) (free, total int64, err error) {
	var fs unix.Statfs_t
	if err := unix.Statfs(dir, &fs); err != nil {
		return 0, 0, err
	}
	block := uint64(fs.Bsize)
	return int64(fs.Bavail * block), int64(fs.Blocks * block), nil
}
