package external

import "sync"

// trust is what has become of a program's answers.
type trust struct {
	mutex    sync.Mutex
	believed bool
	// refuted, unless it is nil, hears of each answer that is refuted.
	refuted func(how string)
}

// Believed notes that a result now rests on the program's word.
func (t *trust) Believed() {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	t.believed = true
}

// WasBelieved reports whether any result rests on the program's word.
func (t *trust) WasBelieved() bool {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	return t.believed
}

// OnRefuted names the function that hears how an answer was refuted, one call at a time.
func (t *trust) OnRefuted(hear func(how string)) { t.refuted = hear }

// Refuted passes on that an answer was false.
func (t *trust) Refuted(how string) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	if t.refuted != nil {
		t.refuted(how)
	}
}
