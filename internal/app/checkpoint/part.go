package checkpoint

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"math"
	"os"

	"github.com/phedge/phedge/internal/app/outdir"
	"github.com/phedge/phedge/internal/engine"
)

// A part is one process's pieces, one after another. Each is three
// little-endian 64-bit integers (the name's length, the offset and the count),
// the name, and that many 64-bit floats.
const (
	headerBytes = 24
	longestName = 1 << 10
	// bufferBytes is how much of a piece is encoded at a time.
	bufferBytes = 64 << 10
)

// writePart streams the pieces that write puts into a new file.
func writePart(path string, write func(engine.Put)) (p part, err error) {
	hash := crc32.NewIEEE()
	err = outdir.WriteFile(path, func(file io.Writer) (err error) {
		out := io.MultiWriter(file, hash)
		buffer := make([]byte, 0, bufferBytes+headerBytes+longestName)
		flush := func(above int) {
			if len(buffer) > above {
				if err == nil {
					_, err = out.Write(buffer)
				}
				p.Bytes, buffer = p.Bytes+int64(len(buffer)), buffer[:0]
			}
		}
		write(func(name string, offset int, data []float64) {
			if len(name) > longestName || offset < 0 {
				err = fmt.Errorf("piece %q at offset %d cannot be stored", name, offset)
			}
			for _, n := range [...]int{len(name), offset, len(data)} {
				buffer = binary.LittleEndian.AppendUint64(buffer, uint64(n))
			}
			buffer = append(buffer, name...)
			flush(bufferBytes)
			for _, v := range data {
				buffer = binary.LittleEndian.AppendUint64(buffer, math.Float64bits(v))
				flush(bufferBytes)
			}
		})
		flush(0)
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
	in := bufio.NewReaderSize(file, bufferBytes)
	var data []float64
	for at := int64(0); at < size; {
		header, err := in.Peek(headerBytes)
		if err != nil {
			return cutShort(path, err)
		}
		length, offset, count := binary.LittleEndian.Uint64(header), binary.LittleEndian.Uint64(header[8:]), binary.LittleEndian.Uint64(header[16:])
		if length > longestName || offset > math.MaxInt/2 || count > uint64(size-at)/8 {
			return damaged(path, "a piece has an impossible size")
		}
		if header, err = in.Peek(headerBytes + int(length)); err != nil {
			return cutShort(path, err)
		}
		whole := len(header) + 8*int(count)
		at += int64(whole)
		switch {
		case string(header[headerBytes:]) == name:
			if data, err = readFloats(in, len(header), int(count), data[:0]); err != nil {
				return cutShort(path, err)
			}
			err = visit(int(offset), data)
		case whole <= in.Buffered():
			_, err = in.Discard(whole)
		default:
			_, err = file.Seek(at, io.SeekStart)
			in.Reset(file)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// readFloats skips some bytes and appends the floats that follow.
func readFloats(in *bufio.Reader, skip, count int, data []float64) ([]float64, error) {
	for {
		if _, err := in.Discard(skip); err != nil || len(data) == count {
			return data, err
		}
		raw, err := in.Peek(min(8*(count-len(data)), bufferBytes))
		if err != nil {
			return data, err
		}
		for k := 0; k < len(raw); k += 8 {
			data = append(data, math.Float64frombits(binary.LittleEndian.Uint64(raw[k:])))
		}
		skip = len(raw)
	}
}

func cutShort(path string, err error) error {
	if errors.Is(err, io.EOF) {
		return damaged(path, "it ends inside a piece")
	}
	return err
}
