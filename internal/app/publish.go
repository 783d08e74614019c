package app

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/phedge/phedge/internal/app/config"
	"github.com/phedge/phedge/internal/app/outdir"
	"github.com/phedge/phedge/internal/base/fault"
)

// product is a file to make. create writes it under another name.
type product struct {
	path   string
	create func(draft string) error
}

// streamed is the product that write produces, unless the context ends first.
func streamed(ctx context.Context, path string, write func(io.Writer) error) product {
	return product{path, func(draft string) error {
		return outdir.WriteFile(draft, func(w io.Writer) error { return write(stoppable{ctx, w}) })
	}}
}

type stoppable struct {
	ctx context.Context
	io.Writer
}

func (s stoppable) Write(data []byte) (int, error) {
	if err := s.ctx.Err(); err != nil {
		return 0, err
	}
	return s.Writer.Write(data)
}

// publish makes files of one folder, and gives them their names once all are whole.
func publish(ctx context.Context, c *config.Config, products ...product) error {
	for _, p := range products {
		if err := checkTarget(c, p.path); err != nil {
			return err
		}
	}
	folder := filepath.Dir(products[0].path)
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return err
	}
	drafts, err := os.MkdirTemp(folder, ".phedge-")
	if err != nil {
		return fmt.Errorf("cannot write to %s: %w", folder, err)
	}
	defer func() { _ = os.RemoveAll(drafts) }() // What stays behind does no harm.
	for _, p := range products {
		if err := p.create(filepath.Join(drafts, filepath.Base(p.path))); err != nil {
			return fmt.Errorf("cannot write %s: %w", p.path, err)
		}
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	for _, p := range products {
		if err := os.Rename(filepath.Join(drafts, filepath.Base(p.path)), p.path); err != nil {
			return err
		}
	}
	return nil
}

// checkTarget refuses to replace an input, or anything but an ordinary file.
func checkTarget(c *config.Config, path string) error {
	const remedy = "give another path"
	if parent, err := os.Stat(filepath.Dir(path)); err == nil && !parent.IsDir() {
		return &fault.Input{File: filepath.Dir(path), Cause: "this is not a folder", Remedy: remedy}
	}
	target, err := os.Lstat(path)
	if err == nil && !target.Mode().IsRegular() || os.IsPathSeparator(path[len(path)-1]) {
		return &fault.Input{File: path, Cause: "this is a folder, a link or a device, not an ordinary file", Remedy: remedy}
	}
	inputs := c.Files()
	inputs["config"] = c.Path
	for key, name := range inputs {
		if input, err := os.Stat(name); err == nil && target != nil && os.SameFile(input, target) {
			return &fault.Input{File: path, Cause: "writing it would destroy an input (" + key + ")", Remedy: remedy}
		}
	}
	return nil
}
