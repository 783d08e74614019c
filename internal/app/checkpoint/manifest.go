package checkpoint

import (
	"bytes"
	"encoding/json"
	"fmt"
	"hash/crc32"
	"io"
	"regexp"

	"github.com/phedge/phedge/internal/base/fault"
)

// format is the version of the manifest, of the parts, and of the meaning of
// the pieces in them.
// Format 2 adds a tree's audited record and the proofs of its cuts. Format 1 is still read.
const format = 2

const (
	manifestName = "checkpoint.manifest"
	draftName    = manifestName + ".new"
	// headline is the manifest's first line: the format, and the checksum of
	// the JSON that follows.
	headline = "phedge checkpoint %d %08x\n"
)

var (
	partPattern       = regexp.MustCompile(`^checkpoint-[0-9a-f]{16}-[0-9]+\.bin$`)
	generationPattern = regexp.MustCompile(`^[0-9a-f]{16}$`)
)

// manifest names the parts of the checkpoint in force. Replacing it is what
// commits a new one.
type manifest struct {
	Inputs Fingerprint `json:"inputs"`
	// Generation is drawn anew for each checkpoint, to tell its parts from any other's.
	Generation string `json:"generation"`
	// Parts has one entry for each process that saved.
	Parts []part `json:"parts"`
}

type part struct {
	Bytes    int64  `json:"bytes"`
	Checksum uint32 `json:"crc32"`
}

func partName(generation string, rank int) string {
	return fmt.Sprintf("checkpoint-%s-%d.bin", generation, rank)
}

func (m *manifest) write(w io.Writer) error {
	body, err := json.Marshal(m)
	if err == nil {
		_, err = fmt.Fprintf(w, headline+"%s", format, crc32.ChecksumIEEE(body), body)
	}
	return err
}

func decodeManifest(file string, text []byte) (*manifest, error) {
	line, body, _ := bytes.Cut(text, []byte("\n"))
	var version int
	if _, err := fmt.Sscanf(string(line), "phedge checkpoint %d", &version); err != nil {
		return nil, damaged(file, "it does not start as one")
	}
	if version < 1 || version > format {
		return nil, &fault.Input{
			File: file, Cause: fmt.Sprintf("the checkpoint has format %d, and this version reads up to %d", version, format),
			Remedy: "resume with the version that wrote it, or " + afresh,
		}
	}
	if string(line)+"\n" != fmt.Sprintf(headline, version, crc32.ChecksumIEEE(body)) {
		return nil, damaged(file, "its checksum is wrong")
	}
	var m manifest
	if json.Unmarshal(body, &m) != nil || len(m.Parts) == 0 || !generationPattern.MatchString(m.Generation) {
		return nil, damaged(file, "it lists no parts")
	}
	return &m, nil
}

const afresh = "run without --resume to start afresh, or with --resume-or-restart"

func damaged(file, how string) error {
	return &fault.Input{File: file, Cause: "the checkpoint is damaged: " + how, Remedy: afresh}
}
