package parquetfile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"slices"

	"github.com/andybalholm/brotli"
	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"
	"github.com/pierrec/lz4/v4"
)

var errCompression = errors.New("a page does not decompress to its stated size")

// decompressor expands pages to no more than their stated size, which it never
// allocates on trust. The library's codecs expand without bound.
type decompressor struct {
	gzip gzip.Reader
	zstd *zstd.Decoder
}

// expand returns the size bytes that data holds, in buf if they fit.
func (d *decompressor) expand(codec format.CompressionCodec, buf, data []byte, size int) ([]byte, error) {
	// No byte of Snappy or LZ4 stands for more than this many.
	const greatestRatio = 255
	switch {
	case size == 0:
		return buf[:0], nil
	case size < 0:
		return nil, errPageSize
	case codec != format.Snappy && codec != format.Lz4 && codec != format.Lz4Raw:
		return d.expandStream(codec, buf, data, size)
	case size/greatestRatio > len(data):
		return nil, errCompression
	}
	buf = slices.Grow(buf[:0], size)[:size]
	if codec == format.Snappy {
		if stated, _ := binary.Uvarint(data); stated != uint64(size) {
			return nil, errCompression
		}
		return parquet.Snappy.Decode(buf, data)
	}
	// Writers disagree on whether the older LZ4 codec has Hadoop's frames.
	if codec == format.Lz4 && expandHadoop(buf, data) {
		return buf, nil
	}
	if n, err := lz4.UncompressBlock(data, buf); err != nil || n != size {
		return nil, errCompression
	}
	return buf, nil
}

// expandHadoop fills buf from frames: each has its expanded size, and then LZ4
// blocks, each after its own size. The library takes only one block in a frame.
func expandHadoop(buf, data []byte) bool {
	left := 0
	for len(data) >= prefixBytes {
		size := int(binary.BigEndian.Uint32(data))
		if data = data[prefixBytes:]; left == 0 {
			left = size
			continue
		} else if size > len(data) || left > len(buf) {
			return false
		}
		n, err := lz4.UncompressBlock(data[:size], buf[:left])
		if err != nil {
			return false
		}
		data, buf, left = data[size:], buf[n:], left-n
	}
	return left == 0 && len(buf) == 0 && len(data) == 0
}

func (d *decompressor) expandStream(codec format.CompressionCodec, buf, data []byte, size int) ([]byte, error) {
	stream, err := d.open(codec, bytes.NewReader(data))
	if err != nil {
		return nil, err
	}
	out := bytes.NewBuffer(buf[:0])
	out.Grow(min(size, 16*len(data)) + bytes.MinRead)
	if n, err := out.ReadFrom(io.LimitReader(stream, int64(size)+1)); err != nil || n != int64(size) {
		return nil, errCompression
	}
	return out.Bytes(), nil
}

func (d *decompressor) open(codec format.CompressionCodec, data io.Reader) (_ io.Reader, err error) {
	switch codec {
	case format.Gzip:
		return &d.gzip, d.gzip.Reset(data)
	case format.Brotli:
		return brotli.NewReader(data), nil
	case format.Zstd:
		if d.zstd == nil {
			const window = 128 << 20 // That of the highest level.
			if d.zstd, err = zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(window), zstd.WithDecoderMaxMemory(window)); err != nil {
				return nil, err
			}
		}
		return d.zstd, d.zstd.Reset(data)
	}
	return nil, unsupported("compression", codec)
}
