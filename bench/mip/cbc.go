package main

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/phedge/phedge/bench/internal/measure"
)

// timeCbc returns the processor seconds in which Cbc proves a file, or the limit.
func timeCbc(path string) (float64, error) {
	name := filepath.Base(path)
	if *kept != "" {
		_, known, err := readTable(*kept)
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return 0, err
		}
		if seconds, ok := known[name]; ok {
			return seconds, nil
		}
	}
	process, err := measure.Run(2**limit, "cbc", path, "-ratioGap", fmt.Sprint(gap), "-seconds", fmt.Sprint(limit.Seconds()), "-solve")
	if err != nil {
		return 0, err
	}
	seconds := process.Processor.Seconds()
	if !bytes.Contains(process.Stdout, []byte("Result - Optimal solution found")) {
		seconds = limit.Seconds()
	}
	if *kept == "" {
		return seconds, nil
	}
	file, err := os.OpenFile(*kept, os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o644)
	if err != nil {
		return 0, err
	}
	_, err = fmt.Fprintf(file, "%s\t%.3f\n", name, seconds)
	return seconds, errors.Join(err, file.Close())
}

// readTable reads lines of a name and a number. The first may be a heading.
func readTable(path string) (names []string, numbers map[string]float64, err error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, nil, err
	}
	numbers = map[string]float64{}
	for k, line := range strings.Split(strings.TrimSpace(string(text)), "\n") {
		fields := append(strings.Split(strings.TrimSpace(line), "\t"), "")
		number, err := strconv.ParseFloat(fields[1], 64)
		if err == nil {
			names, numbers[fields[0]] = append(names, fields[0]), number
		} else if k > 0 {
			return nil, nil, fmt.Errorf("%s:%d: %w", path, k+1, err)
		}
	}
	return names, numbers, nil
}
