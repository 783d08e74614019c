package main

import (
	"fmt"

	"github.com/phedge/phedge/internal/app/checkpoint"
	"github.com/phedge/phedge/internal/app/outdir"
)

// openCheckpoints returns the folder's store, and says where a resumed run starts.
func (p *process) openCheckpoints(r *request, folder *outdir.Folder) (*checkpoint.Store, error) {
	if folder.Warning != "" {
		p.console.warn(folder.Warning)
	}
	inputs := checkpoint.Fingerprint{}
	for key, text := range r.Identity() {
		inputs.Setting(key, text)
	}
	err := p.onFirst(func() error {
		for key, path := range r.Files() {
			if err := inputs.Files(key, path); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	store, err := checkpoint.Open(folder, checkpoint.Settings{Every: r.CheckpointEvery, Resume: r.resume, Inputs: inputs})
	if err != nil {
		return nil, err
	}
	switch history := store.History(); {
	case !r.resume:
	case !store.Resuming():
		p.console.note("no checkpoint in " + r.Output + ": starting afresh")
	case len(history) > 0:
		p.console.note(fmt.Sprintf("resuming from the checkpoint in %s, after iteration %d", r.Output, history[len(history)-1].Iterations))
	default:
		p.console.note("resuming from the checkpoint in " + r.Output)
	}
	return store, nil
}
