package text

import (
	"io/fs"
	"os"
	"sync"
)

// Inputs is a record of the files that [Open] has opened. One file may name
// others, so only this tells a command all that its outputs must not replace.
type Inputs struct{ files []input }

type input struct {
	name string
	info fs.FileInfo
}

var (
	recordsLock sync.Mutex
	records     = map[*Inputs]bool{}
)

// RecordInputs starts a record of what the process opens, until Stop.
func RecordInputs() *Inputs {
	recordsLock.Lock()
	defer recordsLock.Unlock()
	in := new(Inputs)
	records[in] = true
	return in
}

// Stop ends the recording.
func (in *Inputs) Stop() {
	recordsLock.Lock()
	defer recordsLock.Unlock()
	delete(records, in)
}

// Find returns the name under which the file at path was read, if it was.
func (in *Inputs) Find(path string) (name string, found bool) {
	info, err := os.Stat(path)
	if err != nil {
		return "", false
	}
	recordsLock.Lock()
	defer recordsLock.Unlock()
	for _, file := range in.files {
		// A new file may get the identity of one that was deleted.
		if os.SameFile(file.info, info) && file.info.ModTime().Equal(info.ModTime()) {
			return file.name, true
		}
	}
	return "", false
}

func recordInput(name string, file *os.File) {
	info, err := file.Stat()
	if err != nil || !info.Mode().IsRegular() {
		return
	}
	recordsLock.Lock()
	defer recordsLock.Unlock()
	for in := range records {
		in.files = append(in.files, input{name, info})
	}
}
