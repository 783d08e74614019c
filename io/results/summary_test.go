package results_test

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/io/results"
	"github.com/phedge/phedge/splitting"
)

func folderWith(t *testing.T, summary string) string {
	folder := t.TempDir()
	if err := os.WriteFile(filepath.Join(folder, "summary.json"), []byte(summary), 0o666); err != nil {
		t.Fatal(err)
	}
	return folder
}

func TestRead(t *testing.T) {
	const text = `{"format": 1, "status": "time_limit", "objective": -2.5, "gap": null, "first_stage": {"x": 3}, "later": true}`
	for _, text := range []string{text, "\ufeff" + text + "\r\n"} {
		s, err := results.Read(folderWith(t, text))
		if err != nil || s.Status != splitting.TimeLimit || *s.Objective != -2.5 || s.Gap != nil || s.FirstStage["x"] != 3 {
			t.Errorf("got %+v, %v", s, err)
		}
	}
}

func TestReadRefuses(t *testing.T) {
	for folder, want := range map[string]string{
		t.TempDir(): "no such file",
		filepath.Join(folderWith(t, "{}"), "summary.json"): "not a folder",
		folderWith(t, "{}"):                                        "no format",
		folderWith(t, `{"format": 1, "stat`):                       "not a summary",
		folderWith(t, `{"format": 2, "status": 7}`):                "format is 2",
		folderWith(t, `{"format": 2, "status": "new"}`):            "format is 2",
		folderWith(t, `{"format": 1, "first_stage": {"x": "3"}}`):  "not a summary",
		folderWith(t, `{"format": 1, "first_stage": {"x": null}}`): `"x" has no value`,
	} {
		_, err := results.Read(folder)
		if _, ok := errors.AsType[*fault.Input](err); !ok || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
