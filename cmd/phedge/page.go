package main

import (
	"bufio"
	"bytes"
	"cmp"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/dustin/go-humanize"
)

// page collects text for standard output, and aligns its tab-separated cells.
type page struct {
	out  io.Writer
	text bytes.Buffer
}

// say adds a line.
func (p *page) say(format string, args ...any) {
	fmt.Fprintln(&p.text, printable(fmt.Sprintf(format, args...)))
}

// verdict adds a line that starts with a word in colour.
func (p *page) verdict(c colour, word, rest string) {
	fmt.Fprintln(&p.text, c.paint(p.out, word)+printable(rest))
}

// figure adds a line for a figure, if it is known.
func (p *page) figure(label string, x *float64, remark string) {
	if x != nil {
		p.say("%s", strings.TrimRight(fmt.Sprintf("  %s\t%s  %s", label, figure(*x), remark), " "))
	}
}

func (p *page) print() error {
	out := bufio.NewWriter(p.out)
	cells := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	_, err := p.text.WriteTo(cells)
	return cmp.Or(err, cells.Flush(), out.Flush())
}

// figure returns eight significant digits, without an exponent where people
// would write none.
func figure(x float64) string {
	if size := math.Abs(x); size >= 1e8 && size < 1e15 {
		return strconv.FormatFloat(x, 'f', 0, 64)
	}
	return strconv.FormatFloat(x+0, 'g', 8, 64)
}

// counted returns a count with its noun, such as "1 stage" or "4,096 scenarios".
func counted(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return humanize.Comma(int64(n)) + " " + noun
}

// some lists the first few of count names.
func some(count int, name func(int) string) string {
	const few = 3
	var names []string
	for k := range min(count, few) {
		names = append(names, name(k))
	}
	if count > few {
		return fmt.Sprintf("%s and %s more", strings.Join(names, ", "), humanize.Comma(int64(count-few)))
	}
	return strings.Join(names, ", ")
}

// paragraph adds some lines after an empty one.
func (p *page) paragraph(lines []string) {
	if len(lines) > 0 {
		p.say("\n%s", strings.Join(lines, "\n"))
	}
}
