package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"time"

	"github.com/phedge/phedge/bench/internal/measure"
	"github.com/phedge/phedge/internal/testkit/corpus"
)

// finish is how a race of the peers ended. Without a winner, they were stopped.
type finish struct {
	winner string
	time   time.Duration
}

func (f finish) String() string {
	if f.winner == "" {
		return fmt.Sprintf("> %.0f s", f.time.Seconds())
	}
	return fmt.Sprintf("%s %.1f s", f.winner, f.time.Seconds())
}

func (f finish) ratio(ours measure.Solved) float64 {
	return min(mostRatio, f.time.Seconds()/ours.Wall.Seconds())
}

// race runs both peers at once, on a core each, until one has proven the optimum.
func race(in corpus.Instance, path string, limit time.Duration) (finish, error) {
	converted, err := measure.Run(time.Hour, *program, "convert", in.Config, "--to", "mps", "--as-minimum", "-o", path)
	options := fmt.Sprintf("threads = 1\nmip_rel_gap = %g\nlog_file = %s\n", tolerance, os.DevNull)
	if err = errors.Join(err, converted.Err(), os.WriteFile(path+".options", []byte(options), 0o644)); err != nil {
		return finish{}, err
	}
	peers := []struct {
		name, proven string
		arguments    []string
	}{
		{"cbc", `Result - Optimal solution found`, []string{path, "-ratio", fmt.Sprint(tolerance), "-solve"}},
		{"highs", `Status\s+Optimal`, []string{"--options_file", path + ".options", path}},
	}
	ctx, cancel := context.WithTimeout(context.Background(), limit)
	defer cancel()
	began, ends := time.Now(), make(chan finish, len(peers))
	for _, p := range peers {
		if _, err := exec.LookPath(p.name); err != nil {
			return finish{}, err
		}
		go func() {
			// A peer that fails has lost.
			if output, _ := exec.CommandContext(ctx, p.name, p.arguments...).Output(); regexp.MustCompile(p.proven).Match(output) {
				ends <- finish{p.name, time.Since(began)}
			} else {
				ends <- finish{time: limit}
			}
		}()
	}
	best := finish{time: limit}
	for range peers {
		if end := <-ends; end.winner != "" && best.winner == "" {
			best = end
			cancel()
		}
	}
	return best, nil
}
