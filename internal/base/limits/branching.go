package limits

import (
	"fmt"
	"math"
	"strings"
)

// Branching advises on the count of `sample` or `reduce`, which is the key, for a tree with so many
// stages after the first. The count holds at each node, so the stages multiply: the advice is
// the largest, up to most, that gives a tree which can be solved.
func Branching(key string, later, most int) string {
	// A tree of 2¹² scenarios takes seconds. One with more stages is larger too, so it branches less often.
	const scenarios, forks = 1 << 12, 8
	if later <= math.Ilogb(scenarios) {
		count := most
		for math.Pow(float64(count), float64(later)) > scenarios {
			count--
		}
		return fmt.Sprintf("`%s: {count: %d}`", key, count)
	}
	stride := (later + forks - 1) / forks
	const longestList = 60 // to fit on a line
	if later > longestList {
		return fmt.Sprintf("`%s` with a list of %d counts: 2, then %d times 1, and so on", key, later, stride-1)
	}
	counts := make([]string, later)
	for k := range counts {
		counts[k] = "1"
		if k%stride == 0 {
			counts[k] = "2"
		}
	}
	return fmt.Sprintf("`%s: {count: [%s]}`", key, strings.Join(counts, ","))
}
