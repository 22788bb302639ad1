package store

import (
	"encoding/binary"
	"io"
	"os"
)

// A journal holds the samples that have not yet been committed to the file. Adding to it
// takes one sync and one page, where a commit takes two syncs and a dozen pages. It is a
// row of sealed chunks, each a length, a key and a value.
type journal struct {
	path string
	file *os.File // nil until there is something to write
}

func (j *journal) append(entries []entry) (err error) {
	if j.file == nil {
		if j.file, err = createFile(j.path); err != nil {
			return err
		}
		if err := syncFolderOf(j.path); err != nil {
			return err
		}
	}
	var data []byte
	for _, e := range entries {
		rawKey, value := e.seal()
		data = binary.BigEndian.AppendUint32(data, uint32(len(value)))
		data = append(append(data, rawKey...), value...)
	}
	if _, err := j.file.Write(data); err != nil {
		return err
	}
	return j.file.Sync()
}

// empty follows a commit. It needs no sync: chunks that the file has are ignored.
func (j *journal) empty() {
	if j.file == nil {
		return
	}
	if _, err := j.file.Seek(0, io.SeekStart); err != nil || j.file.Truncate(0) != nil {
		j.close()
	}
}

func (j *journal) close() {
	if j.file != nil {
		j.file.Close()
		j.file = nil
	}
}

// readJournal returns the chunks up to the first that is not whole, as after a power cut.
func readJournal(path string) ([]entry, error) {
	const lengthSize, limit = 4, 64 << 20
	file, err := os.Open(path)
	if isAbsent(err) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	defer file.Close()
	// A sector that cannot be read ends the journal, as a torn one does.
	data, _ := io.ReadAll(io.LimitReader(file, limit))

	var entries []entry
	for len(data) >= lengthSize+keySize {
		size, rawKey, rest := binary.BigEndian.Uint32(data), data[lengthSize:][:keySize], data[lengthSize+keySize:]
		if int64(size) > int64(len(rest)) {
			break
		}
		e, ok := unseal(rawKey, rest[:size])
		if !ok {
			break
		}
		entries, data = append(entries, e), rest[size:]
	}
	return entries, nil
}
