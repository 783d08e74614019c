package external

import (
	"os"
	"sync"
)

// folders has those of the programs that are at work.
var folders sync.Map

func makeFolder(program string) (string, error) {
	folder, err := os.MkdirTemp("", "phedge-"+program)
	if err == nil {
		folders.Store(folder, nil)
	}
	return folder, err
}

func removeFolder(folder string) error {
	defer folders.Delete(folder)
	return os.RemoveAll(folder)
}

// Abandon removes the files of all programs at work, for a process that must exit at once.
func Abandon() {
	for folder := range folders.Range {
		_ = removeFolder(folder.(string)) // There is nobody left to tell.
	}
}
