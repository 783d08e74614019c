package parquetfile

import (
	"encoding/binary"
	"math"
	"math/big"
	"strconv"
	"time"

	"github.com/google/uuid"
	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
	"github.com/x448/float16"

	"github.com/phedge/phedge/internal/input/cell"
)

// converter gives a stored value the meaning that its column's type has.
type converter func(raw) cell.Cell

const secondsPerDay, int96Bytes = 86400, 12

func newDecoder(e *format.SchemaElement) (d decoder, err error) {
	d.physical = map[format.Type]parquet.Type{
		format.Boolean: parquet.BooleanType, format.Int32: parquet.Int32Type, format.Int64: parquet.Int64Type,
		format.Float: parquet.FloatType, format.Double: parquet.DoubleType, format.ByteArray: parquet.ByteArrayType,
		format.Int96: parquet.FixedLenByteArrayType(int96Bytes), format.FixedLenByteArray: parquet.FixedLenByteArrayType(int(e.TypeLength.V)),
	}[e.Type.V]
	if d.convert = newConverter(e); d.physical == nil || d.convert == nil {
		return d, errMetadata
	}
	return d, nil
}

// newConverter heeds the logical type, and the converted type of older writers.
// It returns nil for a type that cannot be.
func newConverter(e *format.SchemaElement) converter {
	was := func(t deprecated.ConvertedType) bool { return e.ConvertedType.Valid && e.ConvertedType.V == t }
	logical, physical := e.LogicalType.Value, e.Type.V
	stamp, _ := logical.(*format.TimestampType)
	switch {
	case is[*format.DecimalType](logical):
		return decimal(physical, logical.(*format.DecimalType).Scale)
	case was(deprecated.Decimal):
		return decimal(physical, e.Scale.V)
	case physical == format.Float:
		return single
	case physical == format.Double:
		return func(v raw) cell.Cell { return number(math.Float64frombits(v.bits)) }
	case physical == format.Int96:
		return julian
	case physical == format.ByteArray, physical == format.FixedLenByteArray:
		return bytesConverter(logical)
	case is[*format.DateType](logical), was(deprecated.Date):
		return func(v raw) cell.Cell { return cell.Instant(time.Unix(signed(physical, v)*secondsPerDay, 0)) }
	case stamp != nil && is[*format.MilliSeconds](stamp.Unit.Value), was(deprecated.TimestampMillis):
		return func(v raw) cell.Cell { return cell.Instant(time.UnixMilli(signed(physical, v))) }
	case stamp != nil && is[*format.MicroSeconds](stamp.Unit.Value), was(deprecated.TimestampMicros):
		return func(v raw) cell.Cell { return cell.Instant(time.UnixMicro(signed(physical, v))) }
	case stamp != nil:
		return func(v raw) cell.Cell { return cell.Instant(time.Unix(0, signed(physical, v))) }
	case is[*format.IntType](logical) && !logical.(*format.IntType).IsSigned, was(deprecated.Uint32), was(deprecated.Uint64):
		return func(v raw) cell.Cell { return unsigned(physical, v) }
	}
	return func(v raw) cell.Cell { return integer(signed(physical, v)) }
}

func is[T thrift.UnionMember](member thrift.UnionMember) bool {
	_, ok := member.(T)
	return ok
}

func bytesConverter(logical thrift.UnionMember) converter {
	isHalf, isUUID := is[*format.Float16Type](logical), is[*format.UUIDType](logical)
	return func(v raw) cell.Cell {
		switch {
		case isHalf && len(v.bytes) == 2:
			return number(float64(float16.Frombits(binary.LittleEndian.Uint16([]byte(v.bytes))).Float32()))
		case isUUID && len(v.bytes) == len(uuid.Nil):
			return cell.Cell{Kind: cell.Text, Text: uuid.UUID([]byte(v.bytes)).String()}
		}
		return cell.Cell{Kind: cell.Text, Text: v.bytes}
	}
}

func integer(v int64) cell.Cell { return cell.Cell{Kind: cell.Integer, Integer: v} }

func number(v float64) cell.Cell { return cell.Cell{Kind: cell.Real, Real: v} }

func signed(physical format.Type, v raw) int64 {
	if physical == format.Int32 {
		return int64(int32(v.bits))
	}
	return int64(v.bits)
}

func unsigned(physical format.Type, v raw) cell.Cell {
	if physical == format.Int32 {
		return integer(int64(uint32(v.bits)))
	} else if v.bits > math.MaxInt64 {
		return cell.Cell{Kind: cell.Real, Real: float64(v.bits), Text: strconv.FormatUint(v.bits, 10)}
	}
	return integer(int64(v.bits))
}

// single gives the shortest decimal that rounds to the stored float: 2.4 as it
// was typed, and not 2.4000000953674316. Whole numbers stay exact.
func single(v raw) cell.Cell {
	value := float64(math.Float32frombits(uint32(v.bits)))
	if value != math.Trunc(value) {
		var buf [24]byte
		value, _ = strconv.ParseFloat(string(strconv.AppendFloat(buf[:0], value, 'e', -1, 32)), 64) // It parses what it wrote.
	}
	return number(value)
}

// julian reads the timestamps of Spark and Impala: nanoseconds, then a Julian day.
func julian(v raw) cell.Cell {
	const unixEpoch = 2440588
	var bytes [int96Bytes]byte
	copy(bytes[:], v.bytes)
	day := int64(binary.LittleEndian.Uint32(bytes[8:])) - unixEpoch
	return cell.Instant(time.Unix(day*secondsPerDay, int64(binary.LittleEndian.Uint64(bytes[:]))))
}

// decimal rounds once, so a decimal gives the same number as its digits in text.
func decimal(physical format.Type, scale int32) converter {
	// The first two lie far past the range of a float64, which holds the others exactly.
	const widestScale, longest, exactScale, exactBits = 1000, 512, 22, 53
	if scale < -widestScale || scale > widestScale || physical == format.Float || physical == format.Double {
		return nil
	}
	power, exponent, one := math.Pow10(int(scale)), "e"+strconv.Itoa(int(-scale)), big.NewInt(1)
	var unscaled, wrap big.Int
	return func(v raw) cell.Cell {
		if physical == format.Boolean || physical == format.Int32 || physical == format.Int64 {
			unscaled.SetInt64(signed(physical, v))
		} else if len(v.bytes) > longest {
			return number(math.NaN())
		} else if unscaled.SetBytes([]byte(v.bytes)); v.bytes != "" && int8(v.bytes[0]) < 0 {
			unscaled.Sub(&unscaled, wrap.Lsh(one, uint(8*len(v.bytes)))) // Two's complement.
		}
		switch {
		case scale == 0 && unscaled.IsInt64():
			return integer(unscaled.Int64())
		case scale > 0 && scale <= exactScale && unscaled.BitLen() <= exactBits:
			return number(float64(unscaled.Int64()) / power)
		}
		digits := unscaled.String()
		value, err := strconv.ParseFloat(digits+exponent, 64)
		if err != nil {
			return number(math.NaN())
		} else if scale != 0 {
			return number(value)
		}
		return cell.Cell{Kind: cell.Real, Real: value, Text: digits}
	}
}
