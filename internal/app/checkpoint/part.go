package checkpoint

import (
	"bufio"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"math"
	"os"
	"slices"

	"github.com/phedge/phedge/internal/app/outdir"
	"github.com/phedge/phedge/internal/engine"
)

// A part is one process's pieces, one after another. Each is three
// little-endian 64-bit integers (the name's length, the offset and the count),
// the name, and that many 64-bit floats.
const (
	headerBytes = 24
	longestName = 1 << 10
	// chunkFloats is how much of a piece is encoded or decoded at a time.
	chunkFloats = 8 << 10
)

// writePart streams the pieces that write puts into a new file.
func writePart(path string, write func(engine.Put)) (p part, err error) {
	hash := crc32.NewIEEE()
	err = outdir.WriteFile(path, func(file io.Writer) (err error) {
		out := io.MultiWriter(file, hash)
		write(func(name string, offset int, data []float64) {
			if len(name) > longestName || offset < 0 {
				err = fmt.Errorf("piece %q at offset %d cannot be stored", name, offset)
			}
			header := []uint64{uint64(len(name)), uint64(offset), uint64(len(data))}
			err = cmp.Or(err, binary.Write(out, binary.LittleEndian, header), binary.Write(out, binary.LittleEndian, []byte(name)))
			for chunk := range slices.Chunk(data, chunkFloats) {
				err = cmp.Or(err, binary.Write(out, binary.LittleEndian, chunk))
			}
			p.Bytes += int64(headerBytes + len(name) + 8*len(data))
		})
		return err
	})
	p.Checksum = hash.Sum32()
	return p, err
}

// verifyPart compares a file with its entry in the manifest.
func verifyPart(path string, want part) error {
	file, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return damaged(path, "this part of it is missing")
	}
	if err != nil {
		return err
	}
	hash := crc32.NewIEEE()
	size, err := io.Copy(hash, file)
	switch err = errors.Join(err, file.Close()); {
	case err != nil:
		return err
	case size != want.Bytes:
		return damaged(path, fmt.Sprintf("this part has %d bytes instead of %d", size, want.Bytes))
	case hash.Sum32() != want.Checksum:
		return damaged(path, "this part's checksum is wrong")
	}
	return nil
}

// readPart visits the pieces of one name in a verified part of that size.
func readPart(path string, size int64, name string, visit func(int, []float64) error) (err error) {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, file.Close()) }()
	in := bufio.NewReaderSize(file, 8*chunkFloats)
	var data []float64
	for at := int64(0); at < size && err == nil; {
		// Near the end there are fewer bytes than this, and the sizes below tell if too few.
		head, short := in.Peek(headerBytes + longestName)
		if short != nil && short != io.EOF {
			return short
		}
		if len(head) < headerBytes {
			return damaged(path, "it ends inside a piece")
		}
		length, offset, count := binary.LittleEndian.Uint64(head), binary.LittleEndian.Uint64(head[8:]), binary.LittleEndian.Uint64(head[16:])
		if length > uint64(len(head)-headerBytes) || offset > math.MaxInt/2 || count > (uint64(size-at)-headerBytes-length)/8 {
			return damaged(path, "a piece has an impossible size")
		}
		head = head[:headerBytes+length]
		whole := len(head) + 8*int(count)
		at += int64(whole)
		switch {
		case string(head[headerBytes:]) == name:
			_, err = in.Discard(len(head))
			data = slices.Grow(data[:0], int(count))[:count]
			for chunk := range slices.Chunk(data, chunkFloats) {
				err = cmp.Or(err, binary.Read(in, binary.LittleEndian, chunk))
			}
			if err == nil {
				err = visit(int(offset), data)
			}
		case whole <= in.Buffered():
			_, err = in.Discard(whole)
		default:
			_, err = file.Seek(at, io.SeekStart)
			in.Reset(file)
		}
	}
	return err
}
